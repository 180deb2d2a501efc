//! A signed-in member of one organization: the only way into its data from a request.

mod refusals;

use std::ops::Deref;

use sea_orm::EntityTrait;
use uuid::Uuid;
use wardroom_domain::{
    AccountId, MemberId, Problem,
    access::{Holding, MemberFacts, Permission, Subject, decide},
    impact::Impact,
    members::Person,
    paths,
    privileges::Privilege,
    roles::ADMIN,
    sharing::NodeFacts,
};

use crate::{
    Result, Wardroom,
    kernel::{
        access,
        index::{Index, Member},
        load,
        principal::{Account, check_verified},
        shown::Shown,
        tenant::Tenant,
    },
    storage::{
        crypto,
        tables::{Identity, account, member},
    },
};

/// The author's name in the audit log for whoever runs a command on the server.
pub(crate) const OPERATOR: &str = "Operator";

/// Whether a change that alters people's rights is shown to its author before it is saved.
#[derive(Clone, Debug, Default)]
pub enum Consent {
    /// Saved without a preview: for commands and programs.
    #[default]
    Given,
    /// Previewed first, unless `confirmed` is the digest of exactly that preview.
    Asked { confirmed: String },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Authentication {
    /// With the account's own credentials, or by the operator's word.
    Account,
    /// Through the organization's SSO provider. See [`Actor::sponsor`].
    Sso { sponsor: Uuid },
    /// With an API token. A token that was created during an SSO sign-in has that sign-in's sponsor.
    Token { id: Uuid, name: String, sponsor: Option<Uuid> },
}

pub struct Actor {
    pub(crate) authentication: Authentication,
    pub(crate) tenant: Tenant,
    pub(crate) member: member::Model,
    pub(crate) subject: Subject,
    pub(crate) consent: Consent,
    pub(crate) shown: Shown,
    /// The credentials that the person signed in with, if they were their account's. Each write checks them again.
    pub(crate) identity: Option<Identity>,
    /// The user manager who is viewing as this member, read-only.
    pub(crate) impersonator: Option<Subject>,
    /// The operator acts with this member's rights, and the audit log says so.
    pub(crate) is_operators_doing: bool,
}

impl Actor {
    pub fn with_consent(self, consent: Consent) -> Self {
        Self { consent, ..self }
    }

    /// For the request of an edit form.
    pub fn having_seen(self, shown: Shown) -> Self {
        Self { shown, ..self }
    }

    /// `None` until the membership is accepted. A directory can give a membership anyone's address, so before that the
    /// account is a stranger's to the member's tokens and single sign-on.
    pub(crate) async fn account(&self) -> Result<Option<account::Model>> {
        if self.member.unclaimed { Ok(None) } else { self.addressed_account().await.map(Some) }
    }

    /// The account that the membership is for, accepted or not.
    pub(super) async fn addressed_account(&self) -> Result<account::Model> {
        let found = account::Entity::find_by_id(self.member.account_id).one(&self.db).await?;
        Ok(found.ok_or_else(Problem::signed_out)?)
    }

    /// Why the actor may not do something that needs a confirmed address. An SSO sponsor's address was confirmed when
    /// they configured the provider.
    pub(crate) async fn unconfirmed(&self, to: &str) -> Result<Option<Problem>> {
        if !self.app.settings().verify_addresses || self.sponsor().is_some() {
            return Ok(None);
        }
        Ok(match self.account().await? {
            Some(account) => check_verified(&self.app, &account, to).err(),
            None => Some(Problem::forbidden(format!(
                "{} has to accept their membership before they can {to}.",
                self.member.email
            ))),
        })
    }

    /// Enters without checking whether the organization is suspended, or requires a second factor or single sign-on.
    pub(crate) async fn enter_unchecked(account: &Account, slug: &str) -> Result<Self> {
        let tenant = Tenant::by_slug(&account.app, slug).await?;
        let actor = Self::within(tenant.ok_or_else(Problem::not_found)?, account.row.id).await?;
        if actor.member.imported {
            check_verified(&account.app, &account.row, &format!("open {}", actor.organization.name))?;
        }
        Ok(Self { identity: Some(account.row.identity()), ..actor })
    }

    /// Acts with a member's rights without their credentials.
    pub async fn impersonate_as_operator(app: &Wardroom, slug: &str, email: &str) -> Result<Self> {
        let tenant = Tenant::as_operator(app, slug).await?;
        tenant.check_not_shut()?;
        let account = load::member_by_address(&tenant, "as", email).await?.account_id;
        Self::within(tenant, account).await
    }

    /// Like [`Self::impersonate_as_operator`], and the audit log names the operator beside the member.
    pub async fn for_command_as_operator(app: &Wardroom, slug: &str, email: &str) -> Result<Self> {
        Ok(Self { is_operators_doing: true, ..Self::impersonate_as_operator(app, slug, email).await? })
    }

    /// The actor as they are now, if they may write with this privilege. It is for working out a change before the lock.
    pub(crate) async fn reloaded_with(&self, privilege: Privilege) -> Result<Self> {
        self.check_not_impersonating()?;
        let actor = self.anew(Tenant::by_id(&self.app, self.id()).await?).await?;
        actor.require(privilege).await?;
        Ok(actor)
    }

    /// The same person, signed in the same way, with the rights that they have in `tenant`.
    pub(crate) async fn anew(&self, tenant: Tenant) -> Result<Self> {
        tenant.check_not_shut()?;
        self.anew_even_if_shut(tenant).await
    }

