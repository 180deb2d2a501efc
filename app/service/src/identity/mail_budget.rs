//! The daily budget for mail to people who have not consented to it. It keeps the service from being used for spam, and
//! applies both to the organization and to the account, which could create many organizations.

use uuid::Uuid;

use super::throttle::Throttle;
use crate::{
    Result, Wardroom,
    storage::connection::{Reader, Writer},
};

const MINUTES_A_DAY: u32 = 24 * 60;

pub(crate) struct MailBudget {
    app: Wardroom,
    throttles: Vec<Throttle>,
}

impl MailBudget {
    /// `payers` are the ids of the account and the organization that answer for the mail.
    pub fn of(app: &Wardroom, payers: &[Uuid]) -> Self {
        let throttles = |limit| {
            payers.iter().map(move |id| Throttle::new(&format!("invitations by {id}"), limit, MINUTES_A_DAY))
        };
        let throttles = app.settings().invitations_per_day.into_iter().flat_map(throttles).collect();
        Self { app: app.clone(), throttles }
    }

    /// `None` if there is no limit.
    pub async fn left(&self, db: &Reader) -> Result<Option<u64>> {
        let mut least = None::<u64>;
        for throttle in &self.throttles {
            let left = throttle.remaining(db, self.app.now()).await?;
            least = Some(least.map_or(left, |other| other.min(left)));
        }
        Ok(least)
    }

    /// Counts as many of `wanted` mails as there is room for, and returns that number. Call it inside the transaction that
    /// queues them, so that a rollback uncounts them.
    pub async fn spend(&self, db: &Writer, wanted: u64) -> Result<u64> {
        for throttle in &self.throttles {
            // Locks the counter, which transactions of the account's other organizations use too.
            throttle.count(db, self.app.now(), 0).await?;
        }
        let granted = self.left(db).await?.map_or(wanted, |left| left.min(wanted));
        for throttle in &self.throttles {
            throttle.count(db, self.app.now(), granted).await?;
        }
        Ok(granted)
    }
}
