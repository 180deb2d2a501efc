//! Rewriting stored addresses into the normalized form in which addresses are compared.
//!
//! Accounts are never merged. Where two normalize to the same address, one of them keeps its own spelling, and is
//! found by that: see [`Email::spellings`].

use std::collections::{BTreeMap, HashSet};

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, sea_query::Expr};
use wardroom_domain::{accounts::Email, text};

use crate::{
    Result, Wardroom,
    kernel::{load, tenant::Tenant},
    storage::{
        connection::{Reader, Writer},
        tables::{REPLACED, REVOKED, account, account_link, invitation, mail, member, upsert_unchecked},
    },
};

fn canonical(stored: &str) -> String {
    Email::parse("email", stored).map_or_else(|_| stored.to_owned(), |email| email.to_string())
}

/// For each address that several accounts have, the spellings that they go by.
pub async fn duplicates_as_operator(app: &Wardroom) -> Result<Vec<Vec<String>>> {
    let all = spellings(&app.database().read()).await?;
    Ok(all.into_values().filter(|spellings| spellings.len() > 1).map(|spellings| shown(&spellings)).collect())
}

/// The spellings, with invisible characters escaped.
fn shown(spellings: &[String]) -> Vec<String> {
    let visible = |c: char| if text::is_invisible(c) { c.escape_unicode().collect() } else { c.to_string() };
    spellings.iter().map(|spelling| spelling.chars().map(visible).collect()).collect()
}

/// The stored spellings of each normalized address: confirmed accounts first, then the oldest.
async fn spellings(db: &Reader) -> Result<BTreeMap<String, Vec<String>>> {
    let stored = (account::Entity::find().select_only().column(account::Column::Email))
        .order_by_asc(account::Column::VerifiedAt.is_null())
        .order_by_asc(account::Column::Id);
    let mut found: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for spelling in stored.into_tuple::<String>().all(db).await? {
        found.entry(canonical(&spelling)).or_default().push(spelling);
    }
    Ok(found)
}

pub(super) async fn rewrite_accounts(db: &Writer) -> Result<()> {
    for (address, spellings) in spellings(db).await? {
        if spellings.len() > 1 {
            let accounts = text::list(&shown(&spellings), "and");
            tracing::warn!(
                "the accounts {accounts} have the same address; each keeps working as it is spelt"
            );
        }
        if !spellings.contains(&address) {
            let (from, to) = (&spellings[0], &address);
            replace(db, account::Entity, account::Column::Email, from, to).await?;
            replace(db, member::Entity, member::Column::Email, from, to).await?;
            replace(db, account_link::Entity, account_link::Column::Email, from, to).await?;
            replace(db, mail::Entity, mail::Column::Recipient, from, to).await?;
        }
    }
    Ok(())
}

async fn replace<E: EntityTrait>(db: &Writer, _: E, column: E::Column, from: &str, to: &str) -> Result<()> {
    E::update_many().filter(column.eq(from)).col_expr(column, Expr::val(to)).exec(db).await?;
    Ok(())
}

/// Normalizes the addresses of pending invitations, so that nobody takes two seats: of two invitations to one
/// address only one stays, and an invitation to a member's address is revoked.
pub(super) async fn rewrite_invitations(tenant: &Tenant, db: &Writer) -> Result<()> {
    let pending = load::unanswered_invitations(tenant)
        .order_by_desc(invitation::Column::ExpiresAt)
        .all(&tenant.db)
        .await?;
    let mut taken: HashSet<String> = pending.iter().map(|row| row.email.clone()).collect();
    let members = tenant
        .find_among(
            member::Entity,
            member::Column::Email,
            pending.iter().map(|row| canonical(&row.email)).collect::<Vec<_>>(),
        )
        .await?;
    let members: HashSet<String> = members.into_iter().map(|member| member.email).collect();
    for mut row in pending {
        let address = canonical(&row.email);
        if members.contains(&address) {
            upsert_unchecked(db, &[invitation::Model { state: REVOKED.to_owned(), ..row }]).await?;
        } else if address != row.email {
            if !taken.insert(address.clone()) {
                REPLACED.clone_into(&mut row.state);
            }
            upsert_unchecked(db, &[invitation::Model { email: address, ..row }]).await?;
        }
    }
    Ok(())
}
