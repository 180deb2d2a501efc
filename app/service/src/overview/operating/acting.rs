//! What the operator does to one organization. Each goes into that organization's log.

use sea_orm::{ColumnTrait, Condition, QueryFilter};
use wardroom_domain::{Problem, organizations::OrganizationRef, plans::PaymentTrouble, text};

use super::Operator;
use crate::{
    Result,
    kernel::{
        audit::{Event, EventKind},
        tenant::Tenant,
        transaction::Transaction,
    },
    organization::{deletion, suspension},
    storage::tables::{organization, subscription},
};

async fn begin(by: &Operator, slug: &str) -> Result<Transaction<Tenant>> {
    let id = Tenant::as_operator(&by.app, slug).await?.id();
    let tx = Transaction::begin_even_if_shut(&by.app, id, &by.name).await?;
    if tx.organization.deleted_at.is_some() { Err(Problem::not_found().into()) } else { Ok(tx) }
}

/// Members read `reason`. Returns false if nothing has changed.
pub async fn suspend(by: &Operator, slug: &str, reason: &str) -> Result<bool> {
    suspension::suspend(begin(by, slug).await?, reason).await
}

/// Returns false if it was not suspended.
pub async fn resume(by: &Operator, slug: &str) -> Result<bool> {
    suspension::resume(begin(by, slug).await?).await
}

/// `key` is the slug that it had or, where several had that, its key in the list of organizations.
async fn deleted(by: &Operator, key: &str) -> Result<organization::Model> {
    use organization::Column::{FormerSlug, Slug};
    let key = text::search("slug", key)?;
    let named = deletion::restorable(by.app.now())
        .filter(Condition::any().add(Slug.eq(&key)).add(FormerSlug.eq(&key)));
    let message = match named.all(&by.app.database().read()).await?.as_slice() {
        [only] => return Ok(only.clone()),
        [] => format!("There is no deleted organization {}.", text::quoted(&key)),
        several => {
            let keys: Vec<String> =
                several.iter().map(|row| format!("'{}' ({})", row.slug, row.name)).collect();
            format!("Several deleted organizations had that slug. Name one of {}.", text::list(&keys, "or"))
        }
    };
    Err(Problem::invalid("slug", message).into())
}

pub async fn restore(by: &Operator, key: &str) -> Result<OrganizationRef> {
    deletion::reopen(Transaction::begin_even_if_shut(&by.app, deleted(by, key).await?.id, &by.name).await?)
        .await
}

/// Erases a deleted organization before its time.
pub async fn erase(by: &Operator, key: &str) -> Result<()> {
    by.check_at_server()?;
    deletion::erase_deleted(&by.app, &deleted(by, key).await?).await
}

/// For a change of Stripe accounts, as from a sandbox to live keys. It cancels nothing, and the plan stays, unbilled or lapsed.
/// Returns false if Stripe had no part in the organization.
pub async fn forget_subscription(by: &Operator, slug: &str) -> Result<bool> {
    by.check_at_server()?;
    let mut tx = begin(by, slug).await?;
    if tx.delete(subscription::Entity).exec(tx.writer()).await?.rows_affected == 0 {
        return Ok(false);
    }
    tx.edit_organization(|row| {
        row.set_trouble(row.trouble().filter(|&trouble| trouble == PaymentTrouble::Lapsed))
    })
    .await?;
    tx.commit(Event::new(EventKind::PaymentChanged, "Parted the organization from its customer at Stripe"))
        .await?;
    Ok(true)
}
