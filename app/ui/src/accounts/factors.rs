//! Second factors: an authenticator app, passkeys, and recovery codes.

use wardroom_domain::accounts::{Authenticator, PasskeyRow};

use super::CurrentPassword;
use crate::{page::TabState, prelude::*};

#[cfg(feature = "ssr")]
const REGISTRATION_KEY: &str = "passkey-registration";

/// Gaining the first factor or losing the last ends every sign-in, so this signs the browser in again.
#[cfg(feature = "ssr")]
async fn enrolled(
    context: &RequestContext,
    enrolled: service::accounts::Enrolled,
    message: &str,
) -> Result<Done, Failure> {
    context.stay_signed_in(enrolled.identity).await?;
    Ok(Done { recovery_codes: enrolled.recovery_codes, ..Done::saying(message) })
}

#[server(endpoint = "accounts/begin-authenticator")]
async fn begin_authenticator(current: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    service::accounts::authenticator::begin(&*context.account().await?, context.client, &current).await?;
    Ok(Done::default())
}

#[server(endpoint = "accounts/confirm-authenticator")]
async fn confirm_authenticator(code: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    enrolled(
        &context,
        service::accounts::authenticator::confirm(&*context.account().await?, &code).await?,
        "Your authenticator app is set up.",
    )
    .await
}

#[server(endpoint = "accounts/cancel-authenticator")]
async fn cancel_authenticator() -> Result<Done, Failure> {
    service::accounts::authenticator::cancel(&*RequestContext::current()?.account().await?).await?;
    Ok(Done::default())
}

#[server(endpoint = "accounts/remove-authenticator")]
async fn remove_authenticator(current: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    context
        .stay_signed_in(
            service::accounts::authenticator::remove(&*context.account().await?, context.client, &current)
                .await?,
        )
        .await?;
    Ok(Done::saying("Removed the authenticator app."))
}

#[server(endpoint = "accounts/begin-passkey")]
async fn begin_passkey(name: String, current: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    let (options, state) = service::accounts::passkeys::begin_registration(
        &*context.account().await?,
        context.client,
        &current,
        &name,
    )
    .await?;
    context.set_session_value(REGISTRATION_KEY, state).await?;
    Ok(Done::asking_for_passkey(options, true, FinishPasskey::PATH))
}

#[server(endpoint = "accounts/finish-passkey")]
async fn finish_passkey(answer: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    let (account, begun) = (context.account().await?, context.take(REGISTRATION_KEY).await?);
    enrolled(
        &context,
        service::accounts::passkeys::finish_registration(&account, begun, &answer).await?,
        "Added the passkey.",
    )
    .await
}

#[server(endpoint = "accounts/remove-passkey")]
async fn remove_passkey(passkey: String, current: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    context
        .stay_signed_in(
            service::accounts::passkeys::remove(
                &*context.account().await?,
                context.client,
                &current,
                &passkey,
            )
            .await?,
        )
        .await?;
    Ok(Done::saying("Removed the passkey."))
}

#[server(endpoint = "accounts/new-recovery-codes")]
async fn new_recovery_codes(current: String) -> Result<Done, Failure> {
    let context = RequestContext::current()?;
    let recovery_codes =
        service::accounts::new_recovery_codes(&*context.account().await?, context.client, &current).await?;
    Ok(Done { recovery_codes, ..Done::saying("Your earlier recovery codes no longer work.") })
}

/// A button, and its dialog that asks for the password.
fn with_password(
    id: &'static str,
    label: &'static str,
    explanation: &'static str,
    action: &'static str,
) -> AnyView {
    view! {
        <div class="actions">
            <DialogButton opens=id label />
        </div>
        <Dialog id title=label action>
            <p>{explanation}</p>
            <CurrentPassword />
            <DialogActions label="Continue" />
        </Dialog>
    }
    .into_any()
}

