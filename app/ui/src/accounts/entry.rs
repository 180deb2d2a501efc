//! The ways in.

use wardroom_domain::accounts::PASSWORD_MINIMUM;

use crate::{page::Session, prelude::*};

/// Where the visitor belongs if they are signed in: their first organization, or their account.
#[server(endpoint = "accounts/start", input = Json)]
async fn find_start() -> Result<Option<String>, Failure> {
    match Visit::current()?.account_if_signed_in().await? {
        Some(account) => Ok(Some(start_of(&account).await?)),
        None => Ok(None),
    }
}

#[cfg(feature = "ssr")]
async fn start_of(account: &service::accounts::Account) -> Result<String, Failure> {
    let organizations = account.summary().await?.organizations;
    Ok(organizations.first().map_or_else(|| "/account".to_owned(), |first| paths::home(&first.slug)))
}

#[server(endpoint = "accounts/sign-up")]
async fn sign_up(
    name: String,
    email: String,
    password: String,
    organization: String,
) -> Result<Done, Failure> {
    let visit = Visit::current()?;
    let form = service::accounts::SignUp {
        name: &name,
        email: &email,
        password: &password,
        organization: &organization,
    };
    let (identity, slug) = service::accounts::sign_up(&visit.app, visit.client, form).await?;
    visit.sign_in(identity).await?;
    Ok(Done::saying("Your organization is ready.").then_reload(paths::home(&slug)))
}

#[server(endpoint = "accounts/sign-in")]
async fn sign_in(email: String, password: String, #[server(default)] next: String) -> Result<Done, Failure> {
    let visit = Visit::current()?;
    let identity = service::accounts::sign_in(&visit.app, visit.client, &email, &password).await?;
    visit.sign_in(identity).await?;
    let target = match paths::local(&next) {
        Some(next) => next.to_owned(),
        None => start_of(&service::accounts::Account::resume(&visit.app, identity).await?).await?,
    };
    Ok(Done::default().then_reload(target))
}

pub fn start_page() -> AnyView {
    page(|_| find_start(), |_, start| redirect(start.unwrap_or_else(|| "/login".to_owned())))
}

pub fn sign_up_page() -> AnyView {
    page(|_| async { Ok(()) }, sign_up_form)
}

pub fn sign_in_page() -> AnyView {
    page(|_| async { Ok(()) }, sign_in_form)
}

fn sign_up_form(_: &Place, (): ()) -> AnyView {
    view! {
        <Standalone>
            <div class="panel">
                <PageHeader title="Create your organization" about="You will be its first member, and its admin." />
                <Form id="sign-up" action=SignUp::PATH>
                    <Field name="name" label="Your name" autocomplete="name" autofocus=true />
                    <Field name="email" label="Email address" kind="email" autocomplete="username" />
                    <NewPassword label="Password" />
                    <Field name="organization" label="Organization" autocomplete="organization" />
                    <Submit label="Create organization" />
                </Form>
            </div>
            <p class="aside">"Already have an account? " <a href="/login">"Sign in"</a></p>
        </Standalone>
    }
    .into_any()
}

fn sign_in_form(place: &Place, (): ()) -> AnyView {
    let next = place.get("next").to_owned();
    let demo = Session::current().demo.then(|| {
        view! { <Callout tone=Tone::Accent>"This is a demo. " <a href="/demo" rel="external">"Sign in with one click"</a></Callout> }
    });
    view! {
        <Standalone>
            <div class="panel">
                <PageHeader title="Sign in" about="Welcome back." />
                {demo}
                <Form id="sign-in" action=SignIn::PATH>
                    <Hidden name="next" value=next />
                    <Field name="email" label="Email address" kind="email" autocomplete="username" autofocus=true />
                    <Field name="password" label="Password" kind="password" autocomplete="current-password" />
                    <Submit label="Sign in" />
                </Form>
            </div>
            <p class="aside">"New to Wardroom? " <a href="/signup">"Create an organization"</a></p>
        </Standalone>
    }
    .into_any()
}

#[component]
pub fn NewPassword(label: &'static str) -> impl IntoView {
    let hint = format!("At least {PASSWORD_MINIMUM} characters.");
    view! { <Field name="password" label kind="password" autocomplete="new-password" hint /> }
}
