//! The wording of each mail. A mail's link is made here, at the time of sending.

use wardroom_domain::{Link, accounts::LinkPurpose, text};

use super::Mail;
use crate::{
    Result, Wardroom,
    identity::accounts::links,
    kernel::{outbox::Message, principal::SECURITY_PAGE},
    organization::invitations,
    storage::tables::mail,
};

/// `None` if there is no longer a reason to send the message.
pub(super) async fn render(app: &Wardroom, message: Message, row: &mail::Model) -> Result<Option<Mail>> {
    let to = &row.recipient;
    let mail = |subject: &str, text: String, label: &str, path: String, footnote: String| Mail {
        to: to.clone(),
        subject: subject.to_owned(),
        paragraphs: vec![text],
        link: Link { label: label.to_owned(), href: app.settings().public_url.clone() + &path },
        footnote,
    };
    let destination = match &message {
        Message::PasswordReset { destination } => destination.clone(),
        _ => String::new(),
    };
    let account_link =
        async |purpose, identity, subject: &str, text: String, label: &str| -> Result<Option<Mail>> {
            let hours = text::count(links::lifetime_hours(purpose).cast_unsigned(), "hour");
            let footnote =
                format!("The link works once, for {hours}. If you did not ask for it, ignore this mail.");
            Ok(links::new_link(app, purpose, to, identity, destination.clone())
                .await?
                .map(|path| mail(subject, text, label, path, footnote)))
        };
    match message {
        Message::Invitation { invitation, organization, inviter, inviter_email, role, expires, ends } => {
            let path =
                invitations::new_link(app, row.organization_id.unwrap_or_default(), invitation).await?;
            let subject = format!("{inviter} invited you to {organization} on Wardroom");
            let until = ends.map(|ends| format!(", until {ends}")).unwrap_or_default();
            let text = format!(
                "{inviter} ({inviter_email}) invited you to join {organization} with the role {role}{until}."
            );
            let footnote = format!(
                "The link works once, for {to}, until {expires}. If you did not expect it, ignore this mail."
            );
            Ok(path.map(|path| mail(&subject, text, "Open the invitation", path, footnote)))
        }
        Message::VerifyAddress { identity } => {
            let text = format!("An account on Wardroom was created with the address {to}.");
            account_link(
                LinkPurpose::VerifyAddress,
                Some(identity),
                "Confirm your address on Wardroom",
                text,
                "Confirm the address",
            )
            .await
        }
        Message::ChangeAddress { identity } => {
            let text = format!("An account on Wardroom is to have {to} as its new address.");
            account_link(
                LinkPurpose::ChangeAddress,
                Some(identity),
                "Confirm your new address on Wardroom",
                text,
                "Confirm the address",
            )
            .await
        }
        Message::PasswordReset { .. } => {
            let text = format!("A new password was asked for, for the Wardroom account {to}.");
            account_link(
                LinkPurpose::ResetPassword,
                None,
                "Reset your Wardroom password",
                text,
                "Choose a new password",
            )
            .await
        }
        Message::Shared { organization, sharer, node, with, level, ends, path } => {
            let until = ends.map(|ends| format!(" until {ends}")).unwrap_or_default();
            let text = format!(
                "{sharer} shared {node} with {with}. That gives you {} access{until}.",
                level.label()
            );
            Ok(Some(mail(
                &format!("{sharer} shared {node} with you"),
                text,
                "Open it",
                path,
                as_member(&organization),
            )))
        }
        Message::Ending { organization, what, ends, path } => {
            let text = format!("Your {what} in {organization} ends on {ends}.");
            let footnote = "If you need it for longer, ask whoever gave it to you.".to_owned();
            Ok(Some(mail(
                &format!("Your {what} ends on {}", ends.date()),
                text,
                "Open Wardroom",
                path,
                footnote,
            )))
        }
        Message::Submission { organization, subject, text, path } => {
            Ok(Some(mail(&subject, text, "Open the submission", path, as_member(&organization))))
        }
        Message::Notice { organization, subject, text, label, path, .. } => {
            Ok(Some(mail(&subject, text, &label, path, as_member(&organization))))
        }
        Message::Standing { organization, subject, text, label, path } => {
            let footnote = format!("You get this because of your role in {organization}.");
            Ok(Some(mail(&subject, text, &label, path, footnote)))
        }
        Message::Moved { organization, to: new } => {
            let text = format!(
                "The directory of {organization} now has the address {new} for you, so your membership has moved from {to} to that. Single sign-on works as before. To use a password, sign in as {new}; “Forgot your password?” sets the first one."
            );
            let footnote = format!("If that is not your address, tell an admin of {organization}.");
            Ok(Some(mail(
                &format!("Your address in {organization} has changed"),
                text,
                "Sign in",
                "/login".to_owned(),
                footnote,
            )))
        }
        Message::Alert { what_happened } => {
            let footnote =
                "If this was not you, reset your password at once and tell whoever runs the site.".to_owned();
            Ok(Some(mail(
                "A change to your Wardroom account",
                what_happened,
                "Review your security",
                SECURITY_PAGE.to_owned(),
                footnote,
            )))
        }
    }
}

fn as_member(organization: &str) -> String {
    format!(
        "You get this as a member of {organization}. To turn it off, choose “Your mail” in the menu under your name."
    )
}
