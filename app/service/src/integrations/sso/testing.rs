//! An admin's test of the provider: a whole sign-in that signs nobody in and links nobody.

use std::net::IpAddr;

use wardroom_domain::{
    accounts::Email,
    sso::{ArrivedClaim, EMAIL_CLAIM, TestReport},
    text,
};

use super::{
    Answer, Attempt,
    address::{Said, Verdict},
    settings::require_admin,
    signing_in::{self, linked_member, unlinked_member},
    token::text_of,
};
use crate::{Actor, Error, Result, kernel::load};

/// The most claims that a report shows from each source.
const SHOWN: usize = 100;

/// Returns the provider's URL, to send the browser to.
pub async fn begin_test(actor: &Actor, client: IpAddr) -> Result<(String, Attempt)> {
    require_admin(actor).await?;
    let (url, attempt) = signing_in::begin(&actor.app, client, actor.slug()).await?;
    Ok((url, Attempt { is_test: true, ..attempt }))
}

pub async fn finish_test(actor: &Actor, attempt: Attempt, answer: &Answer) -> Result<TestReport> {
    require_admin(actor).await?;
    let failed = |problem: String, advice: Vec<String>, claims| TestReport {
        works: false,
        outcome: problem,
        advice,
        claims,
    };
    let (_, provider, party, grant) =
        match signing_in::redeem(&actor.app, actor.slug(), Some(attempt), answer).await {
            Ok(redeemed) => redeemed,
            Err(Error::Refused(problem)) => {
                return Ok(failed(problem.message, vec![REGISTRATION.to_owned()], Vec::new()));
            }
            Err(failure) => return Err(failure),
        };
    let mut said = Said { provider: &provider, id_token: &grant.claims, user_info: Default::default() };
    match party.user_info(&grant).await {
        Ok(claims) => said.user_info = claims,
        Err(problem) if said.needs_user_info() => {
            return Ok(failed(problem.message, advice(&said), arrived(&said)));
        }
        Err(_) => {}
    }
    let (mut advice, claims) = (advice(&said), arrived(&said));
    let by_address = match said.address() {
        Ok(address) => unlinked_member(actor, &address).await,
        Err(problem) => Err(problem.into()),
    };
    let outcome = match (linked_member(actor, &grant.subject).await?, by_address) {
        (Some(member), _) => {
            let member = load::member(actor, wardroom_domain::MemberId(member)).await?;
            format!(
                "This person signs in as {}, to whom an earlier sign-in has linked them.",
                member.in_words()
            )
        }
        (None, Ok(member)) => format!("This person would sign in as {}.", member.in_words()),
        (None, Err(Error::Refused(problem))) => {
            advice.extend(said.address().is_ok().then(|| MEMBERSHIP.to_owned()));
            return Ok(failed(problem.message, advice, claims));
        }
        (None, Err(failure)) => return Err(failure),
    };
    Ok(TestReport { works: true, outcome, advice, claims })
}

const REGISTRATION: &str = "Compare the issuer URL, the client id, the client secret and the redirect URI with the application at the provider, and check that this person is assigned to it.";
const MEMBERSHIP: &str = "Single sign-on creates no members: invite this person or add them by SCIM, or set “Address claim” to a claim that has their address here. If they have a new account at the provider, use “End all sign-ins”.";

/// Which setting to change.
fn advice(said: &Said) -> Vec<String> {
    let has_address = said.claimed().is_some_and(|claimed| Email::parse("email", &claimed).is_ok());
    let words = match said.verdict() {
        _ if !has_address => {
            let with_address = |claims: &super::token::Claims| {
                let is_address = |name: &&String| text_of(claims, name).is_some_and(|it| Email::parse("email", &it).is_ok());
                claims.keys().filter(is_address).map(|name| text::quoted(name)).collect::<Vec<_>>()
            };
            let mut others: Vec<String> = said.sources().into_iter().flat_map(with_address).collect();
            others.sort();
            others.dedup();
            match others.is_empty() {
                true => "Have the provider release the claim, or change “Address claim”: Entra ID has the user’s principal name in “preferred_username”, and AD FS in “upn”.".to_owned(),
                false => format!("Set “Address claim” to {}, if people cannot change that themselves.", text::some_of(&others, 5, "or")),
            }
        }
        Verdict::Unverified(_) if !said.provider.trust_unverified => {
            "Have the provider verify the address. If only its admins can set addresses, you can tick “Trust unverified addresses” instead.".to_owned()
        }
        Verdict::Unverified(_) => {
            "This address counts only because “Trust unverified addresses” is ticked. Whoever can choose their address at the provider can sign in as a member who has not signed in yet.".to_owned()
        }
        Verdict::Silent if said.provider.address_claim == EMAIL_CLAIM => {
            "The provider does not say whether the address is verified, so it is taken at its word. In Entra ID, add the optional claim “xms_edov” to the ID token.".to_owned()
        }
        Verdict::Silent | Verdict::Verified => return Vec::new(),
    };
    vec![words]
}

fn arrived(said: &Said) -> Vec<ArrivedClaim> {
    let mut arrived = Vec::new();
    for (claims, source) in said.sources().into_iter().zip(["ID token", "Userinfo"]) {
        arrived.extend(claims.iter().take(SHOWN).map(|(name, value)| ArrivedClaim {
            name: text::sanitized(name, 200, false),
            value: text::sanitized(&value.to_string(), 500, false),
            source: source.to_owned(),
        }));
    }
    arrived
}
