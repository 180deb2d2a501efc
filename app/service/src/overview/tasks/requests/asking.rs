//! Asking for access, following the request, and withdrawing it. Until someone answers, nothing that the asker is told shows
//! whether a node that they cannot see exists.

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder};
use serde_json::json;
use uuid::Uuid;
use wardroom_domain::{
    NodeId, Problem, RequestId, Timestamp,
    access::Permission,
    paging::{Listing, Page},
    paths,
    privileges::Privilege,
    sharing::{Grantee, Level},
    tasks::{OwnRequest, REQUEST_LIFETIME, RequestState},
    text,
};

use super::{
    closing, current,
    needs::{self, Need, Reader},
};
use crate::{
    Actor, Result,
    identity::throttle::Throttle,
    kernel::{
        access::Members,
        audit::{Event, EventKind},
        index::{MemberOrder, SharesOf},
        tenant::Tenant,
        transaction::Transaction,
        visibility,
    },
    organization::notices::{self, TOLD_OF_A_REQUEST},
    storage::tables::{access_request, count, insert, member, page},
};

const MESSAGE_LIMIT: usize = 500;
/// The most that one member can have waiting, since each is looked at whenever access changes.
const OPEN_LIMIT: u64 = 20;
/// How many members of each circle are considered for the mail.
const CONSIDERED: usize = 50;

/// `wanted` is `viewer` or `editor` on the node or, without a node, a privilege. It replaces an open request for the same.
pub async fn ask(actor: &Actor, node: Option<NodeId>, wanted: &str, message: &str) -> Result<()> {
    actor.check_not_impersonating()?;
    if actor.subject.is_suspended(actor.now) {
        return Err(actor.refusal("Your membership is suspended.".to_owned()).await?.into());
    }
    let wanted = match (node, actor.permission(wanted)) {
        (Some(_), _) if matches!(wanted, "viewer" | "editor") => wanted,
        (None, Ok(privilege @ (Permission::Privilege(_) | Permission::Custom(_)))) => privilege.key(),
        _ => {
            return Err(
                Problem::invalid("wanted", "Ask for viewer or editor access, or for a privilege.").into()
            );
        }
    };
    let message = text::long("message", "message", message, MESSAGE_LIMIT)?;
    Throttle::new(&format!("requests by {}", actor.member.id), 20, 24 * 60).attempt(&actor.app).await?;

    let tx = Transaction::begin_self_service(actor).await?;
    let row = access_request::Model {
        wanted: wanted.to_owned(),
        message,
        ..access_request::Model::by(&tx.member, node.map(|node| node.0), tx.now)
    };
    let index = tx.index().await?;
    if let Some(need) = Need::of(&index, &row, tx.now) {
        if need.is_met() {
            return Err(Problem::conflict("You have this already.").into());
        }
        announce(&tx, &need, &row).await?;
    }
    let same = match node {
        Some(node) => access_request::Column::NodeId.eq(node.0),
        None => access_request::Column::Wanted.eq(wanted),
    };
    (tx.delete(access_request::Entity)
        .filter(access_request::Column::MemberId.eq(tx.member.id))
        .filter(same))
    .filter(access_request::Column::State.eq(RequestState::Open.key()))
    .filter(access_request::Column::Invitee.eq(""))
    .exec(tx.writer())
    .await?;
    let theirs = current(&tx).filter(access_request::Column::MemberId.eq(tx.member.id));
    if count(&tx.db, theirs.filter(access_request::Column::Invitee.eq(""))).await? >= OPEN_LIMIT {
        let full = Problem::conflict(format!("You have {OPEN_LIMIT} requests waiting. Withdraw one first."));
        return Err(full.with_remedy("Your requests", paths::section(tx.slug(), "me/requests")).into());
    }
    insert(tx.writer(), std::slice::from_ref(&row)).await?;
    let kind = EventKind::RequestMade { request: RequestId(row.id), member: actor.member_id() };
    let event = Event::new(kind, format!("Asked for {}", needs::in_words(&index, &row, Reader::Log, tx.now)));
    tx.commit(event.about(row.node_id).after(json!({ "node": node, "wanted": wanted }))).await
}

