//! Working through the outbox. Mail is sent at least once: after a crash in the
//! middle of sending, it is sent again.

use std::time::Duration;

use sea_orm::Condition;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, sea_query::Expr};
use uuid::Uuid;
use wardroom_domain::Timestamp;

use super::{Mailer, mailer::SEND_TIMEOUT, templates::render};
use crate::{
    Result, Wardroom,
    kernel::outbox::{CANCELLED, FAILED, Message, QUEUED, SENT},
    organization::sharing::write_mailings,
    storage::tables::{is_open, mail},
};

/// The most attempts to send one mail. With the backoff in `deliver`, they take about a day.
const ATTEMPTS: i64 = 32;
/// How often to look for retries, and for mail that another process queued.
const POLL: Duration = Duration::from_secs(2);

/// Deletes mail after 30 days, except what the list of invitations shows.
pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    let old = mail::Entity::delete_many()
        .filter(mail::Column::CreatedAt.lt(app.now().plus(-30 * Timestamp::DAY).0));
    old.filter(mail::Column::InvitationId.is_null()).exec(&app.database().write()).await?;
    Ok(())
}

/// Sends queued mail until the future is dropped.
pub async fn run(app: &Wardroom, mailer: &Mailer) {
    // Apart from sending, since a mailing waits for its organization's lock.
    let writing = async {
        loop {
            if let Err(cause) = write_mailings(app).await {
                tracing::error!(%cause, "a mailing could not be written");
            }
            tokio::time::sleep(POLL).await;
        }
    };
    let sending = async {
        loop {
            if let Err(cause) = send_due(app, mailer).await {
                tracing::error!(%cause, "the outbox could not be worked through");
            }
            let _ = tokio::time::timeout(POLL, app.mail_queued().notified()).await;
        }
    };
    tokio::join!(writing, sending);
}

/// Tries every mail that is due, once. Mail about accounts goes first, and then organizations take turns.
pub async fn deliver_due(app: &Wardroom, mailer: &Mailer) -> Result<()> {
    write_mailings(app).await.and(send_due(app, mailer).await)
}

async fn send_due(app: &Wardroom, mailer: &Mailer) -> Result<()> {
    let (db, owner, mut last_served) = (app.database().read(), mail::Column::OrganizationId, Uuid::nil());
    loop {
        let due = (mail::Entity::find().filter(mail::Column::State.eq(QUEUED)))
            .filter(mail::Column::NextAttemptAt.lte(app.now().0))
            .order_by_asc(owner)
            .order_by_asc(mail::Column::NextAttemptAt)
            .order_by_asc(mail::Column::Id);
        let mut next = None;
        let open = || Condition::all().add(is_open(owner));
        for whose in [
            Condition::all().add(owner.is_null()),
            open().add(owner.gt(last_served)),
            open().add(owner.is_not_null()),
        ] {
            if next.is_none() {
                next = due.clone().filter(whose).one(&db).await?;
            }
        }
        let Some(row) = next else { return Ok(()) };
        last_served = row.organization_id.unwrap_or(last_served);
        if claim(app, &row).await? {
            deliver(app, mailer, row).await?;
        }
    }
}

/// Leases the mail for longer than sending can take. Of several instances, only one succeeds.
async fn claim(app: &Wardroom, row: &mail::Model) -> Result<bool> {
    let until = app.now().plus(2 * SEND_TIMEOUT.as_secs().cast_signed());
    let claim = (mail::Entity::update_many().filter(mail::Column::Id.eq(row.id)))
        .filter(mail::Column::Attempts.eq(row.attempts))
        .col_expr(mail::Column::Attempts, Expr::val(row.attempts + 1))
        .col_expr(mail::Column::NextAttemptAt, Expr::val(until.0));
    Ok(claim.exec(&app.database().write()).await?.rows_affected == 1)
}

async fn deliver(app: &Wardroom, mailer: &Mailer, row: mail::Model) -> Result<()> {
    let message: Message = serde_json::from_str(&row.letter)?;
    let (state, error) = match render(app, message, &row).await? {
        None => (CANCELLED, row.last_error),
        Some(mail) => match mailer.send(row.id, mail).await {
            Ok(()) => (SENT, None),
            Err(failure) => {
                tracing::warn!(mail = %row.id, reason = failure.reason, "a mail was not delivered");
                (
                    if failure.permanent || row.attempts + 1 >= ATTEMPTS { FAILED } else { QUEUED },
                    Some(failure.reason),
                )
            }
        },
    };
    // 10 seconds, doubling up to an hour.
    let wait = (10_i64 << row.attempts.min(9)).min(3_600);
    (mail::Entity::update_many().filter(mail::Column::Id.eq(row.id)))
        .col_expr(mail::Column::State, Expr::val(state))
        .col_expr(mail::Column::LastError, Expr::val(error))
        .col_expr(mail::Column::NextAttemptAt, Expr::val(app.now().plus(wait).0))
        .exec(&app.database().write())
        .await?;
    Ok(())
}
