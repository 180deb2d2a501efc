//! Asking for a password reset, and the page behind every link about an account.

use wardroom_domain::accounts::{AccountLink, LinkPurpose};

use super::NewPassword;
use crate::prelude::*;

#[server(endpoint = "accounts/request-reset")]
async fn request_reset(email: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    service::accounts::links::request_reset(&context.app, context.client, &email).await?;
    Ok(Done::default().then("/forgot-password?sent=1"))
}

#[server(endpoint = "accounts/link", input = Json)]
async fn load_link(token: String) -> Result<AccountLink, Failure> {
    let context = RequestContext::current()?;
    Ok(service::accounts::links::open(&context.app, &token, context.account_if_signed_in().await?.as_deref())
        .await?)
}

#[server(endpoint = "accounts/reset-password")]
async fn reset_password(token: String, password: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    let entry = service::accounts::links::reset_password(&context.app, &token, &password).await?;
    super::entry::enter(&context, entry, "", Done::saying("Your new password is set.")).await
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
    let content = match url.get("sent") {
        "" => view! {
            <Form id="reset" action=RequestReset::PATH>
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
                <a href="/login">"Back to signing in"</a>
            </p>
        </Standalone>
    }
    .into_any()
}

fn link(url: &PageUrl, AccountLink { purpose, email, is_owner }: AccountLink) -> AnyView {
    let (token, sign_in) = (url.id.clone(), PageUrl::link("/login", [("next", url.path.as_str())]));
    let title = match purpose {
        LinkPurpose::ResetPassword => "Choose a new password",
        LinkPurpose::VerifyAddress => "Confirm your address",
        LinkPurpose::ChangeAddress => "Confirm your new address",
    };
    let about = email.clone();
    let content = match (purpose, is_owner) {
        (LinkPurpose::ResetPassword, _) => view! {
            <Form id="reset" action=ResetPassword::PATH>
                <Hidden name="token" value=token />
                <input hidden type="email" autocomplete="username" value=email />
                <NewPassword label="New password" />
                <Submit label="Set the password" />
            </Form>
        }
        .into_any(),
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
