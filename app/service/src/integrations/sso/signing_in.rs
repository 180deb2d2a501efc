//! The SSO sign-in: the redirect to the provider, and its callback.

use std::net::IpAddr;

use sea_orm::{ColumnTrait, QueryFilter};
use serde::{Deserialize, Serialize};
use uuid::Uuid;
use wardroom_domain::{
    MemberId, Problem, ProblemKind, Timestamp, accounts::Email, outbound::SETTING_LIMIT, sso::SIGN_IN_HOURS,
    text,
};

use super::{
    protocol::{Asserted, RelyingParty, Secrets},
    provider, redirect_url,
};
use crate::{
    Actor, Result, Wardroom,
    identity::throttle::{Throttle, network},
    integrations::{credentials, scim},
    kernel::{
        actor::Authentication,
        audit::{self, Event, EventKind},
        tenant::Tenant,
        transaction::{Transaction, bookkeeping},
    },
    storage::tables::{count, insert, sso_link, sso_provider},
};

const ATTEMPT_MINUTES: i64 = 15;

/// A sign-in under way. The server keeps it for the browser that began it, to be used once.
#[derive(Serialize, Deserialize)]
pub struct Attempt {
    generation: Uuid,
    secrets: Secrets,
    expires: Timestamp,
}

/// What the browser brings back from the provider.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Answer {
    pub state: String,
    pub code: String,
    pub error: String,
}

/// A sign-in to one membership.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct SsoSignIn {
    generation: Uuid,
    member: Uuid,
    expires: Timestamp,
}

impl SsoSignIn {
    pub fn member(&self) -> MemberId {
        MemberId(self.member)
    }
}

pub async fn check_offered(app: &Wardroom, slug: &str) -> Result<()> {
    offered(app, slug).await.map(drop)
}

/// Returns the provider's URL, to send the browser to.
pub async fn begin(app: &Wardroom, client: IpAddr, slug: &str) -> Result<(String, Attempt)> {
    let (tenant, provider) = offered(app, slug).await?;
    // Generous, since a whole company can be behind one address in the morning.
    Throttle::new(&format!("single sign-on from {}", network(client)), 1_000, 10).attempt(app).await?;
    let (url, secrets) = relying_party(&tenant, &provider).await?.authorize();
    Ok((
        url,
        Attempt { generation: provider.generation, secrets, expires: tenant.now.plus(ATTEMPT_MINUTES * 60) },
    ))
}

pub async fn finish(
    app: &Wardroom,
    slug: &str,
    attempt: Option<Attempt>,
    answer: &Answer,
) -> Result<SsoSignIn> {
    let (tenant, provider) = offered(app, slug).await?;
    let is_awaited = |it: &Attempt| {
        it.generation == provider.generation && it.secrets.state == answer.state && tenant.now < it.expires
    };
    let stale =
        || Problem::conflict("This sign-in was not begun in this browser, or took too long. Begin again.");
    let attempt = attempt.filter(is_awaited).ok_or_else(stale)?;
    if answer.code.is_empty() {
        return Err(Problem::forbidden(format!(
            "The provider did not sign you in. It said {}.",
            text::quoted(&answer.error)
        ))
        .into());
    }
    let asserted = relying_party(&tenant, &provider).await?.redeem(&answer.code, attempt.secrets).await?;
    text::line("subject", "subject from the provider", &asserted.subject, SETTING_LIMIT / 2)?;

    let tenant = Transaction::begin_as_non_member(app, tenant.id(), audit::SYSTEM).await?;
    super::provider(&tenant).await?.filter(|now| now.generation == provider.generation).ok_or_else(stale)?;
    let link = tenant.find(sso_link::Entity).filter(sso_link::Column::Subject.eq(&asserted.subject));
    let expires = tenant.now.plus(SIGN_IN_HOURS * 3_600);
    let member = match link.one(&tenant.db).await? {
        Some(link) => link.member_id,
        None => link_by_address(tenant, asserted).await?,
    };
    Ok(SsoSignIn { generation: provider.generation, member, expires })
}

/// Links a first sign-in to a member by address. Later sign-ins match the provider's subject id, so that someone
/// who inherits the address does not inherit the membership.
async fn link_by_address(
    tenant: Transaction<Tenant>,
    Asserted { subject, email, email_verified }: Asserted,
) -> Result<Uuid> {
    let organization = &tenant.organization.name;
    let email = email.ok_or_else(|| {
        Problem::forbidden("The provider sent no address. It must release the claim “email”.")
    })?;
    let email = Email::parse("email", &email)?;
    if email_verified == Some(false) {
        return Err(Problem::forbidden(format!("The provider has not verified the address {email}.")).into());
    }
    let member = scim::member_known_as(&tenant, &email).await?;
    let member = member.ok_or_else(|| {
        Problem::forbidden(format!("{email} is not a member of {organization}. Ask an admin to add you."))
    })?;
    if count(&tenant.db, tenant.find(sso_link::Entity).filter(sso_link::Column::MemberId.eq(member.id)))
        .await?
        > 0
    {
        let message = format!(
            "Someone else at the provider has signed in as {email} before. Ask an admin of {organization}."
        );
        return Err(Problem::forbidden(message).into());
    }
    insert(
        tenant.writer(),
        &[sso_link::Model { organization_id: tenant.id(), member_id: member.id, subject }],
    )
    .await?;
    let event = Event::new(
        EventKind::SsoLinked { member: MemberId(member.id) },
        format!("{} first signed in through single sign-on", member.in_words()),
    );
    tenant.with_author(&member.name).commit(event).await?;
    Ok(member.id)
}

async fn offered(app: &Wardroom, slug: &str) -> Result<(Tenant, sso_provider::Model)> {
    let none = || {
        let message = format!("No organization {} has single sign-on.", text::quoted(slug));
        Problem::new(ProblemKind::NotFound, message).with_remedy("Sign in another way", "/login")
    };
    let tenant = Tenant::by_slug(app, slug).await?.ok_or_else(none)?;
    let provider = provider(&tenant).await?.ok_or_else(none)?;
    Ok((tenant, provider))
}

async fn relying_party(tenant: &Tenant, provider: &sso_provider::Model) -> Result<RelyingParty> {
    let secret = credentials::unseal(tenant, tenant.id(), &provider.sealed_secret)?;
    Ok(RelyingParty::discover(
        &tenant.app,
        &provider.issuer,
        &provider.client_id,
        secret,
        redirect_url(tenant),
    )
    .await?)
}

/// `None` if the SSO sign-in has expired, or is not for this organization's present provider and members. Asking
/// for a second factor is the provider's task.
pub(crate) async fn enter_by_sso(app: &Wardroom, slug: &str, sign_in: SsoSignIn) -> Result<Option<Actor>> {
    let tenant = Tenant::by_slug(app, slug).await?;
    let Some(tenant) = tenant.filter(|tenant| tenant.now < sign_in.expires) else { return Ok(None) };
    let member = tenant.index().await?.people.members.with_id(sign_in.member).map(|member| member.row.id);
    let provider = provider(&tenant).await?.filter(|provider| provider.generation == sign_in.generation);
    let Some((member, provider)) = member.zip(provider) else { return Ok(None) };
    let actor = Actor {
        authentication: Authentication::Sso { sponsor: provider.sponsor_id },
        ..Actor::of_member(tenant, member).await?
    };
    bookkeeping::note_activity(&actor).await;
    Ok(Some(actor))
}
