//! Where mail goes: to an SMTP server, to files, or to memory.

use std::{
    io::Write,
    path::PathBuf,
    str::FromStr,
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use lettre::{AsyncSmtpTransport, AsyncTransport, Message, Tokio1Executor, message::MultiPart};
use uuid::Uuid;

use super::Mail;
use wardroom_domain::accounts::Email;

/// The time limit for a whole conversation with the SMTP server.
pub(super) const SEND_TIMEOUT: Duration = Duration::from_secs(60);

/// The `From` of all mail, such as `Wardroom <wardroom@example.com>`.
#[derive(Clone, Debug)]
pub struct Sender(lettre::message::Mailbox);

impl FromStr for Sender {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.parse().map(Self).map_err(|_| "write it as `Name <address>` or as an address".to_owned())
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

enum Transport {
    Smtp(Box<AsyncSmtpTransport<Tokio1Executor>>),
    Files(PathBuf),
    Memory(Mailbox),
}

pub struct Mailer {
    sender: Sender,
    transport: Transport,
}

pub(super) struct Undelivered {
    pub reason: String,
    /// Trying again would not help.
    pub permanent: bool,
}

impl Undelivered {
    fn new(cause: impl ToString, permanent: bool) -> Self {
        // A server's reply is stored and shown, so it is kept short and printable.
        Self { reason: cause.to_string().chars().filter(|c| !c.is_control()).take(300).collect(), permanent }
    }
}

impl Mailer {
    /// The error never repeats the URL, which may hold a password.
    pub fn smtp(sender: Sender, url: &str) -> Result<Self, String> {
        let expected =
            "expected smtp://HOST:PORT, with ?tls=required for STARTTLS, or smtps://USER:PASSWORD@HOST";
        let transport =
            AsyncSmtpTransport::<Tokio1Executor>::from_url(url).map_err(|_| expected.to_owned())?;
        Ok(Self { sender, transport: Transport::Smtp(Box::new(transport.build())) })
    }

    /// Writes each mail to `folder` as an `.eml` file, and prints its link.
    pub fn files(sender: Sender, folder: PathBuf) -> Self {
        Self { sender, transport: Transport::Files(folder) }
    }

    pub fn memory(sender: Sender, mailbox: Mailbox) -> Self {
        Self { sender, transport: Transport::Memory(mailbox) }
    }

    pub(super) async fn send(&self, id: Uuid, mail: Mail) -> Result<(), Undelivered> {
        let message = Message::builder()
            .from(self.sender.0.clone())
            .to(lettre::message::Mailbox::new(
                None,
                recipient(&mail.to).parse().map_err(|cause| Undelivered::new(cause, true))?,
            ))
            .subject(&mail.subject)
            .message_id(Some(format!("<{}@{}>", Uuid::now_v7(), self.sender.0.email.domain())))
            .multipart(MultiPart::alternative_plain_html(mail.text(), mail.html()))
            .map_err(|cause| Undelivered::new(cause, true))?;
        match &self.transport {
            Transport::Smtp(smtp) => match tokio::time::timeout(SEND_TIMEOUT, smtp.send(message)).await {
                Ok(sent) => sent.map(drop).map_err(|cause| Undelivered::new(&cause, cause.is_permanent())),
                Err(_) => Err(Undelivered::new("the mail server did not answer in time", false)),
            },
            Transport::Files(folder) => {
                let (draft, file) = (folder.join(format!("{id}.part")), folder.join(format!("{id}.eml")));
                let write = async {
                    tokio::fs::create_dir_all(folder).await?;
                    tokio::fs::write(&draft, message.formatted()).await?;
                    tokio::fs::rename(&draft, &file).await
                };
                write.await.map_err(|cause| Undelivered::new(cause, false))?;
                // The mail is delivered once the file is written, so a failure to print is ignored.
                let _ = writeln!(
                    std::io::stdout(),
                    "Mail to {}, saved as {}\n  {}",
                    mail.to,
                    file.display(),
                    mail.link.href
                );
                Ok(())
            }
            Transport::Memory(mailbox) => {
                mailbox.put(mail);
                Ok(())
            }
        }
    }
}

/// The address with its domain in Punycode, which every server accepts.
fn recipient(stored: &str) -> String {
    Email::parse("email", stored).map_or_else(|_| stored.to_owned(), |email| email.to_string())
}
