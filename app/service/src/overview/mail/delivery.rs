//! Working through the outbox. Mail is sent at least once: after a crash in the
//! middle of sending, it is sent again.

use std::time::Duration;

use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, UpdateMany, sea_query::Expr};
use tokio::task::{JoinError, JoinSet};
use uuid::Uuid;
use wardroom_domain::Timestamp;

use super::{
    Mailer,
    smtp::{Blame, Undelivered},
    templates::render,
};
use crate::{
    Error, Result, Wardroom,
    kernel::outbox::{CANCELLED, FAILED, QUEUED, SENT},
    organization::sharing::write_mailings,
    storage::tables::{is_running, mail},
};

/// How long a mail is tried, as RFC 5321 advises: it outlasts a weekend, and a daily quota.
const GIVE_UP_AFTER: i64 = 5 * Timestamp::DAY;
/// Mails go one after another, since servers allow few connections. One that takes longer than this no longer holds up
/// the next, up to [`CONNECTIONS`].
const PATIENCE: Duration = Duration::from_secs(2);
const CONNECTIONS: usize = 16;
/// In seconds: how long a mail that is being sent is kept from other instances. It is renewed for as long as that takes.
const LEASE: i64 = 120;
/// In seconds: the longest that all other mail waits after the credentials were refused.
const LONGEST_PAUSE: i64 = 300;
/// How often to look for retries, and for mail that another process queued.
const POLL: Duration = Duration::from_secs(2);

/// Deletes mail after 30 days, except what the list of invitations shows, and what waits for a suspension to end.
pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    let owner = mail::Column::OrganizationId;
    let old = mail::Entity::delete_many()
        .filter(Condition::any().add(owner.is_null()).add(is_running(owner)))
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
        let mut under_way = JoinSet::new();
        loop {
            if let Err(cause) = start_due(app, mailer, &mut under_way).await {
                tracing::error!(%cause, "the outbox could not be worked through");
            }
            let _ = tokio::time::timeout(POLL, app.mail_queued().notified()).await;
        }
    };
    tokio::join!(writing, sending);
}

/// Tries every mail that is due, once. Mail about accounts goes first, and then organizations take turns.
pub async fn deliver_due(app: &Wardroom, mailer: &Mailer) -> Result<()> {
    let mut under_way = JoinSet::new();
    let outcome = write_mailings(app).await.and(start_due(app, mailer, &mut under_way).await);
    under_way.join_all().await.into_iter().chain([outcome]).collect()
}

/// Leaves the slow ones in `under_way`.
async fn start_due(app: &Wardroom, mailer: &Mailer, under_way: &mut JoinSet<Result<()>>) -> Result<()> {
    let ended = |task: Result<Result<()>, JoinError>| task.map_err(Error::failed)?;
    let (db, owner, mut last_served) = (app.database().read(), mail::Column::OrganizationId, Uuid::nil());
    loop {
        while let Some(task) = if under_way.len() < CONNECTIONS {
            under_way.try_join_next()
        } else {
            under_way.join_next().await
        } {
            ended(task)?;
        }
        let due = (mail::Entity::find().filter(mail::Column::State.eq(QUEUED)))
            .filter(mail::Column::NextAttemptAt.lte(app.now().0))
            .order_by_asc(owner)
            .order_by_asc(mail::Column::NextAttemptAt)
            .order_by_asc(mail::Column::Id);
        let mut next = None;
        let open = || Condition::all().add(is_running(owner));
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
            under_way.spawn(deliver(app.clone(), mailer.clone(), row));
            if let Ok(Some(task)) = tokio::time::timeout(PATIENCE, under_way.join_next()).await {
                ended(task)?;
            }
        }
    }
}

fn update(id: Uuid) -> UpdateMany<mail::Entity> {
    mail::Entity::update_many().filter(mail::Column::Id.eq(id))
}

/// Of several instances, only one succeeds.
async fn claim(app: &Wardroom, row: &mail::Model) -> Result<bool> {
    let claim = (update(row.id).filter(mail::Column::Attempts.eq(row.attempts)))
        .col_expr(mail::Column::Attempts, Expr::val(row.attempts + 1))
        .col_expr(mail::Column::NextAttemptAt, Expr::val(app.now().plus(LEASE).0));
    Ok(claim.exec(&app.database().write()).await?.rows_affected == 1)
}

/// Runs `work`, and renews the mail's lease meanwhile.
async fn leased<T>(app: &Wardroom, id: Uuid, work: impl Future<Output = T>) -> T {
    let mut work = std::pin::pin!(work);
    loop {
        match tokio::time::timeout(Duration::from_secs(LEASE.cast_unsigned() / 4), &mut work).await {
            Ok(outcome) => return outcome,
            Err(_) => {
                let renewal =
                    update(id).col_expr(mail::Column::NextAttemptAt, Expr::val(app.now().plus(LEASE).0));
                if let Err(cause) = renewal.exec(&app.database().write()).await {
                    tracing::warn!(%cause, mail = %id, "a slow mail may be sent twice");
                }
            }
        }
    }
}

async fn deliver(app: Wardroom, mailer: Mailer, row: mail::Model) -> Result<()> {
    let outcome = match serde_json::from_str(&row.letter) {
        Ok(message) => match render(&app, message, &row).await? {
            Some(mail) => {
                let sending = mailer.send(&app.settings().public_url, row.id, mail);
                leased(&app, row.id, sending).await.map(|_| (SENT, None))
            }
            None => Ok((CANCELLED, row.last_error)),
        },
        Err(_) => Err(Undelivered::new("What was to be sent cannot be read.", Blame::Message)),
    };
    // 10 seconds, doubling up to an hour.
    let (now, wait) = (app.now(), (10_i64 << row.attempts.min(9)).min(3_600));
    let (state, error) = match outcome {
        Ok(settled) => settled,
        Err(Undelivered { reason, blame, .. }) => {
            tracing::warn!(mail = %row.id, reason, "a mail was not delivered");
            if blame == Blame::Credentials {
                put_off_all_due(&app, wait.min(LONGEST_PAUSE), &reason).await?;
            }
            let is_over = blame == Blame::Message || now.0 - row.created_at >= GIVE_UP_AFTER;
            (if is_over { FAILED } else { QUEUED }, Some(reason))
        }
    };
    (update(row.id).col_expr(mail::Column::State, Expr::val(state)))
        .col_expr(mail::Column::LastError, Expr::val(error))
        .col_expr(mail::Column::NextAttemptAt, Expr::val(now.plus(wait).0))
        .exec(&app.database().write())
        .await?;
    Ok(())
}

async fn put_off_all_due(app: &Wardroom, seconds: i64, reason: &str) -> Result<()> {
    (mail::Entity::update_many().filter(mail::Column::State.eq(QUEUED)))
        .filter(mail::Column::NextAttemptAt.lte(app.now().0))
        .col_expr(mail::Column::LastError, Expr::val(reason))
        .col_expr(mail::Column::NextAttemptAt, Expr::val(app.now().plus(seconds).0))
        .exec(&app.database().write())
        .await?;
    Ok(())
}
