//! Configuring single sign-on. Whoever chooses the provider can sign in as any member, so only an admin may.

use sea_orm::{ColumnTrait, QueryFilter};
use serde_json::json;
use wardroom_domain::{
    Problem,
    outbound::SETTING_LIMIT,
    paths,
    privileges::Privilege,
    sso::{EMAIL_CLAIM, Provider, SsoPage},
    text,
};

use super::{
    protocol::{Client, DISCOVERY_PATH, RelyingParty},
    provider, redirect_url,
};
use crate::{
    Actor, Result,
    integrations::credentials,
    kernel::{
        audit::{Event, EventKind},
        transaction::Transaction,
    },
    storage::tables::{api_token, count, new_id, sso_link, sso_provider, upsert},
};

const PRIVILEGE: Privilege = Privilege::ViewCommunicationChannels;
/// In characters. AD FS names claims by URL.
const CLAIM_LIMIT: usize = 200;

pub struct Registration<'a> {
    pub issuer: &'a str,
    pub client_id: &'a str,
    pub secret: &'a str,
}

/// How a first sign-in finds its member.
#[derive(Clone, Copy)]
pub struct Matching<'a> {
    /// The claim that has the member's address; empty for `email`.
    pub address_claim: &'a str,
    pub trust_unverified: bool,
}

pub async fn page(actor: &Actor) -> Result<SsoPage> {
    actor.require(PRIVILEGE).await?;
    let linked = count(&actor.db, actor.find(sso_link::Entity)).await?;
    Ok(SsoPage {
        provider: provider(actor).await?.map(|row| Provider {
            issuer: row.issuer,
            client_id: row.client_id,
            address_claim: row.address_claim,
            trust_unverified: row.trust_unverified,
            linked,
        }),
        sign_in_url: format!("{}{}", actor.app.settings().public_url, paths::sso(actor.slug())),
        redirect_url: redirect_url(actor),
        required: actor.organization.require_sso,
        can_edit: actor.subjects().all(|subject| subject.is_admin(actor.now)),
    })
}

/// Stores the settings once the provider's discovery document has been read. A new issuer or client drops the links
/// to members, since its subject ids mean something else.
pub async fn configure(actor: &Actor, typed: Registration<'_>) -> Result<()> {
    configure_with(actor, typed, None).await
}

/// Like [`configure`]. Without `matching`, the same provider keeps its own. The secret may be empty for the same provider.
pub async fn configure_with(
    actor: &Actor,
    typed: Registration<'_>,
    matching: Option<Matching<'_>>,
) -> Result<()> {
    require_admin(actor).await?;
    let issuer = typed.issuer.trim().trim_end_matches(DISCOVERY_PATH);
    if actor.app.outbound().check("issuer", issuer).map(|url| url.query().or(url.fragment()).is_some())? {
        return Err(Problem::invalid("issuer", "An issuer has no query and no fragment.").into());
    }
    let client_id = text::line("client_id", "client id", typed.client_id, SETTING_LIMIT)?;
    let (present, mut matching) = (provider(actor).await?, matching);
    if let Some(row) = &present {
        actor.shown.check("issuer", issuer, &row.issuer)?;
        actor.shown.check("client_id", &client_id, &row.client_id)?;
        if let Some(typed) = &mut matching {
            actor.shown.check("address_claim", typed.address_claim, &row.address_claim)?;
            typed.trust_unverified =
                actor.shown.merge_tick("trust_unverified", typed.trust_unverified, row.trust_unverified);
        }
    }
    let stored = present.filter(|row| row.issuer == issuer && row.client_id == client_id);
    let secret = match stored.as_ref().filter(|_| typed.secret.is_empty()) {
        Some(row) => credentials::unseal(actor, actor.id(), &row.sealed_secret)?,
        None => credentials::check_secret("secret", typed.secret).map(|()| typed.secret.to_owned())?,
    };
    let (address_claim, trust_unverified) = match (matching, stored) {
        (Some(Matching { address_claim, trust_unverified }), _) => {
            let claim = if address_claim.trim().is_empty() { EMAIL_CLAIM } else { address_claim };
            (text::line("address_claim", "claim", claim, CLAIM_LIMIT)?, trust_unverified)
        }
        (None, Some(row)) => (row.address_claim, row.trust_unverified),
        (None, None) => (EMAIL_CLAIM.to_owned(), false),
    };
    if let Some(problem) = actor.unconfirmed("set up single sign-on").await? {
        return Err(problem.into());
    }
    let client = Client { id: client_id.clone(), secret: secret.clone(), redirect_url: redirect_url(actor) };
    let party = RelyingParty::discover(&actor.app, issuer, client).await?;
    party.check_keys().await?;
    let issuer = party.issuer;

    let tx = begin(actor).await?;
    let sponsor_id = tx.responsible_account();
    let before = provider(&tx).await?;
    let same = before.as_ref().filter(|row| row.issuer == issuer && row.client_id == client_id);
    if same.is_none() {
        delete_links_and_tokens(&tx).await?;
    }
    let row = sso_provider::Model {
        organization_id: tx.id(),
        sealed_secret: tx.app.secret_key()?.seal(tx.id(), secret.as_bytes())?,
        generation: same.map_or_else(new_id, |row| row.generation),
        sponsor_id,
        issuer,
        client_id,
        address_claim,
        trust_unverified,
    };
    let snapshot = |row: &sso_provider::Model| {
        json!({
            "issuer": row.issuer,
            "client_id": row.client_id,
            "address_claim": row.address_claim,
            "trust_unverified": row.trust_unverified,
        })
    };
    let event = Event::new(EventKind::SsoConfigured, format!("Set up single sign-on with {}", row.issuer))
        .before(before.as_ref().map(snapshot).unwrap_or_default())
        .after(snapshot(&row));
    upsert(tx.writer(), &[row]).await?;
    tx.commit(event).await
}

