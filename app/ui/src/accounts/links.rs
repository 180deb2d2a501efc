//! Asking for a password reset, and the page behind every link about an account.

use wardroom_domain::accounts::{AccountLink, LinkPurpose, ResetEffects};

use super::NewPassword;
use crate::prelude::*;

/// The `act` of a reset that joins no organization.
const ALONE: &str = "alone";

#[server(endpoint = "accounts/request-reset")]
async fn request_reset(email: String, #[server(default)] next: String) -> Result<Done, Failure> {
    let (context, next) = (RequestContext::current()?, paths::local(&next).unwrap_or_default());
    service::accounts::links::request_reset_leading_to(&context.app, context.client, &email, next).await?;
    Ok(Done::default().then(PageUrl::link("/forgot-password", [("sent", "1"), ("next", next)])))
}

#[server(endpoint = "accounts/link", input = Json)]
async fn load_link(token: String) -> Result<AccountLink, Failure> {
    let context = RequestContext::current()?;
    Ok(service::accounts::links::open(&context.app, &token, context.account_if_signed_in().await?.as_deref())
        .await?)
}

#[server(endpoint = "accounts/reset-password")]
async fn reset_password(
    token: String,
    password: String,
    #[server(default)] keep_tokens: bool,
    join: Option<String>,
    #[server(default)] act: String,
    #[server(default)] next: String,
) -> Result<Done, Failure> {
    use service::accounts::links::{ResetChoices, reset_password_with};

    let context = RequestContext::current()?;
    let choices = ResetChoices { keep_tokens, join: if act == ALONE { Some("") } else { join.as_deref() } };
    let set = reset_password_with(&context.app, &token, &password, choices).await?;
    let done = Done::saying("Your new password is set.").with_details(super::ended(&set.ended));
    super::entry::enter(&context, set.outcome, &next, done).await
}

#[server(endpoint = "accounts/confirm-address")]
async fn confirm_address(token: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    let identity = service::accounts::links::confirm_address(&*context.account().await?, &token).await?;
    super::entry::enter(
        &context,
        service::accounts::PasswordOutcome::SignedIn(identity),
        "",
        Done::saying("Your address is confirmed."),
    )
    .await
}

pub fn forgotten_page() -> AnyView {
    page(|_| async { Ok(()) }, forgotten)
}

pub fn link_page() -> AnyView {
    page(|url| load_link(url.id), link)
}

fn forgotten(url: &PageUrl, (): ()) -> AnyView {
    let (next, back) = (url.get("next").to_owned(), url.onward("/login"));
    let content = match url.get("sent") {
        "" => view! {
            <Form id="reset" action=RequestReset::PATH>
                <Hidden name="next" value=next />
                <Field
                    name="email"
                    label="Email address"
                    kind="email"
                    autocomplete="username"
                    autofocus=true
                />
                <Submit label="Send the link" />
            </Form>
        }
        .into_any(),
        _ => {
            let words = "If that address has an account, a link is on its way to it.";
            view! { <Callout tone=Tone::Good>{words}</Callout> }.into_any()
        }
    };
    view! {
        <Standalone>
            <div class="panel">
                <PageHeader
                    title="Reset your password"
                    about="This also takes over an account that someone else made with your address."
                />
                {content}
            </div>
            <p class="aside">
                <a href=back>"Back to signing in"</a>
            </p>
        </Standalone>
    }
    .into_any()
}

fn link(url: &PageUrl, AccountLink { purpose, email, is_owner, reset, next }: AccountLink) -> AnyView {
    let (token, sign_in) = (url.id.clone(), PageUrl::link("/login", [("next", url.path.as_str())]));
    let title = match purpose {
        LinkPurpose::ResetPassword => "Choose a new password",
        LinkPurpose::VerifyAddress => "Confirm your address",
        LinkPurpose::ChangeAddress => "Confirm your new address",
    };
    let about = email.clone();
    let content = match (purpose, is_owner) {
        (LinkPurpose::ResetPassword, _) => reset_form(token, email, next, reset),
        (_, true) => view! {
            <Form id="confirm" action=ConfirmAddress::PATH>
                <Hidden name="token" value=token />
                <Submit label="Confirm the address" />
            </Form>
        }
        .into_any(),
        (_, false) => view! {
            <p>"Sign in to the account that asked for this link."</p>
            <a class="button accent" href=sign_in>
                "Sign in to confirm"
            </a>
            {(purpose == LinkPurpose::VerifyAddress)
                .then(|| {
                    view! {
                        <p class="hint">
                            "If you did not create it, " <a href="/forgot-password">"reset its password"</a>
                            " to make it yours alone."
                        </p>
                    }
                })}
        }
        .into_any(),
    };
    view! {
        <Standalone>
            <div class="panel">
                <PageHeader title about />
                {content}
            </div>
        </Standalone>
    }
    .into_any()
}

fn reset_form(
    token: String,
    email: String,
    next: String,
    ResetEffects { takes_over, ends, joins }: ResetEffects,
) -> AnyView {
    let may_keep_tokens = !takes_over && !ends.is_empty();
    let warning = (!ends.is_empty()).then(|| {
        let why = match takes_over {
            true => "This address has never been confirmed, so someone else may have made the account. A new password removes",
            false => "Someone else may have known the old password, so a new one also ends",
        };
        let words = format!("{why} {}.", text::some_of(&ends, 10, "and"));
        view! { <Callout tone=Tone::Warning>{words}</Callout> }
    });
    let buttons = move || match joins {
        Some(organization) => view! {
            <p>
                {format!(
                    "The directory of {} ({}) made this account for you.",
                    organization.name,
                    organization.slug,
                )}
            </p>
            <Hidden name="join" value=organization.slug />
            <Submit label="Set the password and join" />
            <Submit label="Only set the password" tone=Tone::Plain act=ALONE />
        }
        .into_any(),
        None => view! {
            <Hidden name="act" value=ALONE />
            <Submit label="Set the password" />
        }
        .into_any(),
    };
    view! {
        {warning}
        <Form id="reset" action=ResetPassword::PATH>
            <Hidden name="token" value=token />
            <Hidden name="next" value=next />
            <input hidden type="email" autocomplete="username" value=email />
            <NewPassword label="New password" />
            {may_keep_tokens
                .then(|| {
                    view! {
                        <Check name="keep_tokens" value="true">
                            "I only forgot it. Keep my API tokens."
                        </Check>
                    }
                })}
            {buttons()}
        </Form>
    }
    .into_any()
}
