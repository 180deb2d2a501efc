//! Setting up single sign-on.

use wardroom_domain::sso::{EMAIL_CLAIM, Provider, SIGN_IN_HOURS, SsoPage};

use crate::{
    connections::{facts, section_header},
    prelude::*,
};

#[server(endpoint = "sso/page", input = Json)]
async fn load_sso(slug: String) -> Result<SsoPage, Failure> {
    Ok(service::sso::page(&*actor(&slug).await?).await?)
}

#[server(endpoint = "sso/configure")]
async fn configure_sso(
    slug: String,
    issuer: String,
    client_id: String,
    #[server(default)] secret: String,
    address_claim: Option<String>,
    #[server(default)] trust_unverified: bool,
) -> Result<Done, Failure> {
    let typed = service::sso::Registration { issuer: &issuer, client_id: &client_id, secret: &secret };
    let matching = (address_claim.is_some() || trust_unverified).then(|| service::sso::Matching {
        address_claim: address_claim.as_deref().unwrap_or_default(),
        trust_unverified,
    });
    service::sso::configure_with(&*actor(&slug).await?, typed, matching).await?;
    Ok(Done::saying("Saved the provider. Test it before you require it."))
}

#[server(endpoint = "sso/require")]
async fn require_sso(slug: String, on: bool) -> Result<Done, Failure> {
    service::sso::set_required(&*actor(&slug).await?, on).await?;
    Ok(Done::saying(if on { "Single sign-on is required now." } else { "Single sign-on is optional now." }))
}

#[server(endpoint = "sso/reset")]
async fn reset_sso(slug: String) -> Result<Done, Failure> {
    service::sso::forget_links(&*actor(&slug).await?).await?;
    Ok(Done::saying("Everyone has to sign in through the provider again."))
}

#[server(endpoint = "sso/remove")]
async fn remove_sso(slug: String) -> Result<Done, Failure> {
    service::sso::remove(&*actor(&slug).await?).await?;
    Ok(Done::saying("Removed single sign-on."))
}

pub fn settings_page() -> AnyView {
    page(|url| load_sso(url.slug), sso)
}

fn sso(
    url: &PageUrl,
    SsoPage { provider, sign_in_url, redirect_url, required, can_edit }: SsoPage,
) -> AnyView {
    let about = format!(
        "Members sign in through your OpenID Connect provider, for {SIGN_IN_HOURS} hours at a time. That opens this organization only, and asking for a second factor is the provider’s task."
    );
    let mut known = vec![("Redirect URI", redirect_url)];
    if let Some(Provider { issuer, client_id, linked, address_claim, trust_unverified }) = provider.clone() {
        known.extend([
            ("Issuer", issuer),
            ("Client id", client_id),
            ("Address claim", address_claim),
            ("Unverified addresses", if trust_unverified { "Trusted" } else { "Refused" }.to_owned()),
            ("Sign-in link", sign_in_url),
            ("Used by", text::count(linked, "member")),
        ]);
    }
    let requirement = (can_edit && provider.is_some()).then(|| requirement(required));
    let controls = match provider {
        _ if !can_edit => {
            let words = "Only an admin can change this, since the provider can sign in as anyone.";
            view! { <Callout>{words}</Callout> }.into_any()
        }
        None => view! {
            <Form id="provider" action=ConfigureSso::PATH edit=true>
                {fields(None)}
                <div class="actions">
                    <Submit label="Save" />
                </div>
            </Form>
        }
        .into_any(),
        Some(provider) => controls(url, provider),
    };
    view! {
        {section_header(url, ().into_any())}
        <Card title="Provider" about>
            {facts(known)}
            {controls}
        </Card>
        {requirement}
    }
    .into_any()
}

fn fields(present: Option<Provider>) -> AnyView {
    let is_stored = present.is_some();
    let hint = match is_stored {
        true => "Leave it empty to keep it, unless the issuer or the client changes.",
        false => "It is stored encrypted, and never shown.",
    };
    let (issuer, client_id, claim, trust) = match present {
        Some(it) => (it.issuer, it.client_id, it.address_claim, it.trust_unverified),
        None => (String::new(), String::new(), EMAIL_CLAIM.to_owned(), false),
    };
    view! {
        <Field
            name="issuer"
            label="Issuer URL"
            kind="url"
            value=issuer
            hint="Register a web application with the redirect URI at your provider, which then tells you these three."
        />
        <div class="columns">
            <Field name="client_id" label="Client id" value=client_id />
            <Field
                name="secret"
                label="Client secret"
                kind="password"
                autocomplete="new-password"
                hint
                optional=is_stored
            />
        </div>
        <Field
            name="address_claim"
            label="Address claim"
            value=claim
            optional=true
            hint="A first sign-in finds its member by this claim: usually email, or preferred_username for Entra ID and upn for AD FS. People must not be able to change it themselves."
        />
        <Check name="trust_unverified" value="true" checked=trust>
            <span class="name">"Trust unverified addresses"</span>
            <span class="detail">
                "For a provider that calls everyone unverified, as authentik does. Only if nobody can choose their own address there."
            </span>
        </Check>
    }
    .into_any()
}

fn controls(url: &PageUrl, provider: Provider) -> AnyView {
    view! {
        <div class="actions">
            <a class="button" href=format!("{}?test=1", paths::sso(&url.slug)) rel="external">
                "Test the sign-in"
            </a>
            <DialogButton opens="provider" label="Edit" icon=icons::LuPencil />
            <DialogButton opens="reset" label="End all sign-ins" />
            <DialogButton opens="remove" label="Remove" icon=icons::LuUnplug />
        </div>
        <Dialog id="provider" title="Edit the provider" action=ConfigureSso::PATH edit=true>
            {fields(Some(provider))}
            <DialogActions label="Save" />
        </Dialog>
        <Dialog id="reset" title="End all sign-ins through the provider?" action=ResetSso::PATH>
            <p>
                "Everyone signs in again, and is matched by address again. Tokens made after such a sign-in are revoked. Do this if someone has a new account at the provider."
            </p>
            <DialogActions label="End them" tone=Tone::Danger />
        </Dialog>
        <Dialog id="remove" title="Remove single sign-on?" action=RemoveSso::PATH>
            <p>
                "Every sign-in through the provider ends, and so do tokens made after one. Members without a password set one with “Forgot your password?”."
            </p>
            <DialogActions label="Remove" tone=Tone::Danger />
        </Dialog>
    }
    .into_any()
}

fn requirement(required: bool) -> AnyView {
    let (state, tone, label) = if required {
        ("Required", Tone::Good, "Make it optional")
    } else {
        ("Optional", Tone::Plain, "Require it")
    };
    view! {
        <Card
            title="Require single sign-on"
            about="Passwords and passkeys then no longer open this organization, from the next request on. Admins keep theirs, as the way back in."
        >
            <Form id="require" action=RequireSso::PATH>
                <Hidden name="on" value=(!required).to_string() />
                <div class="actions">
                    <Badge text=state tone />
                    <Submit label tone=Tone::Plain />
                </div>
            </Form>
        </Card>
    }
    .into_any()
}