    pub(super) async fn anew_even_if_shut(&self, tenant: Tenant) -> Result<Self> {
        let actor = match self.is_operator() {
            true => Self::operator(tenant),
            false => Self::of_member(tenant, self.member.id).await?,
        };
        Ok(Self {
            authentication: self.authentication.clone(),
            consent: self.consent.clone(),
            shown: self.shown.clone(),
            identity: self.identity,
            is_operators_doing: self.is_operators_doing,
            ..actor
        })
    }

    pub(crate) async fn within(tenant: Tenant, account: Uuid) -> Result<Self> {
        let index = tenant.index().await?;
        Self::of_indexed(tenant, &index, index.people.member_with_account(account))
    }

    pub(crate) async fn of_member(tenant: Tenant, id: Uuid) -> Result<Self> {
        let index = tenant.index().await?;
        Self::of_indexed(tenant, &index, index.people.members.with_id(id))
    }

    fn of_indexed(tenant: Tenant, index: &Index, member: Option<&Member>) -> Result<Self> {
        let member = member.ok_or_else(Problem::not_found)?;
        let (member, subject) = (member.row.clone(), index.subject(member));
        Ok(Self {
            authentication: Authentication::Account,
            tenant,
            member,
            subject,
            consent: Consent::Given,
            shown: Shown::default(),
            identity: None,
            impersonator: None,
            is_operators_doing: false,
        })
    }

    /// An admin who is not a member, for the operator's tokens. The guards apply to it as to any admin.
    pub(crate) fn operator(tenant: Tenant) -> Self {
        let member = member::Model::blank(tenant.id(), Uuid::nil(), OPERATOR.to_owned());
        let holdings = vec![Holding { role: ADMIN.to_owned(), group: None, ends: None }];
        let facts = MemberFacts { id: MemberId(member.id), suspended: false, holdings, groups: Vec::new() };
        let subject = Subject::new(facts, &tenant.policy);
        Self {
            authentication: Authentication::Account,
            tenant,
            member,
            subject,
            consent: Consent::Given,
            shown: Shown::default(),
            identity: None,
            impersonator: None,
            is_operators_doing: false,
        }
    }

    /// If an SSO provider vouched for the actor: the account of the admin who configured that provider.
    pub(crate) fn sponsor(&self) -> Option<Uuid> {
        match self.authentication {
            Authentication::Account => None,
            Authentication::Sso { sponsor } => Some(sponsor),
            Authentication::Token { sponsor, .. } => sponsor,
        }
    }

    /// The account held responsible for mail that the actor sends to outsiders. After an SSO sign-in it is the
    /// sponsor, because a provider can claim to be anyone.
    pub(crate) fn responsible_account(&self) -> Uuid {
        self.sponsor().unwrap_or_else(|| self.quota_key())
    }

    /// Whose quotas the actor uses up: the account's, or those of the membership until that is accepted.
    pub(crate) fn quota_key(&self) -> Uuid {
        if self.member.unclaimed { self.member.id } else { self.member.account_id }
    }

    /// Has a person in a browser confirm this first. Programs and commands are not asked.
    pub(crate) fn ask_first(&self, question: String) -> Result<(), Problem> {
        let digest = crypto::sha256_hex(&question);
        match &self.consent {
            Consent::Asked { confirmed } if *confirmed != digest => Err(Problem {
                message: question,
                ..Problem::unconfirmed(Impact { effects: Vec::new(), digest })
            }),
            _ => Ok(()),
        }
    }

    pub(crate) fn is_operator(&self) -> bool {
        self.member.id.is_nil()
    }

    pub fn member_id(&self) -> MemberId {
        self.subject.id
    }

    pub fn account_id(&self) -> AccountId {
        AccountId(self.member.account_id)
    }

    pub(crate) fn may<'a>(&'a self, permission: impl Into<Permission<'a>>, path: &'a [NodeFacts]) -> bool {
        let permission = permission.into();
        self.subjects().all(|subject| decide(subject, permission, path, self.now).is_allowed())
    }

    /// The member and any impersonator. The actor may do something only if all of them may.
    pub(crate) fn subjects(&self) -> impl Iterator<Item = &Subject> {
        std::iter::once(&self.subject).chain(&self.impersonator)
    }

    /// The actor, impersonating this member. Returns the actor unchanged if they have lost the right to impersonate,
    /// or the member is gone.
    pub async fn viewing_as(self, id: MemberId) -> Result<Self> {
        let member = self.find_among(member::Entity, member::Column::Id, [id.0]).await?.pop();
        let Some(member) = member.filter(|_| self.may(Privilege::ViewUserManagement, &[])) else {
            return Ok(self);
        };
        let subject = access::subject_of(&self, &member).await?;
        Ok(Self { member, subject, impersonator: Some(self.subject), ..self })
    }

    pub(crate) fn impersonator_lacks_right() -> Problem {
        Problem::forbidden("They may open this, but you may not, so it is not shown.")
    }

    pub(crate) fn check_not_impersonating(&self) -> Result<(), Problem> {
        match self.impersonator {
            Some(_) => Err(Problem::forbidden(format!(
                "You are viewing as {}, so nothing can be changed.",
                self.member.name
            ))),
            None => Ok(()),
        }
    }

    pub(crate) fn check_sso_not_required(&self) -> Result<(), Problem> {
        if !self.organization.require_sso || self.subject.is_admin(self.now) {
            return Ok(());
        }
        Err(Problem::forbidden(format!("{} requires single sign-on.", self.organization.name))
            .with_remedy("Continue with single sign-on", paths::sso(self.slug())))
    }

    pub fn person(&self) -> Person {
        self.member.person()
    }
}

impl Deref for Actor {
    type Target = Tenant;

    fn deref(&self) -> &Tenant {
        &self.tenant
    }
}
