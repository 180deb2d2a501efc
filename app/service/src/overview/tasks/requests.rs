//! Asking for access. A request is stored without looking at the node, so that neither the reply
//! nor its timing tells whether something that the asker cannot see exists.

use std::collections::HashMap;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, Select};
use serde_json::json;
use uuid::Uuid;
use wardroom_domain::{
    MemberId, NodeId, Problem, RequestId, Timestamp,
    access::{Action, Permission, Subject, access, access_ends, decide},
    guards,
    privileges::{self, Privilege},
    sharing::Level,
    tasks::{Task, Wanted},
    text,
};

use crate::{
    Actor, Result, Wardroom,
    identity::throttle::Throttle,
    kernel::{
        access::{self, FullPath, NodePath},
        audit::{Event, EventKind},
        tenant::Tenant,
        transaction::Transaction,
    },
    organization::{
        memberships,
        picker::Chosen,
        plans,
        sharing::{self, ProposedInvitation},
    },
    storage::tables::{access_request, insert, member},
};

const MESSAGE_LIMIT: usize = 500;
const LIFETIME: i64 = 30 * Timestamp::DAY;
/// Only this many of the latest requests are offered, because every page counts them for the sidebar.
const OFFERED: u64 = 500;

/// `wanted` is `viewer` or `editor` on the node or, without a node, a privilege.
pub async fn ask(actor: &Actor, node: Option<NodeId>, wanted: &str, message: &str) -> Result<()> {
    actor.check_not_impersonating()?;
    if actor.subject.is_suspended(actor.now) {
        return Err(actor.refusal("Your membership is suspended.".to_owned()).await?.into());
    }
    let (wanted, words) = match (node, actor.permission(wanted)) {
        (Some(_), _) if matches!(wanted, "viewer" | "editor") => {
            (wanted, format!("{} access through a link", Level::parse(wanted)?.label()))
        }
        (None, Ok(privilege @ (Permission::Privilege(_) | Permission::Custom(_)))) => {
            (privilege.key(), privileges::in_words(privilege.key()))
        }
        _ => {
            return Err(
                Problem::invalid("wanted", "Ask for viewer or editor access, or for a privilege.").into()
            );
        }
    };
    let message = text::long("message", "message", message, MESSAGE_LIMIT)?;
    Throttle::new(&format!("requests by {}", actor.member.id), 20, 24 * 60).attempt(&actor.app).await?;

    let tx = Transaction::begin_self_service(actor).await?;
    let same = match node {
        Some(node) => access_request::Column::NodeId.eq(node.0),
        None => access_request::Column::Wanted.eq(wanted),
    };
    tx.delete(access_request::Entity)
        .filter(access_request::Column::MemberId.eq(tx.member.id))
        .filter(same)
        .filter(access_request::Column::Invitee.eq(""))
        .exec(tx.writer())
        .await?;
    let row = access_request::Model {
        wanted: wanted.to_owned(),
        message,
        ..access_request::Model::by(&tx.member, node.map(|node| node.0), tx.now)
    };
    let request = RequestId(row.id);
    insert(tx.writer(), &[row]).await?;
    tx.commit(
        Event::new(
            EventKind::RequestMade { request, member: actor.member_id() },
            format!("Asked for {words}"),
        )
        .after(json!({ "node": node })),
    )
    .await
}

/// A request that the actor can decide.
struct OpenRequest {
    row: access_request::Model,
    asker: member::Model,
    path: Option<FullPath>,
    wanted: Wanted,
}

pub(super) async fn open(actor: &Actor) -> Result<Vec<Task>> {
    let rows = current(actor).order_by_desc(access_request::Column::Id).limit(OFFERED).all(&actor.db).await?;
    let task = |open: OpenRequest| Task::Request {
        id: RequestId(open.row.id),
        member: open.asker.person(),
        message: open.row.message,
        wanted: open.wanted,
    };
    Ok(decidable(actor, rows).await?.into_iter().map(task).collect())
}

/// Grants the request, or declines it. A privilege is granted by giving `role`; a share lasts as
/// long as the actor's own access. Returns what was done, in words.
pub async fn settle(actor: &Actor, id: RequestId, grant: bool, role: &str) -> Result<String> {
    let (mut tx, OpenRequest { asker, path, wanted, row }) = Transaction::begin_if(actor, async |actor| {
        let rows = current(actor).filter(access_request::Column::Id.eq(id.0)).all(&actor.db).await?;
        Ok(decidable(actor, rows).await?.pop().ok_or_else(Problem::not_found)?)
    })
    .await?;
    tx.delete(access_request::Entity).filter(access_request::Column::Id.eq(id.0)).exec(tx.writer()).await?;
    let event = match (grant, wanted, path) {
        (true, Wanted::Level { level, .. }, Some(path)) => {
            let ends = access_ends(&tx.subject, &path.facts, level, tx.now);
            sharing::give(&mut tx, &path, &Chosen::Member(asker), level, ends).await?
        }
        (true, Wanted::Invitation { .. }, Some(path)) => {
            serde_json::from_str::<ProposedInvitation>(&row.invitee)?
                .carry_out(&tx, NodeId(path.row.id), &node_in_words(&tx, &path), Some(id))
                .await?
                .1
        }
        (true, Wanted::Privilege { label, roles }, _) => {
            let role = roles
                .iter()
                .find(|offered| offered.key == role)
                .ok_or_else(|| Problem::invalid("role", format!("Choose a role that gives {label}.")))?;
            let targeted = tx.target_member(&asker).await?;
            memberships::assign(&tx, &targeted, &role.key, None).await?;
            Event::new(
                EventKind::RolesChanged { members: vec![MemberId(asker.id)] },
                format!("Gave {} the role {}, on request", asker.in_words(), role.name),
            )
            .after(json!({ "role": role.key }))
        }
        _ => Event::new(
            EventKind::RequestDeclined { request: Some(id) },
            format!("Declined the request of {}", asker.in_words()),
        ),
    };
    let summary = event.summary().to_owned();
    tx.commit_once_confirmed(event).await?;
    Ok(summary)
}

pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    let old = access_request::Entity::delete_many()
        .filter(access_request::Column::CreatedAt.lte(app.now().plus(-LIFETIME).0));
    old.exec(&app.database().write()).await?;
    Ok(())
}

fn current(tenant: &Tenant) -> Select<access_request::Entity> {
    tenant
        .find(access_request::Entity)
        .filter(access_request::Column::CreatedAt.gt(tenant.now.plus(-LIFETIME).0))
}

/// The requests that the actor can decide. Leaves out their own, and those that have been met in another way.
async fn decidable(actor: &Actor, mut rows: Vec<access_request::Model>) -> Result<Vec<OpenRequest>> {
    rows.retain(|row| row.member_id != actor.member.id);
    let (asker_ids, node_ids): (Vec<Uuid>, Vec<Uuid>) =
        (rows.iter().map(|row| row.member_id).collect(), rows.iter().filter_map(|row| row.node_id).collect());
    let askers = actor.find_among(member::Entity, member::Column::Id, asker_ids).await?;
    let subjects = access::subjects_of(actor, &askers).await?;
    let askers: HashMap<Uuid, (member::Model, Subject)> =
        askers.into_iter().zip(subjects).map(|pair| (pair.0.id, pair)).collect();
    let paths: HashMap<Uuid, FullPath> = access::full_paths_by_id(actor, node_ids)
        .await?
        .into_iter()
        .map(|path| (path.row.id, path))
        .collect();

    let invites = rows.iter().any(|row| !row.invitee.is_empty()) && sharing::may_invite(actor);
    let price = if invites { Some(plans::seats(actor).await?.outlook(1)) } else { None };
    let open = |row: access_request::Model| {
        let (asker, subject) =
            askers.get(&row.member_id).filter(|(asker, _)| !asker.is_suspended(actor.now))?;
        let (path, wanted) = match row.node_id {
            Some(node) if !row.invitee.is_empty() => {
                let path = paths.get(&node).filter(|path| {
                    decide(subject, Action::share(path.kind), &path.facts, actor.now).is_allowed()
                })?;
                let proposed = serde_json::from_str::<ProposedInvitation>(&row.invitee)
                    .ok()
                    .filter(|proposed| proposed.is_current(actor.now))?;
                let terms =
                    format!("{} {}", proposed.in_words(actor, &node_in_words(actor, path)), price.as_ref()?);
                (Some(path.clone()), Wanted::Invitation { email: proposed.email, terms })
            }
            Some(node) => paths.get(&node).and_then(|path| {
                Some((Some(path.clone()), wanted_level(actor, subject, path, &row.wanted)?))
            })?,
            None => (None, wanted_privilege(actor, subject, &row.wanted)?),
        };
        Some(OpenRequest { asker: asker.clone(), path, wanted, row })
    };
    Ok(rows.into_iter().filter_map(open).collect())
}

/// The node in words. Someone who may invite cannot always see the node, and then gets only its kind.
fn node_in_words(actor: &Actor, path: &NodePath) -> String {
    if actor.may(Action::View, &path.facts) { path.in_words() } else { format!("a {}", path.kind) }
}

fn wanted_level(actor: &Actor, asker: &Subject, path: &FullPath, level: &str) -> Option<Wanted> {
    let level = Level::parse(level).ok()?;
    let has_it = access(asker, &path.facts, actor.now).is_some_and(|access| access.given >= level);
    (!has_it && actor.may(Action::share(path.kind), &path.facts)).then(|| Wanted::Level {
        level,
        node: path.reference(),
        cap: asker.explain_cap(level, actor.now),
    })
}

fn wanted_privilege(actor: &Actor, asker: &Subject, key: &str) -> Option<Wanted> {
    let has_it = decide(asker, Permission::from_key(key), &[], actor.now).is_allowed();
    if has_it
        || !actor.may(Privilege::ViewUserManagement, &[])
        || guards::may_touch_member(&actor.subject, asker, "", actor.now).is_err()
    {
        return None;
    }
    let roles = memberships::roles_to_give_for(actor, key);
    // An admin sees the request even if no role fits, since they can create one, or decline.
    (!roles.is_empty() || actor.subject.is_admin(actor.now))
        .then(|| Wanted::Privilege { label: privileges::in_words(key), roles })
}
