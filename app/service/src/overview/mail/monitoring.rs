//! The delivery status of an organization's mail. Mail about an account is private to its owner, and is not listed.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder};
use wardroom_domain::{
    Problem, Timestamp,
    invitations::MailRow,
    paging::{Listing, Page},
    privileges::Privilege,
    text,
};

use crate::{
    Actor, Result, Wardroom,
    kernel::outbox::{self, CANCELLED, FAILED, Message, QUEUED, SENT},
    storage::tables::{self, count, mail, matching_address},
};

/// The search matches recipients, and the option `state` filters by delivery state.
pub async fn list(actor: &Actor, listing: &Listing) -> Result<Page<MailRow>> {
    actor.require(Privilege::ViewMonitoring).await?;
    let found = outbox::of_tenant(actor)
        .filter(matching_address(mail::Column::Recipient, &listing.search)?)
        .filter(match listing.option("state") {
            None => mail::Column::State.ne(CANCELLED),
            Some(state @ (QUEUED | SENT | FAILED)) => mail::Column::State.eq(state),
            Some(other) => {
                return Err(Problem::invalid(
                    "state",
                    format!("{} is not a state of mail.", text::quoted(other)),
                )
                .into());
            }
        });
    let row = |row: mail::Model| MailRow {
        kind: kind(&row.letter).to_owned(),
        written: Timestamp(row.created_at),
        attempts: row.attempts.cast_unsigned(),
        next_attempt: (row.state == QUEUED && row.last_error.is_some())
            .then_some(Timestamp(row.next_attempt_at)),
        delivery: outbox::delivery(&row),
        recipient: row.recipient,
    };
    Ok(tables::page(&actor.db, found.order_by_desc(mail::Column::Id), mail::Column::Recipient, listing)
        .await?
        .map(row))
}

/// The number of queued mails and the number of those that were tried and failed, on the whole site.
pub async fn backlog_as_operator(app: &Wardroom) -> Result<(u64, u64)> {
    let (db, with) =
        (app.database().read(), |state| mail::Entity::find().filter(mail::Column::State.eq(state)));
    let tried = with(FAILED).filter(mail::Column::Attempts.gt(0_i64));
    Ok((count(&db, with(QUEUED)).await?, count(&db, tried).await?))
}

/// A label for the kind of message. The subject is never shown: it can name a board that the reader may not see.
fn kind(message: &str) -> &'static str {
    match serde_json::from_str(message) {
        Ok(Message::Invitation { .. }) => "Invitation",
        Ok(Message::Shared { .. }) => "Something was shared",
        Ok(Message::Ending { .. }) => "Access is about to end",
        Ok(Message::Submission { .. }) => "Approval",
        _ => "Notice",
    }
}
