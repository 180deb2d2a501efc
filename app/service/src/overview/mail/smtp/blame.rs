//! Why a mail was not delivered, and whether trying again can help.

use lettre::transport::smtp::Error;
use wardroom_domain::text;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::overview::mail) enum Blame {
    /// This mail or its recipient. Trying again would not help.
    Message,
    /// The server, the network or the site's settings, all of which can be put right.
    Server,
    /// The credentials. Trying them with every mail could get the account locked.
    Credentials,
}

pub(in crate::overview::mail) struct Undelivered {
    pub reason: String,
    pub blame: Blame,
    /// For the operator: what to check.
    pub advice: &'static str,
}

impl Undelivered {
    pub fn new(reason: impl ToString, blame: Blame) -> Self {
        // A server's reply is stored and shown, so it is kept short and printable.
        Self { reason: text::sanitized(&reason.to_string(), 400, false), blame, advice: "" }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Connect,
    Encrypt,
    SignIn,
    Sender,
    Recipient,
    Begin,
    Content,
}

impl Step {
    /// `cause` is `None` if the time ran out.
    pub fn failed(self, cause: Option<&Error>) -> Undelivered {
        let code = cause.and_then(Error::status).map(u16::from);
        let said = cause.map_or_else(
            || "it did not answer in time".to_owned(),
            |cause| std::error::Error::source(cause).map_or_else(|| cause.to_string(), ToString::to_string),
        );
        let blame = match (self, code) {
            (Self::SignIn, Some(500..)) => Blame::Credentials,
            (Self::Recipient | Self::Content, Some(code @ 500..))
                if !self.is_about_the_sender(code, &said) =>
            {
                Blame::Message
            }
            _ => Blame::Server,
        };
        let (what, advice) = self.in_words(code.is_some(), blame, &said);
        let code = code.map(|code| format!("{code} ")).unwrap_or_default();
        Undelivered { advice, ..Undelivered::new(format!("{what}: {code}{said}"), blame) }
    }

    /// Servers put off refusing a sender until the recipient or the content has come, and some name no status (RFC 3463).
    fn is_about_the_sender(self, code: u16, said: &str) -> bool {
        const WORDS: [&str; 9] = [
            "sender",
            "sendas",
            "sending",
            "relay",
            "authenticat",
            "helo",
            "not verified",
            "storedrv.submission",
            "daily",
        ];
        let said = said.to_lowercase();
        let status = said.split_whitespace().next().unwrap_or_default();
        match status {
            "5.1.1" | "5.1.2" | "5.1.3" | "5.1.6" | "5.1.10" => false,
            "5.1.7" | "5.1.8" | "5.4.5" | "5.3.1" | "5.3.2" | "5.3.5" | "5.7.8" | "5.7.60" => true,
            _ if self == Self::Recipient && status.starts_with("5.7.") => true,
            _ => [521, 530, 534, 535, 538].contains(&code) || WORDS.iter().any(|word| said.contains(word)),
        }
    }

    /// What went wrong, and what to check.
    fn in_words(self, was_answered: bool, blame: Blame, said: &str) -> (&'static str, &'static str) {
        match self {
            Self::Connect | Self::Encrypt if !was_answered && said.contains("certificate") => (
                "The mail server’s certificate was not accepted",
                "It must be for the host in --smtp-url. For an authority of your own, name its certificate in SSL_CERT_FILE.",
            ),
            Self::Connect if was_answered => (
                "The mail server turned the connection away",
                "It may block this machine’s address, or the greeting, which is the host of --public-url.",
            ),
            Self::Connect => (
                "No connection to the mail server",
                "Check the host and the port in --smtp-url. Port 465 takes smtps://, and 587 takes smtp:// with ?tls=required.",
            ),
            Self::Encrypt => {
                ("STARTTLS failed", "Check that this port offers STARTTLS. Port 465 takes smtps:// instead.")
            }
            Self::SignIn if was_answered => (
                "The mail server refused the authentication",
                "Check the user and the password in --smtp-url, with special characters percent-encoded. Microsoft 365 wants OAuth: see --smtp-oauth-url.",
            ),
            Self::SignIn => (
                "Authentication at the mail server failed",
                "Many servers offer it only over TLS: add ?tls=required to --smtp-url. Wardroom speaks PLAIN, LOGIN and XOAUTH2.",
            ),
            Self::Sender if was_answered => (
                "The mail server refused the sender",
                "--mail-from must be an address that this account may send as, and --smtp-url may need TLS or a user and password.",
            ),
            Self::Recipient if blame == Blame::Message => {
                ("The mail server refused the recipient", "Check the address.")
            }
            Self::Content if blame == Blame::Message => {
                ("The mail server refused the mail", "Ask whoever runs it why.")
            }
            _ if was_answered => (
                "The mail server does not take the mail now",
                "Check its answer: it may be busy, have a quota, or want a user and password in --smtp-url or another --mail-from.",
            ),
            _ => (
                "The conversation with the mail server broke off",
                "Check the network, and the server’s log.",
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Step::{Content, Recipient};

    #[test]
    fn a_refusal_that_comes_late_can_still_be_about_the_sender() {
        for (step, code, said, expected) in [
            (Content, 550, "5.4.5 Daily user sending limit exceeded", true),
            (Content, 554, "5.2.252 SendAsDenied; a@x.example not allowed to send as b@x.example", true),
            (Content, 554, "5.2.2 mailbox full; STOREDRV.Submission.Exception:QuotaExceededException", true),
            (Content, 554, "Message rejected: Email address is not verified.", true),
            (Recipient, 554, "5.7.1 <a@x.example>: Relay access denied", true),
            (Recipient, 504, "5.5.2 <box>: Helo command rejected: need fully-qualified hostname", true),
            (Recipient, 530, "Must issue a STARTTLS command first", true),
            (Recipient, 550, "5.1.1 <a@x.example>: User unknown in relay recipient table", false),
            (Recipient, 552, "5.2.2 Mailbox over quota", false),
            (Recipient, 550, "no such user", false),
            (Content, 554, "5.7.1 Message refused as spam", false),
            (Content, 552, "5.3.4 Message too big", false),
        ] {
            assert_eq!(step.is_about_the_sender(code, said), expected, "{said}");
        }
    }
}
