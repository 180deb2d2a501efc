//! Accounts: signing up and in, credentials, the address, and closing one.

pub mod authenticator;
mod change;
mod factors;
mod hasher;
pub mod links;
pub mod passkeys;
mod passwords;
mod profile;
pub mod sign_ins;
mod sign_up;
pub(crate) mod throttle;

pub(crate) use change::AccountChange;
pub use factors::{
    Challenge, Enrolled, Entry, new_recovery_codes, pass_challenge, reset_factors_as_operator, security,
};
pub(crate) use hasher::Hasher;
pub use passwords::{change_password, set_password_as_operator, sign_in, sign_in_as_operator};
pub use profile::{delete, rename};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect, QueryTrait};
use serde::{Deserialize, Serialize};
pub use sign_up::{SignUp, sign_up};
use wardroom_domain::{
    AccountId, Problem, Timestamp,
    accounts::{AccountSummary, Email},
    organizations::OrganizationRef,
};

use crate::{
    Result, Wardroom,
    storage::{
        database::Connection,
        names,
        tables::{account, member, new_id, organization},
    },
};

pub use crate::storage::names::duplicates_as_operator;

pub(crate) const ACCOUNT_PAGE: &str = "/account";
pub(crate) const SECURITY_PAGE: &str = "/account/security";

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

    /// The slug of the organization to start in. Any directory can add anyone, so one that they have never
    /// opened is only for those who have no other.
    pub async fn first_organization(&self) -> Result<Option<String>> {
        let sql = "SELECT o.* FROM organizations o JOIN members m ON m.organization_id = o.id WHERE m.account_id = $1 \
            ORDER BY m.unclaimed, lower(o.name), o.slug LIMIT 1";
        let db = self.app.database().read();
        let first = organization::Entity::find().from_raw_sql(db.statement(sql, [self.row.id.into()]));
        Ok(first.one(&db).await?.map(|row| row.slug))
    }

    pub async fn summary(&self) -> Result<AccountSummary> {
        let joined = (member::Entity::find().select_only().column(member::Column::OrganizationId))
            .filter(member::Column::AccountId.eq(self.row.id));
        let rows =
            organization::Entity::find().filter(organization::Column::Id.in_subquery(joined.into_query()));
        let rows = rows.all(&self.app.database().read()).await?;
        let mut organizations: Vec<OrganizationRef> =
            rows.into_iter().map(|row| OrganizationRef { slug: row.slug, name: row.name }).collect();
        organizations.sort_by_cached_key(|organization| {
            (names::sort_key(&organization.name), organization.slug.clone())
        });
        Ok(AccountSummary {
            name: self.row.name.clone(),
            email: self.row.email.clone(),
            verified: self.row.verified_at.is_some(),
            must_verify: self.row.check_verified(&self.app, "").is_err(),
            organizations,
        })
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
            has_second_factor: false,
            created_at: now.0,
        }
    }

    pub(crate) fn identity(&self) -> Identity {
        Identity { account: AccountId(self.id), credentials_version: self.credentials_version }
    }

    pub(crate) fn has_address(&self, address: &str) -> bool {
        self.email == address || Email::parse("email", &self.email).is_ok_and(|own| own.as_str() == address)
    }

    /// Where mail can be sent, some things wait for proof of the address. `to` names the thing.
    pub(crate) fn check_verified(&self, app: &Wardroom, to: &str) -> Result<(), Problem> {
        if self.verified_at.is_some() || !app.settings().verify_addresses {
            return Ok(());
        }
        let message =
            format!("Confirm your address before you {to}: open the link in the mail to {}.", self.email);
        Err(Problem::forbidden(message).with_remedy("Send it again", ACCOUNT_PAGE))
    }
}

pub(crate) async fn with_address(db: &Connection, email: &str) -> Result<Option<account::Model>> {
    Ok(account::Entity::find().filter(account::Column::Email.eq(email)).one(db).await?)
}

/// The account that goes by this spelling of the address, or else by the address.
pub(crate) async fn spelt(db: &Connection, email: &Email) -> Result<Option<account::Model>> {
    for spelling in email.spellings() {
        if let Some(row) = with_address(db, spelling).await? {
            return Ok(Some(row));
        }
    }
    Ok(None)
}

/// For commands, where an unknown address is a typing mistake and no secret.
async fn named_by_operator(app: &Wardroom, email: &str) -> Result<account::Model> {
    let email = Email::parse("email", email)?;
    let unknown = Problem::invalid("email", format!("There is no account with the address {email}."));
    Ok(spelt(&app.database().read(), &email).await?.ok_or(unknown)?)
}
