//! The right to deal with Stripe for one organization. One task on one instance has it at a time, and one that has lost
//! it can store nothing more.

use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, UpdateMany, sea_query::Expr};
use uuid::Uuid;
use wardroom_domain::{Problem, Timestamp};

use super::stripe::{Fault, Stripe};
use crate::{
    Error, Result, Wardroom,
    organization::plans::subscription::{State, stored},
    storage::{
        connection::Writer,
        tables::{
            new_id,
            subscription::{self, Column},
        },
    },
};

/// In seconds. It is renewed before each request, and is longer than one can take with its second try.
const LEASE: i64 = 90;
/// In seconds: the longest wait after failures.
const LONGEST_PAUSE: i64 = 900;

pub(super) struct Lease {
    pub app: Wardroom,
    pub organization: Uuid,
    pub customer: Option<String>,
    pub state: State,
    /// As it was when the lease was taken.
    pub is_ending: bool,
    /// When to look again, if nothing happens before.
    pub next_look: Timestamp,
    id: Uuid,
    hints: i64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Claimant {
    Worker,
    /// They need not wait for the pause after a failure.
    Person,
}

impl Lease {
    /// `None` if someone else has it.
    pub async fn take(app: &Wardroom, organization: Uuid, claimant: Claimant) -> Result<Option<Self>> {
        let (id, now) = (new_id(), app.now());
        let is_free = (Condition::any().add(Column::LeasedUntil.lte(now.0)))
            .add_option((claimant == Claimant::Person).then(|| Column::Lease.is_null()));
        let claim = (subscription::Entity::update_many().filter(Column::OrganizationId.eq(organization)))
            .filter(is_free)
            .col_expr(Column::Lease, Expr::val(id))
            .col_expr(Column::LeasedUntil, Expr::val(now.0 + LEASE))
            // So that the worker takes over if this holder never finishes.
            .col_expr(Column::DueAt, Expr::val(now.0));
        if claim.exec(&app.database().write()).await?.rows_affected == 0 {
            return Ok(None);
        }
        let Some(row) = stored(&app.database().read(), organization).await? else { return Ok(None) };
        Ok(Some(Self {
            app: app.clone(),
            organization,
            state: State::of(&row)?,
            customer: row.customer,
            is_ending: row.is_ending,
            next_look: now,
            id,
            hints: row.hints,
        }))
    }

    fn own_row(&self) -> UpdateMany<subscription::Entity> {
        (subscription::Entity::update_many().filter(Column::OrganizationId.eq(self.organization)))
            .filter(Column::Lease.eq(self.id))
    }

    async fn write(&self, db: &Writer, update: UpdateMany<subscription::Entity>, until: i64) -> Result<()> {
        let update = (update.col_expr(Column::State, Expr::val(serde_json::to_string(&self.state)?)))
            .col_expr(Column::Customer, Expr::val(self.customer.clone()))
            .col_expr(Column::LeasedUntil, Expr::val(until));
        match update.exec(db).await?.rows_affected {
            0 => Err(Problem::conflict("Another request about payment has taken over. Try again.").into()),
            _ => Ok(()),
        }
    }

    /// Stores the state within a transaction, and renews the lease.
    pub async fn store_in(&self, db: &Writer) -> Result<()> {
        self.write(db, self.own_row(), self.app.now().0 + LEASE).await
    }

    /// Stores the state first, so that what is about to be sent is known after a crash.
    pub async fn stripe(&self) -> Result<&Stripe> {
        self.store_in(&self.app.database().write()).await?;
        Stripe::of(&self.app)
    }

    /// Notes that nothing is open at Stripe any more. The row of an organization that is gone goes too.
    pub async fn note_ended(&mut self, is_gone: bool) -> Result<()> {
        let (db, until) = (self.app.database().write(), self.app.now().0 + LEASE);
        self.write(&db, self.own_row().col_expr(Column::IsEnding, Expr::val(false)), until).await?;
        self.is_ending = false;
        if is_gone {
            subscription::Entity::delete_by_id(self.organization).exec(&db).await?;
        }
        Ok(())
    }

    /// Gives the lease up. After a fault, the worker waits 5 seconds, doubling up to [`LONGEST_PAUSE`].
    pub async fn release(mut self, fault: Option<&Fault>) {
        let words = fault.and_then(|fault| match fault {
            Fault::Unanswered(words) | Fault::Refused(words) => Some(words.clone()),
            Fault::Own(Error::Failed(_)) => Some("Wardroom failed; its log says why.".to_owned()),
            Fault::Own(Error::Refused(_)) => None,
        });
        let (now, failures) = (self.app.now().0, self.state.failures);
        let pause = if words.is_some() { (5_i64 << failures.min(10)).min(LONGEST_PAUSE) } else { 0 };
        (self.state.failures, self.state.fault) = (if words.is_some() { failures + 1 } else { 0 }, words);
        let next_look = if fault.is_some() { now } else { self.next_look.0 };
        let due = Expr::case(Column::Hints.eq(self.hints), next_look).finally(Expr::col(Column::DueAt));
        let update = (self.own_row().col_expr(Column::Lease, Expr::val(None::<Uuid>)))
            .col_expr(Column::DueAt, due.into());
        if let Err(Error::Failed(cause)) = self.write(&self.app.database().write(), update, now + pause).await
        {
            tracing::warn!(%cause, "a lease on a subscription is left to run out");
        }
    }
}
