//! The address by which a first sign-in finds its member, and whether the provider vouches for it.

use serde_json::Value;
use wardroom_domain::{Problem, accounts::Email, sso::EMAIL_CLAIM, text};

use super::token::{Claims, GOOGLE, text_of};
use crate::storage::tables::sso_provider;

/// What the provider has said of one person.
pub(super) struct Said<'a> {
    pub provider: &'a sso_provider::Model,
    pub id_token: &'a Claims,
    pub user_info: Claims,
}

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Verified,
    /// Many company directories say nothing, since only their admins can set an address.
    Silent,
    /// With the reason.
    Unverified(&'static str),
}

/// Other claims than `email` come under `profile`, which not every client may ask for.
pub(super) fn scope(provider: &sso_provider::Model) -> &'static str {
    if provider.address_claim == EMAIL_CLAIM { "openid email" } else { "openid email profile" }
}

impl Said<'_> {
    pub fn sources(&self) -> [&Claims; 2] {
        [self.id_token, &self.user_info]
    }

    pub fn claimed(&self) -> Option<String> {
        self.sources().into_iter().find_map(|claims| text_of(claims, &self.provider.address_claim))
    }

    /// Whether the ID token leaves something open that userinfo may settle, as Okta's does.
    pub fn needs_user_info(&self) -> bool {
        let is_email = self.claimed().is_some() && self.provider.address_claim == EMAIL_CLAIM;
        self.claimed().is_none()
            || (is_email && !self.provider.trust_unverified && self.verdict() == Verdict::Silent)
    }

    /// A provider's word is about its `email`. It says nothing of another claim, unless that has the same value.
    pub fn verdict(&self) -> Verdict {
        let claimed = self.claimed().map(|address| address.to_lowercase());
        let is_about_it = |claims: &&Claims| match text_of(claims, EMAIL_CLAIM) {
            Some(email) => Some(email.to_lowercase()) == claimed,
            None => self.provider.address_claim == EMAIL_CLAIM,
        };
        let sources: Vec<&Claims> = self.sources().into_iter().filter(is_about_it).collect();
        let says = |name: &str, answer: bool| {
            sources
                .iter()
                .filter_map(|claims| claims.get(name))
                .any(|it| !it.is_null() && is_true(it) == answer)
        };
        let is_googles_own =
            claimed.as_ref().is_some_and(|it| it.ends_with("@gmail.com") || it.ends_with("@googlemail.com"))
                || text_of(self.id_token, "hd").is_some();
        match () {
            () if says("email_verified", false) => Verdict::Unverified("it says email_verified: false"),
            () if says("xms_edov", false) => Verdict::Unverified("it says xms_edov: false"),
            () if self.provider.issuer == GOOGLE && !is_googles_own => Verdict::Unverified(
                "this is a private Google account, without hd, and not one of a Workspace",
            ),
            () if says("email_verified", true) || says("xms_edov", true) => Verdict::Verified,
            () => Verdict::Silent,
        }
    }

    /// The address, if the organization's settings accept it.
    pub fn address(&self) -> Result<Email, Problem> {
        let claim = &self.provider.address_claim;
        let claimed = self.claimed().ok_or_else(|| {
            Problem::forbidden(format!("The provider sent no address in the claim “{claim}”."))
        })?;
        let email = Email::parse("email", &claimed).map_err(|_| {
            Problem::forbidden(format!(
                "The provider’s claim “{claim}” is {}, which is no address.",
                text::quoted(&claimed)
            ))
        })?;
        match self.verdict() {
            Verdict::Unverified(reason) if !self.provider.trust_unverified => Err(Problem::forbidden(
                format!("The provider has not verified the address {email}: {reason}."),
            )),
            _ => Ok(email),
        }
    }
}

fn is_true(value: &Value) -> bool {
    let text = value.as_str().map_or_else(|| value.to_string(), str::to_lowercase);
    text == "true" || text == "1"
}

#[cfg(test)]
mod tests {
    use serde_json::json;
    use uuid::Uuid;

    use super::*;

    /// A stand-in cannot have Google's issuer, so this is tested here.
    #[test]
    fn google_vouches_only_for_a_workspace_or_a_gmail_address() {
        let provider = sso_provider::Model {
            organization_id: Uuid::nil(),
            issuer: GOOGLE.to_owned(),
            client_id: String::new(),
            sealed_secret: String::new(),
            generation: Uuid::nil(),
            sponsor_id: Uuid::nil(),
            address_claim: EMAIL_CLAIM.to_owned(),
            trust_unverified: false,
        };
        for (email, domain, accepted) in [
            ("ann@acme.example", Some("acme.example"), true),
            ("ann@gmail.com", None, true),
            ("ann@acme.example", None, false),
        ] {
            let claims = json!({ "email": email, "email_verified": true, "hd": domain });
            let said =
                Said { provider: &provider, id_token: claims.as_object().unwrap(), user_info: Claims::new() };
            assert_eq!(said.address().is_ok(), accepted, "{claims}");
        }
    }
}
