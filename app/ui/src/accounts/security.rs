//! The password, the sign-ins, and what has happened to the account.

use wardroom_domain::{
    Timestamp,
    accounts::{OwnToken, Security, SignInRow},
};

use super::{CurrentPassword, NewPassword, factors};
use crate::prelude::*;

#[server(endpoint = "accounts/security", input = Json)]
async fn load_security() -> Result<Security, Failure> {
    let context = RequestContext::current()?;
    Ok(service::accounts::security(&*context.account().await?, &context.sign_in_id()).await?)
}

#[server(endpoint = "accounts/change-password")]
async fn change_password(
    current: String,
    password: String,
    #[server(default)] end_tokens: bool,
) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    let (account, client) = (context.account().await?, context.client);
    let set =
        service::accounts::change_password_with(&account, client, &current, &password, end_tokens).await?;
    context.stay_signed_in(set.identity()).await?;
    Ok(Done::saying("Password changed. You are signed out everywhere else.")
        .with_details(super::ended(&set.ended)))
}

#[server(endpoint = "accounts/revoke-token")]
async fn revoke_own_token(slug: String, token: String) -> Result<Done, Failure> {
    let account = RequestContext::current()?.account_in(&slug).await?;
    let name = service::api_tokens::revoke_own(&account, &slug, token.parse()?).await?;
    Ok(Done::saying(format!("Revoked the token {name}.")))
}

#[server(endpoint = "accounts/end-sign-ins")]
async fn end_sign_ins(sign_in: Option<String>) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    let ended = service::accounts::sign_ins::revoke(
        &*context.account().await?,
        &context.sign_in_id(),
        sign_in.as_deref(),
    )
    .await?;
    Ok(Done::saying(format!("Ended {}.", text::count(ended, "sign-in"))))
}

pub fn security_page() -> AnyView {
    page(|_| load_security(), security)
}

fn security(url: &PageUrl, security: Security) -> AnyView {
    let Security { authenticator, passkeys, recovery_codes, sign_ins, tokens, history } = security;
    let token_count = tokens.len() as u64;
    let event = |(at, summary): (Timestamp, String)| {
        view! {
            <li>
                <span class="lines">{summary}</span>
                <span class="detail">{clock::moment(at)}</span>
            </li>
        }
    };
    let way_back = paths::local(url.get("next")).filter(|_| recovery_codes.is_some()).map(|next| {
        let next = next.to_owned();
        view! {
            <Callout tone=Tone::Good>
                "You have a second factor. " <a href=next>"Go on to where you were"</a>
            </Callout>
        }
    });
    let content = view! {
        {way_back}
        <Card title="Password" about="Changing it signs you out on your other devices.">
            <Form id="password" action=ChangePassword::PATH>
                <div class="columns">
                    <CurrentPassword />
                    <NewPassword label="New password" />
                </div>
                {(token_count > 0).then(|| offer_to_end(token_count))}
                <div class="actions">
                    <Submit label="Change password" tone=Tone::Plain />
                </div>
            </Form>
        </Card>
        {factors::authenticator(authenticator)}
        {factors::passkeys(passkeys)}
        {recovery_codes.map(factors::recovery)}
        {self::sign_ins(sign_ins)}
        {(token_count > 0).then(|| self::tokens(tokens))}
        {(!history.is_empty())
            .then(|| {
                view! {
                    <Card title="Recent changes" flush=true>
                        <ul class="rows">{history.into_iter().map(event).collect_view()}</ul>
                    </Card>
                }
            })}
    };
    super::frame("How you sign in, and where you are signed in.".to_owned(), content.into_any())
}

fn sign_ins(all: Vec<SignInRow>) -> AnyView {
    let end_others = (all.len() > 1).then(|| {
        view! {
            <li>
                <Form id="end-others" action=EndSignIns::PATH inline=true>
                    <Submit label="End all others" tone=Tone::Plain />
                </Form>
            </li>
        }
    });
    let row = |SignInRow { id, device, since, is_current }: SignInRow| {
        let spoken = device.clone();
        let action = match is_current {
            true => view! { <Badge text="This one" tone=Tone::Good /> }.into_any(),
            false => view! {
                <Form id=format!("end-{id}") action=EndSignIns::PATH inline=true>
                    <Hidden name="sign_in" value=id />
                    <Submit label="End" tone=Tone::Plain label_for=spoken />
                </Form>
            }
            .into_any(),
        };
        view! {
            <li>
                <span class="lines">
                    <span class="name">{device}</span>
                    <span class="detail">{format!("Since {}", clock::moment(since))}</span>
                </span>
                {action}
            </li>
        }
    };
    view! {
        <Card title="Sign-ins" flush=true>
            <ul class="rows">{all.into_iter().map(row).collect_view()} {end_others}</ul>
        </Card>
    }
    .into_any()
}

fn offer_to_end(tokens: u64) -> AnyView {
    view! {
        <Check name="end_tokens" value="true">
            <span class="name">{format!("Also end my API tokens ({tokens})")}</span>
            <span class="detail">
                "Do this if someone else may have known the password. Programs that use them stop working."
            </span>
        </Check>
    }
    .into_any()
}

fn tokens(all: Vec<OwnToken>) -> AnyView {
    let row = |OwnToken { id, name, scope, organization, expires, last_used }: OwnToken| {
        let used = super::last_use(last_used);
        let detail =
            format!("{} · {} · until {}, {used}", organization.name, scope.label(), clock::day(expires));
        let (dialog, title, spoken) = (format!("revoke-{id}"), format!("Revoke {name}?"), name.clone());
        view! {
            <li>
                <span class="lines">
                    <span class="name">{name}</span>
                    <span class="detail">{detail}</span>
                </span>
                <DialogButton opens=dialog.clone() label="Revoke" label_for=spoken />
                <Dialog id=dialog title action=RevokeOwnToken::PATH>
                    <Hidden name="slug" value=organization.slug />
                    <Hidden name="token" value=id.to_string() />
                    <p>"Whatever uses it is refused from its next request on."</p>
                    <DialogActions label="Revoke" tone=Tone::Danger />
                </Dialog>
            </li>
        }
    };
    view! {
        <Card
            title="API tokens"
            about="Programs that hold one of these act as you, without your password."
            flush=true
        >
            <ul class="rows">{all.into_iter().map(row).collect_view()}</ul>
        </Card>
    }
    .into_any()
}
