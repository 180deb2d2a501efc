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
    address::{self, Said},
    protocol::{Client, Grant, RelyingParty, Secrets},
    provider, redirect_url,
};
use crate::{
    Actor, Result, Wardroom,
    identity::{
        destination,
        throttle::{Throttle, network},
    },
    integrations::{credentials, scim},
    kernel::{
        actor::Authentication,
        audit::{self, Event, EventKind},
        tenant::Tenant,
        transaction::{Transaction, bookkeeping},
    },
    storage::tables::{count, insert, member, sso_link, sso_provider},
};

const ATTEMPT_MINUTES: i64 = 15;

/// A sign-in under way. The server keeps it for the browser that began it, to be used once.
#[derive(Serialize, Deserialize)]
pub struct Attempt {
    pub(super) generation: Uuid,
    pub(super) secrets: Secrets,
    pub(super) expires: Timestamp,
    #[serde(default)]
    pub(super) is_test: bool,
    #[serde(default)]
    pub(super) destination: String,
}

impl Attempt {
    /// With the path of the page to show afterwards.
    pub fn leading_to(self, app: &Wardroom, next: &str) -> Self {
        Self { destination: destination::seal(app, next), ..self }
    }

    /// Empty if there is none.
    pub fn next(&self, app: &Wardroom) -> String {
        destination::open(app, &self.destination)
    }

    pub fn is_answered_by(&self, answer: &Answer) -> bool {
        self.secrets.state == answer.state
    }

    pub fn is_test(&self) -> bool {
        self.is_test
    }
}

/// What the browser brings back from the provider.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct Answer {
    pub state: String,
    pub code: String,
    /// With its description, if it has one.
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
    let (url, secrets) = relying_party(&tenant, &provider).await?.authorize(address::scope(&provider))?;
    let (generation, expires) = (provider.generation, tenant.now.plus(ATTEMPT_MINUTES * 60));
    Ok((url, Attempt { generation, secrets, expires, is_test: false, destination: String::new() }))
}

pub async fn finish(
    app: &Wardroom,
    slug: &str,
    attempt: Option<Attempt>,
    answer: &Answer,
) -> Result<SsoSignIn> {
    let (tenant, provider, party, grant) =
        redeem(app, slug, attempt.filter(|it| !it.is_test), answer).await?;
    let member = match linked_member(&tenant, &grant.subject).await? {
        Some(member) => member,
        None => {
            let mut said =
                Said { provider: &provider, id_token: &grant.claims, user_info: Default::default() };
            if said.needs_user_info() {
                said.user_info = party.user_info(&grant).await?;
            }
            let address = said.address().map_err(|problem| {
                Problem::forbidden(format!("{problem} An admin can see why with the test under Connections."))
            })?;
            link(&tenant, &provider, &grant.subject, &address).await?
        }
    };
    Ok(SsoSignIn { generation: provider.generation, member, expires: app.now().plus(SIGN_IN_HOURS * 3_600) })
}

fn stale() -> Problem {
    Problem::conflict("This sign-in was not begun in this browser, or took too long. Begin again.")
}

/// Checks the answer against the attempt, and has the provider confirm it.
pub(super) async fn redeem(
    app: &Wardroom,
    slug: &str,
    attempt: Option<Attempt>,
    answer: &Answer,
) -> Result<(Tenant, sso_provider::Model, RelyingParty, Grant)> {
    let (tenant, provider) = offered(app, slug).await?;
    let is_awaited = |it: &Attempt| {
        it.generation == provider.generation && it.is_answered_by(answer) && tenant.now < it.expires
    };
    let attempt = attempt.filter(is_awaited).ok_or_else(stale)?;
    if answer.code.is_empty() || !answer.error.is_empty() {
        let said = text::sanitized(&answer.error, 600, false);
        return Err(Problem::forbidden(format!("The provider did not sign you in. It said “{said}”.")).into());
    }
    let party = relying_party(&tenant, &provider).await?;
    let grant = party.redeem(&answer.code, attempt.secrets).await?;
    text::line("subject", "subject from the provider", &grant.subject, SETTING_LIMIT / 2)?;
    Ok((tenant, provider, party, grant))
}

