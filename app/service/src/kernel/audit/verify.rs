//! Checking the chain of hashes.

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect};
use wardroom_domain::Problem;

use super::chain_hash;
use crate::{
    Result, Wardroom,
    kernel::tenant::Tenant,
    storage::tables::{BATCH, audit_event},
};

#[derive(Debug, PartialEq, Eq)]
pub struct Verified {
    pub events: i64,
    pub head: String,
}

/// Fails at the first event that breaks the chain. `known` is a hash noted earlier, outside the database. Without it,
/// a log that was truncated or entirely rewritten goes unnoticed.
pub async fn verify_as_operator(app: &Wardroom, slug: &str, known: Option<&str>) -> Result<Verified> {
    let tenant = Tenant::as_operator(app, slug).await?.snapshot().await?;
    let broken = |fault: String| Err(Problem::conflict(fault).into());
    let (mut verified, mut missing) = (Verified { events: 0, head: String::new() }, known);
    let mut after = i64::MIN;
    loop {
        let next = tenant.find(audit_event::Entity).filter(audit_event::Column::Sequence.gt(after));
        let rows =
            next.order_by_asc(audit_event::Column::Sequence).limit(BATCH as u64).all(&tenant.db).await?;
        let Some(last) = rows.last() else { break };
        after = last.sequence;
        for row in rows {
            if row.sequence != verified.events + 1 {
                return broken(format!("Event {} is missing, or out of place.", verified.events + 1));
            }
            if row.hash != chain_hash(&verified.head, &row) {
                return broken(format!(
                    "Event {} does not match its hash: it, or the event before it, was altered.",
                    row.sequence
                ));
            }
            missing = missing.filter(|known| !known.eq_ignore_ascii_case(&row.hash));
            verified = Verified { events: row.sequence, head: row.hash };
        }
    }
    match (verified.events, missing) {
        (0, _) => broken("The log is empty, but every organization begins with an event.".to_owned()),
        (_, Some(_)) => broken("No event has the known hash: the log was cut short or rewritten.".to_owned()),
        _ => Ok(verified),
    }
}
