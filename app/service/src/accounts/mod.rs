//! Accounts: signing up, signing in, passwords.

mod hasher;
mod passwords;
pub mod sign_ins;
mod sign_up;
pub(crate) mod throttle;

pub(crate) use hasher::Hasher;
pub(crate) use passwords::replace_password;
pub use passwords::{change_password, set_password_as_operator, sign_in, sign_in_as_operator};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect, QueryTrait};
use serde::{Deserialize, Serialize};
pub use sign_up::{SignUp, sign_up};
use uuid::Uuid;
use wardroom_domain::{
    AccountId, Problem, Timestamp,
    accounts::{AccountSummary, Email},
    organizations::OrganizationRef,
    text,
};

use crate::{
    Result, Wardroom,
    database::Connection,
    tables::{account, account_event, insert, member, new_id, organization},
};

/// What a sign-in remembers. Changing the account's credentials voids it, even if it was being
/// written at that very moment.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Identity {
    pub account: AccountId,
    credentials_version: i64,
}

/// A signed-in person.
pub struct Account {
    pub(crate) app: Wardroom,
    pub(crate) row: account::Model,
}

impl Account {
    pub async fn resume(app: &Wardroom, identity: Identity) -> Result<Self> {
        let row = account::Entity::find_by_id(identity.account.0).one(&app.database().read()).await?;
        let row = row.filter(|row| row.identity() == identity).ok_or_else(Problem::signed_out)?;
        Ok(Self { app: app.clone(), row })
    }

    pub async fn summary(&self) -> Result<AccountSummary> {
        let joined = (member::Entity::find().select_only().column(member::Column::OrganizationId))
            .filter(member::Column::AccountId.eq(self.row.id));
        let rows =
            organization::Entity::find().filter(organization::Column::Id.in_subquery(joined.into_query()));
        let rows = rows.all(&self.app.database().read()).await?;
        let mut organizations: Vec<OrganizationRef> =
            rows.into_iter().map(|row| OrganizationRef { slug: row.slug, name: row.name }).collect();
        organizations
            .sort_by_cached_key(|organization| (text::fold(&organization.name), organization.slug.clone()));
        Ok(AccountSummary { name: self.row.name.clone(), email: self.row.email.clone(), organizations })
    }
}

impl account::Model {
    pub(crate) fn new(email: &Email, name: &str, now: Timestamp) -> Self {
        Self {
            id: new_id(),
            email: email.to_string(),
            name: name.to_owned(),
            password_hash: None,
            credentials_version: 0,
            verified_at: None,
            created_at: now.0,
        }
    }

    pub(crate) fn identity(&self) -> Identity {
        Identity { account: AccountId(self.id), credentials_version: self.credentials_version }
    }
}

pub(crate) async fn with_address(db: &Connection, email: &str) -> Result<Option<account::Model>> {
    Ok(account::Entity::find().filter(account::Column::Email.eq(email)).one(db).await?)
}

/// The audit trail of changes that belong to an account rather than to an organization.
pub(crate) async fn record(
    db: &Connection,
    account_id: Uuid,
    now: Timestamp,
    kind: &str,
    summary: &str,
) -> Result<()> {
    let (kind, summary) = (kind.to_owned(), summary.to_owned());
    insert(db, &[account_event::Model { id: new_id(), account_id, at: now.0, kind, summary }]).await
}
