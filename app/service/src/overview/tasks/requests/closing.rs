//! Closing a request, and telling its asker.

use sea_orm::{ColumnTrait, QueryFilter, QueryTrait, sea_query::ExprTrait};
use uuid::Uuid;
use wardroom_domain::{MemberId, NodeId, RequestId, mail::MailTopic, paths, tasks::RequestState};

use super::{
    current,
    needs::{self, Reader},
};
use crate::{
    Result,
    kernel::{
        audit::{self, Event, EventKind},
        transaction::LockedTenant,
    },
    organization::notices::{self, Voucher},
    storage::tables::{BATCH, access_request, upsert},
};

/// `answer` is added to what the request has been told before.
pub(super) async fn store(
    tx: &LockedTenant,
    row: &access_request::Model,
    state: RequestState,
    answer: &str,
) -> Result<()> {
    let (state, answer) = (state.key().to_owned(), format!("{} {answer}", row.answer).trim().to_owned());
    upsert(tx.writer(), &[access_request::Model { state, answer, ..row.clone() }]).await
}

/// Like [`store`], and mails the asker. An open request has been granted in part.
pub(super) async fn answer(
    tx: &LockedTenant,
    row: &access_request::Model,
    state: RequestState,
    answer: &str,
    voucher: Voucher,
) -> Result<()> {
    store(tx, row, state, answer).await?;
    let index = tx.index().await?;
    let Some(asker) = index.people.members.with_id(row.member_id) else { return Ok(()) };
    let outcome =
        if state == RequestState::Open { "granted in part".to_owned() } else { state.label().to_lowercase() };
    let what = needs::in_words(&index, row, Reader::Member(&index.subject(asker)), tx.now);
    let (subject, text) =
        (format!("Your request was {outcome}"), format!("Your request for {what} was {outcome}. {answer}"));
    let node = row.node_id.filter(|_| matches!(state, RequestState::Granted | RequestState::Met));
    let link = match node.and_then(|node| index.tree.nodes.with_id(node)) {
        Some(node) => ("Open it", paths::node(tx.slug(), node.kind, NodeId(node.id))),
        None => ("See your requests", paths::section(tx.slug(), "me/requests")),
    };
    notices::send(
        tx,
        voucher,
        vec![(&asker.row, notices::notice(tx, MailTopic::Answers, subject, text, link))],
    )
    .await
}

/// Closes for good the requests whose askers now have what they asked for. `among` are the only members who can have gained
/// anything, if that is known.
pub(crate) async fn close_met(tx: &LockedTenant, among: Option<Vec<Uuid>>) -> Result<()> {
    let among = among.filter(|members| members.len() <= BATCH);
    let rows = current(tx).apply_if(among, |rows, members| {
        rows.filter(
            access_request::Column::MemberId.is_in(members).or(access_request::Column::Invitee.ne("")),
        )
    });
    let (index, mut rows) = (tx.index().await?, rows.all(&tx.db).await?);
    rows.retain(|row| needs::is_met(&index, row, tx.now));
    if rows.is_empty() {
        return Ok(());
    }
    let voucher = Voucher::of_organization(tx).await?;
    for row in rows {
        let Some(asker) = index.people.members.with_id(row.member_id) else { continue };
        answer(tx, &row, RequestState::Met, "", voucher).await?;
        let what = needs::in_words(&index, &row, Reader::Log, tx.now);
        let kind = EventKind::RequestMet { request: RequestId(row.id), member: MemberId(row.member_id) };
        let event = Event::new(
            kind,
            format!("Closed the request of {} for {what}, which has been met", asker.row.in_words()),
        );
        let event = event.about(row.node_id);
        let about = audit::concerns::of(&event, &Default::default(), &index, &index);
        audit::append(tx, tx.writer(), None, audit::SYSTEM, event, about).await?;
    }
    Ok(())
}
