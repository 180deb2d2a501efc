//! Signing up, and signing in with a password, a second factor or a passkey.

use wardroom_domain::accounts::PASSWORD_MINIMUM;

use crate::{page::TabState, prelude::*};

/// Session keys for the server's state of a sign-in that is under way.
#[cfg(feature = "ssr")]
const CHALLENGE_KEY: &str = "challenge";
#[cfg(feature = "ssr")]
const PASSKEY_KEY: &str = "passkey-sign-in";

/// Where the visitor belongs if they are signed in: their first organization, or their account.
#[server(endpoint = "accounts/start", input = Json)]
async fn find_start() -> Result<Option<String>, Failure> {
    let context = RequestContext::current()?;
    match context.account_if_signed_in().await? {
        Some(account) => Ok(Some(start_of(&account).await?)),
        None => Ok(context.first_sso_actor().await?.map(|actor| paths::home(actor.slug()))),
    }
}

#[cfg(feature = "ssr")]
async fn start_of(account: &service::accounts::Account) -> Result<String, Failure> {
    Ok(account.first_organization().await?.map_or_else(|| "/account".to_owned(), |slug| paths::home(&slug)))
}

/// Signs in and leads to `next`, or leads to the second step first.
#[cfg(feature = "ssr")]
pub(super) async fn enter(
    context: &RequestContext,
    entry: service::accounts::PasswordOutcome,
    next: &str,
    done: Done,
) -> Result<Done, Failure> {
    use service::accounts::{Account, PasswordOutcome};

    let target = match (entry, paths::local(next)) {
        (PasswordOutcome::SecondStep(challenge), next) => {
            context.set_session_value(CHALLENGE_KEY, challenge).await?;
            PageUrl::link("/login/second-step", [("next", next.unwrap_or_default())])
        }
        (PasswordOutcome::SignedIn(identity), next) => {
            context.sign_in(identity).await?;
            match next {
                Some(next) => next.to_owned(),
                None => start_of(&Account::resume(&context.app, identity).await?).await?,
            }
        }
    };
    Ok(done.then_reload(target))
}

/// Why nobody can sign up, if that is so.
#[server(endpoint = "accounts/sign-up-state", input = Json)]
async fn sign_up_obstacle() -> Result<Option<wardroom_domain::Problem>, Failure> {
    Ok(RequestContext::current()?.app.settings().check_sign_up_open().err())
}

#[server(endpoint = "accounts/sign-up")]
async fn sign_up(
    name: String,
    email: String,
    password: String,
    organization: String,
    #[server(default)] next: String,
) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    let form = service::accounts::SignUp {
        name: &name,
        email: &email,
        password: &password,
        organization: &organization,
    };
    let (identity, slug) = service::accounts::sign_up(&context.app, context.client, form).await?;
    context.sign_in(identity).await?;
    // A new account is in no other organization, so only an invitation is worth going back to.
    let invitation = paths::local(&next).filter(|next| next.starts_with(&paths::invite("")));
    Ok(Done::saying("Your organization is ready.")
        .then_reload(invitation.map_or_else(|| paths::home(&slug), str::to_owned)))
}

#[server(endpoint = "accounts/sign-in")]
async fn sign_in(email: String, password: String, #[server(default)] next: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    enter(
        &context,
        service::accounts::sign_in(&context.app, context.client, &email, &password).await?,
        &next,
        Done::default(),
    )
    .await
}

#[server(endpoint = "accounts/second-step")]
async fn pass_second_step(code: String, #[server(default)] next: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    let identity =
        service::accounts::pass_challenge(&context.app, context.session_value(CHALLENGE_KEY).await?, &code)
            .await?;
    enter(&context, service::accounts::PasswordOutcome::SignedIn(identity), &next, Done::default()).await
}

#[server(endpoint = "accounts/begin-passkey-sign-in")]
async fn begin_passkey_sign_in() -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    let (options, state) = service::accounts::passkeys::begin_sign_in(&context.app, context.client).await?;
    context.set_session_value(PASSKEY_KEY, state).await?;
    Ok(Done::asking_for_passkey(options, false, FinishPasskeySignIn::PATH))
}

#[server(endpoint = "accounts/finish-passkey-sign-in")]
async fn finish_passkey_sign_in(answer: String, #[server(default)] next: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    let (challenge, begun) = (context.session_value(CHALLENGE_KEY).await?, context.take(PASSKEY_KEY).await?);
    let identity =
        service::accounts::passkeys::finish_sign_in_after(&context.app, challenge, begun, &answer).await?;
    enter(&context, service::accounts::PasswordOutcome::SignedIn(identity), &next, Done::default()).await
}

