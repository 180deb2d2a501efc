//! Setting up single sign-on.

use wardroom_domain::sso::{Provider, SIGN_IN_HOURS, SsoPage};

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
    secret: String,
) -> Result<Done, Failure> {
    let typed = service::sso::Registration { issuer: &issuer, client_id: &client_id, secret: &secret };
    service::sso::configure(&*actor(&slug).await?, typed).await?;
    Ok(Done::saying("Saved the provider. Try it before you require it."))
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
    if let Some(Provider { issuer, client_id, linked }) = provider.clone() {
        known.extend([
            ("Issuer", issuer),
            ("Client id", client_id),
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
            <Form id="provider" action=ConfigureSso::PATH>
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
    let (issuer, client_id) =
        present.map(|provider| (provider.issuer, provider.client_id)).unwrap_or_default();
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
                hint="It is stored encrypted, and never shown."
            />
        </div>
    }
    .into_any()
}

fn controls(url: &PageUrl, provider: Provider) -> AnyView {
    view! {
        <div class="actions">
            <a class="button" href=paths::sso(&url.slug) rel="external">
                "Try it"
            </a>
            <DialogButton opens="provider" label="Edit" icon=icons::LuPencil />
            <DialogButton opens="reset" label="End all sign-ins" />
            <DialogButton opens="remove" label="Remove" icon=icons::LuUnplug />
        </div>
        <Dialog id="provider" title="Edit the provider" action=ConfigureSso::PATH>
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
