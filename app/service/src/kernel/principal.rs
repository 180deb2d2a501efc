//! A signed-in person, before they enter an organization.

use sea_orm::{ColumnTrait, ConnectionTrait, EntityTrait, QueryFilter};
use wardroom_domain::{AccountId, Problem, accounts::AccountSummary, organizations::OrganizationRef};

use crate::{
    Result, Wardroom,
    kernel::index::IndexView,
    storage::{
        names,
        shared_reads::SharedReads,
        tables::{Identity, account, is_open, member, organization},
    },
};

pub(crate) const ACCOUNT_PAGE: &str = "/account";

pub(crate) const SECURITY_PAGE: &str = "/account/security";

/// Reads of an account, by its id.
pub(crate) type AccountReads = SharedReads<Option<account::Model>>;
/// Reads of the organizations that an account belongs to, by its id, each with whether it waits to be accepted.
pub(crate) type MembershipReads = SharedReads<Vec<(OrganizationRef, bool)>>;

/// A signed-in person.
pub struct Account {
    pub(crate) app: Wardroom,
    pub(crate) row: account::Model,
}

impl Account {
    pub async fn resume(app: &Wardroom, identity: Identity) -> Result<Self> {
        let id = identity.account.0;
        let read = async { Ok(account::Entity::find_by_id(id).one(&app.database().read()).await?) };
        let row = app.extension::<AccountReads>()?.read(&id.to_string(), read).await?;
        let row = row.filter(|row| row.identity() == identity).ok_or_else(Problem::signed_out)?;
        Ok(Self { app: app.clone(), row })
    }

    pub fn id(&self) -> AccountId {
        AccountId(self.row.id)
    }

    /// The slug of the organization to start in. Any directory can add anyone, so an organization that the person has
    /// not accepted is chosen only if they have no other.
    pub async fn first_organization(&self) -> Result<Option<String>> {
        let sql = "SELECT o.* FROM organizations o JOIN members m ON m.organization_id = o.id WHERE m.account_id = $1 \
            AND o.closed_at IS NULL AND o.deleted_at IS NULL \
            ORDER BY m.unclaimed, o.suspended_at IS NOT NULL, lower(o.name), o.slug LIMIT 1";
        let db = self.app.database().read();
        let first = organization::Entity::find().from_raw_sql(db.statement(sql, [self.row.id.into()]));
        Ok(first.one(&db).await?.map(|row| row.slug))
    }

    async fn organizations(&self) -> Result<Vec<(OrganizationRef, bool)>> {
        let sql = "SELECT o.slug, o.name, m.unclaimed FROM organizations o JOIN members m ON m.organization_id = o.id \
            WHERE m.account_id = $1 AND o.closed_at IS NULL AND o.deleted_at IS NULL";
        let (db, mut organizations) = (self.app.database().read(), Vec::new());
        for row in db.query_all_raw(db.statement(sql, [self.row.id.into()])).await? {
            let (slug, name, unclaimed) = row.try_get_many_by_index()?;
            organizations.push((OrganizationRef { slug, name }, unclaimed));
        }
        organizations.sort_by_cached_key(|(organization, _)| {
            (names::sort_key(&organization.name), organization.slug.clone())
        });
        Ok(organizations)
    }

    /// Call it before a transaction that spans the account's organizations, which would otherwise load their indexes
    /// while it holds its locks.
    pub(crate) async fn warm_up_organizations(&self) -> Result<()> {
        let theirs = member::Entity::find().filter(member::Column::AccountId.eq(self.row.id));
        let theirs = theirs.filter(is_open(member::Column::OrganizationId));
        for membership in theirs.all(&self.app.database().read()).await? {
            IndexView::warm_up(self.app.indexes(), membership.organization_id).await?;
        }
        Ok(())
    }

    pub async fn summary(&self) -> Result<AccountSummary> {
        let reads = self.app.extension::<MembershipReads>()?;
        let all = reads.read(&self.row.id.to_string(), self.organizations()).await?;
        let those = |waiting: bool| all.iter().filter(|it| it.1 == waiting).map(|it| it.0.clone()).collect();
        Ok(AccountSummary {
            name: self.row.name.clone(),
            email: self.row.email.clone(),
            verified: self.row.verified_at.is_some(),
            must_verify: check_verified(&self.app, &self.row, "").is_err(),
            organizations: those(false),
            offers: those(true),
        })
    }
}

/// On a site that sends mail, some actions need a verified address. `to` names the action in the refusal.
pub(crate) fn check_verified(app: &Wardroom, row: &account::Model, to: &str) -> Result<(), Problem> {
    if row.verified_at.is_some() || !app.settings().verify_addresses {
        return Ok(());
    }
    let message =
        format!("Confirm your address before you {to}: open the link in the mail to {}.", row.email);
    Err(Problem::forbidden(message).with_remedy("Send it again", ACCOUNT_PAGE))
}