pub fn start_page() -> AnyView {
    page(|_| find_start(), |_, start| redirect(start.unwrap_or_else(|| "/login".to_owned())))
}

pub fn sign_up_page() -> AnyView {
    page(|_| async { sign_up_obstacle().await?.map_or(Ok(()), |closed| Err(closed.into())) }, sign_up_form)
}

pub fn sign_in_page() -> AnyView {
    page(|_| async { Ok(sign_up_obstacle().await?.is_none()) }, sign_in_form)
}

pub fn second_step_page() -> AnyView {
    page(|_| async { Ok(()) }, second_step_form)
}

fn sign_up_form(url: &PageUrl, (): ()) -> AnyView {
    let (next, sign_in) = (url.get("next").to_owned(), url.onward("/login"));
    view! {
        <Standalone>
            <div class="panel">
                <PageHeader
                    title="Create your organization"
                    about="You will be its first member, and its admin."
                />
                <Form id="sign-up" action=SignUp::PATH>
                    <Hidden name="next" value=next />
                    <Field name="name" label="Your name" autocomplete="name" autofocus=true />
                    <Field name="email" label="Email address" kind="email" autocomplete="username" />
                    <NewPassword label="Password" />
                    <Field name="organization" label="Organization" autocomplete="organization" />
                    <Submit label="Create organization" />
                </Form>
            </div>
            <p class="aside">"Already have an account? " <a href=sign_in>"Sign in"</a></p>
        </Standalone>
    }
    .into_any()
}

fn sign_in_form(url: &PageUrl, can_sign_up: bool) -> AnyView {
    let (next, passkey) = (url.get("next").to_owned(), passkey_button(url));
    let demo = TabState::current().demo.then(|| {
        view! {
            <Callout tone=Tone::Accent>
                "This is a demo. " <a href="/demo" rel="external">
                    "Sign in with one click"
                </a>
            </Callout>
        }
    });
    let [provider, forgotten, sign_up] =
        ["/login/sso", "/forgot-password", "/signup"].map(|path| url.onward(path));
    let about =
        if url.get("after") == "deletion" { "Your account has been deleted." } else { "Welcome back." };
    view! {
        <Standalone>
            <div class="panel">
                <PageHeader title="Sign in" about />
                {demo}
                <Form id="sign-in" action=SignIn::PATH>
                    <Hidden name="next" value=next />
                    <Field
                        name="email"
                        label="Email address"
                        kind="email"
                        autocomplete="username"
                        autofocus=true
                    />
                    <Field name="password" label="Password" kind="password" autocomplete="current-password" />
                    <Submit label="Sign in" />
                </Form>
                {passkey}
                <a class="button" href=provider>
                    <Icon icon=icons::LuBuilding2 />
                    "Use single sign-on"
                </a>
                <p class="aside">
                    <a href=forgotten>"Forgot your password?"</a>
                </p>
            </div>
            {can_sign_up
                .then(|| {
                    view! {
                        <p class="aside">"New to Wardroom? " <a href=sign_up>"Create an organization"</a></p>
                    }
                })}
        </Standalone>
    }
    .into_any()
}

fn second_step_form(url: &PageUrl, (): ()) -> AnyView {
    let (next, passkey) = (url.get("next").to_owned(), passkey_button(url));
    view! {
        <Standalone>
            <div class="panel">
                <PageHeader title="One more step" about="Your account has a second factor." />
                <Form id="second-step" action=PassSecondStep::PATH>
                    <Hidden name="next" value=next />
                    <Field
                        name="code"
                        label="Code"
                        hint="From your authenticator app, or one of your recovery codes."
                        autocomplete="one-time-code"
                        autofocus=true
                    />
                    <Submit label="Continue" />
                </Form>
                {passkey}
            </div>
        </Standalone>
    }
    .into_any()
}

fn passkey_button(url: &PageUrl) -> AnyView {
    let next = url.get("next").to_owned();
    view! {
        <div class="hydrated">
            <Form id="passkey" action=BeginPasskeySignIn::PATH>
                <Hidden name="next" value=next />
                <Submit label="Use a passkey" tone=Tone::Plain icon=icons::LuKeyRound />
            </Form>
        </div>
    }
    .into_any()
}

#[component]
pub fn NewPassword(label: &'static str) -> impl IntoView {
    let hint =
        format!("At least {PASSWORD_MINIMUM} characters, and hard to guess: a few unrelated words do well.");
    view! { <Field name="password" label kind="password" autocomplete="new-password" hint /> }
}
