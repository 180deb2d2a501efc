//! A signed-in member of one organization: the only way into its data from a request.

use std::ops::Deref;

use sea_orm::{ColumnTrait, QueryFilter};
use uuid::Uuid;
use wardroom_domain::{
    MemberId, Problem,
    access::{Permission, Subject, decide},
    privileges::Privilege,
    sharing::NodeFacts,
    text,
};

use crate::{Result, Wardroom, accounts::Account, members, tables::member, tenant::Tenant};

pub struct Actor {
    pub(crate) tenant: Tenant,
    pub(crate) member: member::Model,
    pub(crate) subject: Subject,
}

impl Actor {
    /// An organization that the account is not in answers as one that does not exist.
    pub async fn enter(account: &Account, slug: &str) -> Result<Self> {
        let tenant = Tenant::by_slug(&account.app, account.app.database().read(), slug).await?;
        Self::within(tenant.ok_or_else(Problem::not_found)?, account.row.id).await
    }

    /// Acts with a member's rights without their credentials, for commands with `--as`.
    pub async fn impersonate_as_operator(app: &Wardroom, slug: &str, email: &str) -> Result<Self> {
        let tenant = Tenant::as_operator(app, app.database().read(), slug).await?;
        let account = members::with_address(&tenant, "as", email).await?.account_id;
        Self::within(tenant, account).await
    }

    pub(crate) async fn within(tenant: Tenant, account: Uuid) -> Result<Self> {
        let member =
            tenant.find(member::Entity).filter(member::Column::AccountId.eq(account)).one(&tenant.db).await?;
        let member = member.ok_or_else(Problem::not_found)?;
        let subject = tenant.subject(&member).await?;
        Ok(Self { tenant, member, subject })
    }

    pub fn member_id(&self) -> MemberId {
        self.subject.id
    }

    pub(crate) fn may<'a>(&'a self, permission: impl Into<Permission<'a>>, path: &'a [NodeFacts]) -> bool {
        decide(&self.subject, permission, path, self.now).is_allowed()
    }

    /// A refusal names the missing privilege and who can grant it.
    pub(crate) async fn require(&self, privilege: Privilege) -> Result<()> {
        if self.may(privilege, &[]) {
            return Ok(());
        }
        let missing = if self.subject.suspended {
            format!("Your membership of {} is suspended.", self.organization.name)
        } else if self.subject.is_separated_from(privilege, self.now) {
            decide(&self.subject, privilege, &[], self.now).to_string()
        } else {
            format!("You need the privilege {privilege} for this.")
        };
        Err(self.refusal(missing).await?.into())
    }

    pub(crate) async fn refusal(&self, reason: String) -> Result<Problem> {
        let admins = self.some_admins().await?;
        let names: Vec<String> =
            admins.iter().map(|admin| format!("{} ({})", admin.name, admin.email)).collect();
        Ok(Problem::forbidden(format!("{reason} Ask {}.", text::list(&names, "or"))))
    }
}

impl Deref for Actor {
    type Target = Tenant;

    fn deref(&self) -> &Tenant {
        &self.tenant
    }
}
