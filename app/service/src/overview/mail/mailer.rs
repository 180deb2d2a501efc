//! Where mail goes: to an SMTP server, to files, or to memory.

use std::{
    io::Write,
    path::PathBuf,
    str::FromStr,
    sync::{Arc, Mutex, PoisonError},
};

use lettre::{
    Message,
    message::{
        MultiPart,
        header::{HeaderName, HeaderValue},
    },
};
use uuid::Uuid;
use wardroom_domain::{Link, accounts::Email};

use super::{
    Mail,
    smtp::{Blame, OAuthClient, Server, Smtp, Undelivered},
};

/// They ask for no automatic replies: by RFC 3834, and in Exchange's own way.
const AUTOMATIC: [(&str, &str); 2] =
    [("Auto-Submitted", "auto-generated"), ("X-Auto-Response-Suppress", "OOF, AutoReply")];

/// The `From` of all mail, such as `Wardroom <wardroom@example.com>`.
#[derive(Clone, Debug)]
pub struct Sender(lettre::message::Mailbox);

impl FromStr for Sender {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut mailbox: lettre::message::Mailbox =
            text.parse().map_err(|_| "write it as `Name <address>` or as an address".to_owned())?;
        if !mailbox.email.domain().is_ascii() {
            mailbox.email = in_punycode(mailbox.email.as_ref()).parse().unwrap_or(mailbox.email);
        }
        Ok(Self(mailbox))
    }
}

/// Keeps the latest mail in memory, for the demo and for tests.
#[derive(Clone, Default)]
pub struct Mailbox(Arc<Mutex<Vec<Mail>>>);

impl Mailbox {
    const KEPT: usize = 1_000;

    /// Oldest first.
    pub fn all(&self) -> Vec<Mail> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    fn put(&self, mail: Mail) {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if all.len() == Self::KEPT {
            all.remove(0);
        }
        all.push(mail);
    }
}

#[derive(Clone)]
enum Transport {
    Smtp(Arc<Smtp>),
    Files(PathBuf),
    Memory(Mailbox),
}

#[derive(Clone)]
pub struct Mailer {
    sender: Sender,
    transport: Transport,
}

impl Mailer {
    /// The error never repeats the URL, which may hold a password.
    pub fn smtp(sender: Sender, url: &str) -> Result<Self, String> {
        Self::smtp_with(sender, url, None)
    }

    /// Like [`Self::smtp`]. With `oauth` it authenticates by XOAUTH2, as the URL's user.
    pub fn smtp_with(sender: Sender, url: &str, oauth: Option<OAuthClient>) -> Result<Self, String> {
        let expected =
            "expected smtp://HOST:PORT, with ?tls=required for STARTTLS, or smtps://USER:PASSWORD@HOST";
        let smtp = Smtp::new(Server::from_url(url).ok_or(expected)?, oauth)?;
        Ok(Self { sender, transport: Transport::Smtp(Arc::new(smtp)) })
    }

    /// Writes each mail to `folder` as an `.eml` file, and prints its link.
    pub fn files(sender: Sender, folder: PathBuf) -> Self {
        Self { sender, transport: Transport::Files(folder) }
    }

    pub fn memory(sender: Sender, mailbox: Mailbox) -> Self {
        Self { sender, transport: Transport::Memory(mailbox) }
    }

    /// What is unsafe about the settings, or cannot work.
    pub fn warnings(&self) -> Vec<String> {
        let Transport::Smtp(smtp) = &self.transport else { return Vec::new() };
        let address = &self.sender.0.email;
        let is_local = (address.domain().to_lowercase().rsplit_once('.'))
            .is_none_or(|(_, top)| ["localhost", "localdomain", "local", "invalid"].contains(&top));
        let exposed = "the SMTP password can be sent in the clear, unencrypted; add ?tls=required to --smtp-url (WARDROOM_SMTP_URL), or use smtps://";
        let all = [
            smtp.exposes_credentials().then(|| exposed.to_owned()),
            is_local.then(|| {
                format!("most mail servers refuse the sender {address}; set --mail-from (WARDROOM_MAIL_FROM) to an address of yours")
            }),
        ];
        all.into_iter().flatten().collect()
    }

    /// Sends one mail at once. Returns the server's answer, or what is wrong and what to check.
    pub async fn send_test(&self, public_url: &str, to: &Email) -> Result<String, String> {
        let mail = Mail {
            to: to.to_string(),
            subject: "A test of Wardroom’s mail".to_owned(),
            paragraphs: vec!["Mail from this Wardroom arrives.".to_owned()],
            link: Link { label: "Open Wardroom".to_owned(), href: public_url.to_owned() },
            footnote: "Whoever runs the site sent this with “wardroom mail test”.".to_owned(),
        };
        let sent = self.send(public_url, Uuid::now_v7(), mail).await;
        sent.map_err(|failure| format!("{}\n{}", failure.reason, failure.advice))
    }

    /// Each attempt has the same Message-ID, made from `id`, so that a mailbox can drop a mail that arrives twice. Returns
    /// the server's answer, if there is a server.
    pub(super) async fn send(&self, public_url: &str, id: Uuid, mail: Mail) -> Result<String, Undelivered> {
        let to = in_punycode(&mail.to).parse().map_err(|cause| Undelivered::new(cause, Blame::Message))?;
        let headers = AUTOMATIC
            .map(|(name, value)| HeaderValue::new(HeaderName::new_from_ascii_str(name), value.to_owned()));
        let message =
            (headers.into_iter().fold(Message::builder(), |message, header| message.raw_header(header)))
                .from(self.sender.0.clone())
                .to(lettre::message::Mailbox::new(None, to))
                .subject(&mail.subject)
                .message_id(Some(format!("<{id}@{}>", self.sender.0.email.domain())))
                .multipart(MultiPart::alternative_plain_html(mail.text(), mail.html()))
                .map_err(|cause| Undelivered::new(cause, Blame::Message))?;
        match &self.transport {
            Transport::Smtp(smtp) => {
                return smtp.send(public_url, message.envelope(), &message.formatted()).await;
            }
            Transport::Files(folder) => {
                let (draft, file) = (folder.join(format!("{id}.part")), folder.join(format!("{id}.eml")));
                let write = async {
                    tokio::fs::create_dir_all(folder).await?;
                    tokio::fs::write(&draft, message.formatted()).await?;
                    tokio::fs::rename(&draft, &file).await
                };
                write.await.map_err(|cause| Undelivered::new(cause, Blame::Server))?;
                // The mail is delivered once the file is written, so a failure to print is ignored.
                let _ = writeln!(
                    std::io::stdout(),
                    "Mail to {}, saved as {}\n  {}",
                    mail.to,
                    file.display(),
                    mail.link.href
                );
            }
            Transport::Memory(mailbox) => mailbox.put(mail),
        }
        Ok(String::new())
    }
}

/// The address with its domain in Punycode, which every server accepts.
fn in_punycode(stored: &str) -> String {
    Email::parse("email", stored).map_or_else(|_| stored.to_owned(), |email| email.to_string())
}