/// Admins can still use their own credentials, so a provider that is down locks nobody out for good.
pub async fn set_required(actor: &Actor, on: bool) -> Result<()> {
    let mut tx = begin(actor).await?;
    required_provider(&tx).await?;
    let summary = if on { "Made single sign-on required" } else { "Made single sign-on optional" };
    let event = Event::new(EventKind::SsoRequired, summary)
        .before(json!({ "required": tx.organization.require_sso }))
        .after(json!({ "required": on }));
    tx.edit_organization(|row| row.require_sso = on).await?;
    tx.commit(event).await
}

/// Ends every sign-in through the provider. Each member is matched by address again.
pub async fn forget_links(actor: &Actor) -> Result<()> {
    let tx = begin(actor).await?;
    upsert(tx.writer(), &[sso_provider::Model { generation: new_id(), ..required_provider(&tx).await? }])
        .await?;
    delete_links_and_tokens(&tx).await?;
    tx.commit(Event::new(EventKind::SsoReset, "Ended every sign-in through single sign-on")).await
}

pub async fn remove(actor: &Actor) -> Result<()> {
    let mut tx = begin(actor).await?;
    let summary = format!("Removed single sign-on with {}", required_provider(&tx).await?.issuer);
    erase(&mut tx).await?;
    tx.commit(Event::new(EventKind::SsoRemoved, summary)).await
}

pub(crate) async fn erase(tx: &mut Transaction) -> Result<()> {
    delete_links_and_tokens(tx).await?;
    tx.delete(sso_provider::Entity).exec(tx.writer()).await?;
    tx.edit_organization(|row| row.require_sso = false).await
}

/// Deletes all that depends on the provider: the links from its subjects to members, and the API tokens that were
/// made under an SSO sign-in.
async fn delete_links_and_tokens(tx: &Transaction) -> Result<()> {
    tx.delete(sso_link::Entity).exec(tx.writer()).await?;
    tx.delete(api_token::Entity).filter(api_token::Column::SponsorId.is_not_null()).exec(tx.writer()).await?;
    Ok(())
}

async fn begin(actor: &Actor) -> Result<Transaction> {
    Ok(Transaction::begin_if(actor, require_admin).await?.0)
}

pub(super) async fn require_admin(actor: &Actor) -> Result<()> {
    actor.require(PRIVILEGE).await?;
    actor.check_not_impersonating()?;
    if actor.subject.is_admin(actor.now) {
        return Ok(());
    }
    Err(actor
        .refusal(
            "Only an admin can change single sign-on, since the provider can sign in as anyone.".to_owned(),
        )
        .await?
        .into())
}

async fn required_provider(actor: &Actor) -> Result<sso_provider::Model> {
    Ok(provider(actor).await?.ok_or_else(|| Problem::conflict("Single sign-on is not set up."))?)
}