/// Mails a few who can grant all of it or, failing those, a part: those nearest to the node first.
async fn announce(tx: &Transaction, need: &Need<'_>, row: &access_request::Model) -> Result<()> {
    let all = Members::all(tx).await?.active().with_role_giving(Privilege::ViewTasks);
    let index = all.index.clone();
    let path = need.target.map(|(node, _)| index.tree.path(node, SharesOf::Everyone)).unwrap_or_default();
    let holding = |level| {
        path.iter().flat_map(|node| &node.shares).filter(move |it| it.level == level).map(|it| it.grantee)
    };
    let circles = [
        all.clone()
            .covered_by(path.iter().map(|node| Grantee::Member(node.owner)).chain(holding(Level::Admin))),
        all.clone().holding(|role| tx.book().gives_admin(role)),
        all.clone().with_role_giving(Privilege::ViewUserManagement),
        all.clone().with_role_giving(Privilege::ManageTeamspaces),
        all.covered_by(holding(Level::Editor)),
    ];
    let (mut able, mut is_whole) = (Vec::<(&member::Model, String, bool)>::new(), false);
    for circle in &circles {
        for member in circle.sorted(MemberOrder::LastActive).take(CONSIDERED) {
            let subject = index.subject(member);
            let is_new = able.iter().all(|(known, ..)| known.id != member.row.id);
            if let Some(offer) = need.offer(&subject).filter(|_| is_new) {
                let what = format!("for {}", needs::in_words(&index, row, Reader::Member(&subject), tx.now));
                able.push((&member.row, what, need.is_whole(&offer)));
                is_whole |= need.is_whole(&offer);
            }
        }
        if is_whole {
            break;
        }
    }
    let told = able.into_iter().filter(|&(.., whole)| whole == is_whole).take(TOLD_OF_A_REQUEST);
    notices::announce_request(tx, told.map(|(member, what, _)| (member, what)).collect(), &row.message).await
}

/// The actor's own requests, the latest first. Every member may see theirs.
pub async fn own(actor: &Actor, listing: &Listing) -> Result<Page<OwnRequest>> {
    let theirs =
        actor.find(access_request::Entity).filter(access_request::Column::MemberId.eq(actor.member.id));
    let id = access_request::Column::Id;
    let rows = page(&actor.db, theirs.order_by_desc(id), id, listing).await?;
    let visible =
        visibility::visible_among(actor, Vec::from_iter(rows.rows.iter().filter_map(|row| row.node_id)))
            .await?;
    let index = actor.index().await?;
    Ok(rows.map(|row| {
        let node = visible.iter().find(|path| Some(path.row.id) == row.node_id).map(|path| path.reference());
        let reader = actor.impersonator.as_ref().filter(|_| node.is_none()).unwrap_or(&actor.subject);
        let state = match RequestState::parse("state", &row.state) {
            Ok(RequestState::Open) if row.created_at > actor.now.0 - REQUEST_LIFETIME => RequestState::Open,
            Ok(RequestState::Open) | Err(_) => RequestState::Expired,
            Ok(closed) => closed,
        };
        let what = needs::in_words(&index, &row, Reader::Member(reader), actor.now);
        OwnRequest {
            id: RequestId(row.id),
            what,
            node,
            message: row.message,
            asked: Timestamp(row.created_at),
            state,
            answer: row.answer,
        }
    }))
}

/// The number of the member's requests that wait.
pub(crate) async fn count_own(tenant: &Tenant, member: Uuid) -> Result<u64> {
    count(&tenant.db, current(tenant).filter(access_request::Column::MemberId.eq(member))).await
}

pub async fn withdraw(actor: &Actor, id: RequestId) -> Result<()> {
    let tx = Transaction::begin_self_service(actor).await?;
    let row = tx.find_among(access_request::Entity, access_request::Column::Id, [id.0]).await?.pop();
    let row = row.filter(|row| row.member_id == tx.member.id).ok_or_else(Problem::not_found)?;
    if row.state != RequestState::Open.key() {
        return Err(Problem::conflict("This request is closed already.").into());
    }
    let what = needs::in_words(&*tx.index().await?, &row, Reader::Log, tx.now);
    closing::store(&tx, &row, RequestState::Withdrawn, "").await?;
    let kind = EventKind::RequestWithdrawn { request: id, member: tx.member_id() };
    tx.commit(Event::new(kind, format!("Withdrew their request for {what}")).about(row.node_id)).await
}
