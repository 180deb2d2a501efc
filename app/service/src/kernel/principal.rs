//! A signed-in person, before they enter an organization.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect, QueryTrait};
use wardroom_domain::{Problem, accounts::AccountSummary, organizations::OrganizationRef};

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
/// Reads of the organizations that an account belongs to, by its id.
pub(crate) type MembershipReads = SharedReads<Vec<OrganizationRef>>;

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

    /// The slug of the organization to start in. Any directory can add anyone, so an organization that the person has
    /// never opened is chosen only if they have no other.
    pub async fn first_organization(&self) -> Result<Option<String>> {
        let sql = "SELECT o.* FROM organizations o JOIN members m ON m.organization_id = o.id WHERE m.account_id = $1 \
            AND o.closed_at IS NULL ORDER BY m.unclaimed, lower(o.name), o.slug LIMIT 1";
        let db = self.app.database().read();
        let first = organization::Entity::find().from_raw_sql(db.statement(sql, [self.row.id.into()]));
        Ok(first.one(&db).await?.map(|row| row.slug))
    }

    async fn organizations(&self) -> Result<Vec<OrganizationRef>> {
        let joined = (member::Entity::find().select_only().column(member::Column::OrganizationId))
            .filter(member::Column::AccountId.eq(self.row.id));
        let rows =
            organization::Entity::find().filter(organization::Column::Id.in_subquery(joined.into_query()));
        let rows =
            rows.filter(organization::Column::ClosedAt.is_null()).all(&self.app.database().read()).await?;
        let mut organizations: Vec<OrganizationRef> =
            rows.into_iter().map(|row| OrganizationRef { slug: row.slug, name: row.name }).collect();
        organizations.sort_by_cached_key(|organization| {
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
        let organizations = reads.read(&self.row.id.to_string(), self.organizations()).await?;
        Ok(AccountSummary {
            name: self.row.name.clone(),
            email: self.row.email.clone(),
            verified: self.row.verified_at.is_some(),
            must_verify: check_verified(&self.app, &self.row, "").is_err(),
            organizations,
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