pub(super) async fn linked_member(tenant: &Tenant, subject: &str) -> Result<Option<Uuid>> {
    let link = tenant.find(sso_link::Entity).filter(sso_link::Column::Subject.eq(subject));
    Ok(link.one(&tenant.db).await?.map(|link| link.member_id))
}

/// The member whom a first sign-in with this address is for.
pub(super) async fn unlinked_member(tenant: &Tenant, email: &Email) -> Result<member::Model> {
    let organization = &tenant.organization.name;
    let member = scim::member_known_as(tenant, email).await?.ok_or_else(|| {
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
    Ok(member)
}

/// Links a first sign-in to a member by address. Later sign-ins match the provider's subject id, so that someone
/// who inherits the address does not inherit the membership.
async fn link(tenant: &Tenant, provider: &sso_provider::Model, subject: &str, email: &Email) -> Result<Uuid> {
    let tx = Transaction::begin_as_non_member(&tenant.app, tenant.id(), audit::SYSTEM).await?;
    super::provider(&tx).await?.filter(|now| now == provider).ok_or_else(stale)?;
    if let Some(meanwhile) = linked_member(&tx, subject).await? {
        return Ok(meanwhile);
    }
    let member = unlinked_member(&tx, email).await?;
    let row = sso_link::Model { organization_id: tx.id(), member_id: member.id, subject: subject.to_owned() };
    insert(tx.writer(), &[row]).await?;
    let event = Event::new(
        EventKind::SsoLinked { member: MemberId(member.id) },
        format!("{} first signed in through single sign-on", member.in_words()),
    );
    tx.with_author(&member.name).commit(event).await?;
    Ok(member.id)
}

async fn offered(app: &Wardroom, slug: &str) -> Result<(Tenant, sso_provider::Model)> {
    let none = || {
        let message = format!("No organization {} has single sign-on.", text::quoted(slug));
        Problem::new(ProblemKind::NotFound, message).with_remedy("Sign in another way", "/login")
    };
    let tenant = Tenant::by_slug(app, slug).await?.ok_or_else(none)?;
    let provider = provider(&tenant).await?.ok_or_else(none)?;
    tenant.check_not_shut_to_outsider()?;
    Ok((tenant, provider))
}

async fn relying_party(tenant: &Tenant, provider: &sso_provider::Model) -> Result<RelyingParty> {
    let secret = credentials::unseal(tenant, tenant.id(), &provider.sealed_secret)?;
    let client = Client { id: provider.client_id.clone(), secret, redirect_url: redirect_url(tenant) };
    Ok(RelyingParty::discover(&tenant.app, &provider.issuer, client).await?)
}

/// `None` if the SSO sign-in has expired, or is not for this organization's present provider and members. Asking
/// for a second factor is the provider's task.
pub(crate) async fn enter_by_sso(app: &Wardroom, slug: &str, sign_in: SsoSignIn) -> Result<Option<Actor>> {
    let tenant = Tenant::by_slug(app, slug).await?;
    let Some(tenant) = tenant.filter(|tenant| tenant.now < sign_in.expires) else { return Ok(None) };
    let member = tenant.index().await?.people.members.with_id(sign_in.member).map(|member| member.row.id);
    let provider = provider(&tenant).await?.filter(|provider| provider.generation == sign_in.generation);
    let Some((member, provider)) = member.zip(provider) else { return Ok(None) };
    tenant.check_not_shut()?;
    let actor = Actor {
        authentication: Authentication::Sso { sponsor: provider.sponsor_id },
        ..Actor::of_member(tenant, member).await?
    };
    bookkeeping::note_activity(&actor).await;
    Ok(Some(actor))
}