pub fn authenticator(state: Authenticator) -> AnyView {
    let content = match state {
        Authenticator::Off => with_password(
            "add-app",
            "Set up an app",
            "Next you scan a code with the app.",
            BeginAuthenticator::PATH,
        ),
        Authenticator::On => view! {
            <p>
                <Badge text="On" tone=Tone::Good />
            </p>
            {with_password(
                "remove-app",
                "Remove the app",
                "Its codes will no longer sign you in.",
                RemoveAuthenticator::PATH,
            )}
        }
        .into_any(),
        Authenticator::BeingSetUp { secret, qr_svg } => view! {
            <div class="columns">
                <div class="qr" role="img" aria-label="The key as a QR code" inner_html=qr_svg></div>
                <div class="stack">
                    <p>"Scan this with your app, or type in the key " <code class="secret">{secret}</code></p>
                    <Form id="confirm-app" action=ConfirmAuthenticator::PATH>
                        <Field name="code" label="Code from the app" autocomplete="one-time-code" />
                        <div class="actions">
                            <Submit label="Turn on" />
                        </div>
                    </Form>
                    <div>
                        <Form id="cancel-app" action=CancelAuthenticator::PATH inline=true>
                            <Submit label="Cancel the set-up" tone=Tone::Plain />
                        </Form>
                    </div>
                </div>
            </div>
        }
        .into_any(),
    };
    view! {
        <Card
            title="Authenticator app"
            about="After your password, you enter a code that changes every 30 seconds."
        >
            {content}
        </Card>
    }
    .into_any()
}

pub fn passkeys(all: Vec<PasskeyRow>) -> AnyView {
    let row = |PasskeyRow { id, name, added, last_used }: PasskeyRow| {
        let used = super::last_use(last_used);
        let (dialog, title, spoken) = (format!("remove-{id}"), format!("Remove {name}?"), name.clone());
        view! {
            <li>
                <span class="lines">
                    <span class="name">{name}</span>
                    <span class="detail">{format!("Added on {}, {used}", clock::day(added))}</span>
                </span>
                <DialogButton opens=dialog.clone() label="Remove" label_for=spoken />
                <Dialog id=dialog title action=RemovePasskey::PATH>
                    <Hidden name="passkey" value=id />
                    <CurrentPassword />
                    <DialogActions label="Remove passkey" tone=Tone::Danger />
                </Dialog>
            </li>
        }
    };
    view! {
        <Card
            title="Passkeys"
            about="Sign in with your fingerprint, face or device PIN. A passkey counts as a second factor."
            flush=true
        >
            <ul class="rows">
                {all.into_iter().map(row).collect_view()} <li>
                    <span class="hydrated">
                        <DialogButton opens="add-passkey" label="Add a passkey" icon=icons::LuKeyRound />
                    </span>
                    <span class="unhydrated quiet">"Adding a passkey needs JavaScript."</span>
                </li>
            </ul>
        </Card>
        <Dialog id="add-passkey" title="Add a passkey" action=BeginPasskey::PATH>
            <Field name="name" label="Name" hint="To tell it from others, such as “Work laptop”." />
            <CurrentPassword />
            <DialogActions label="Continue" />
        </Dialog>
    }
    .into_any()
}

pub fn recovery(left: u64) -> AnyView {
    let about =
        format!("Each stands in for your second factor once. You have {} left.", text::count(left, "code"));
    let renew = with_password(
        "new-codes",
        "Make new codes",
        "Your present codes will stop working.",
        NewRecoveryCodes::PATH,
    );
    view! {
        <Card title="Recovery codes" about>
            {renew}
        </Card>
    }
    .into_any()
}

/// Shows new recovery codes, once, above whatever page is there.
#[component]
pub fn RecoveryCodes() -> impl IntoView {
    let codes = TabState::current().recovery_codes;
    let show = move || {
        let codes = codes.get();
        (!codes.is_empty()).then(|| {
            let text = codes.join("\n");
            // The codes have nothing but digits, letters and hyphens.
            let file = format!("data:text/plain;charset=utf-8,{}%0A", codes.join("%0A"));
            view! {
                <Overlay
                    id="recovery-codes"
                    title="Save your recovery codes"
                    close="I have saved them"
                    once=true
                >
                    <p>"Each signs you in once if you lose your second factor. They are not shown again."</p>
                    <ul class="codes">
                        {codes
                            .into_iter()
                            .map(|code| {
                                view! {
                                    <li>
                                        <code class="secret">{code}</code>
                                    </li>
                                }
                            })
                            .collect_view()}
                    </ul>
                    <div class="actions">
                        <a class="button" href=file download="wardroom-recovery-codes.txt">
                            <Icon icon=icons::LuDownload />
                            "Download"
                        </a>
                        <CopyButton text />
                    </div>
                </Overlay>
            }
        })
    };
    show.into_any()
}
