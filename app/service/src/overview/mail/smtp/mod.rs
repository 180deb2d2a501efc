//! Handing one mail to an SMTP server, step by step, so that a failure says which step it was and who is to blame.

mod blame;
mod oauth;
mod server;

use std::time::Duration;

use blame::Step;
pub(super) use blame::{Blame, Undelivered};
use lettre::{
    address::Envelope,
    transport::smtp::{
        Error,
        authentication::{Credentials, Mechanism},
        client::{AsyncSmtpConnection, TlsParameters},
        commands::{Data, Mail, Rcpt},
        extension::{ClientId, Extension, MailBodyParameter, MailParameter},
    },
};
pub use oauth::OAuthClient;
use oauth::Tokens;
use server::Encryption;
pub(super) use server::Server;

const STEP_TIMEOUT: Duration = Duration::from_secs(60);
/// A server may check a mail for this long before it answers (RFC 5321, 4.5.3.2.6). Giving up sooner sends it twice.
const DATA_TIMEOUT: Duration = Duration::from_secs(600);
const QUIT_TIMEOUT: Duration = Duration::from_secs(1);

pub(super) struct Smtp {
    pub server: Server,
    tokens: Option<Tokens>,
}

impl Smtp {
    pub fn new(server: Server, oauth: Option<OAuthClient>) -> Result<Self, String> {
        if oauth.is_some() && server.user.is_empty() {
            return Err(
                "with OAuth it names the mailbox, as in smtp://ann%40example.com@HOST:587?tls=required"
                    .to_owned(),
            );
        }
        Ok(Self { server, tokens: oauth.map(Tokens::new) })
    }

    /// Whether a password or a token can travel unencrypted.
    pub fn exposes_credentials(&self) -> bool {
        (self.server.password.is_some() || self.tokens.is_some())
            && matches!(self.server.encryption, Encryption::Never | Encryption::IfOffered)
    }

    /// Returns the server's last answer, which usually has its id for the mail.
    pub async fn send(
        &self,
        public_url: &str,
        envelope: &Envelope,
        content: &[u8],
    ) -> Result<String, Undelivered> {
        let mut connection = self.connect(&self.server.greeting(public_url)).await?;
        let outcome = async {
            self.sign_in(&mut connection).await?;
            transfer(&mut connection, envelope, content).await
        };
        let outcome = outcome.await;
        let _ = tokio::time::timeout(QUIT_TIMEOUT, connection.abort()).await;
        outcome
    }

    async fn connect(&self, name: &ClientId) -> Result<AsyncSmtpConnection, Undelivered> {
        let Server { host, port, encryption, .. } = &self.server;
        let tls = || TlsParameters::new(host.clone()).map_err(|cause| Step::Encrypt.failed(Some(&cause)));
        let wrapped = (*encryption == Encryption::FromTheStart).then(tls).transpose()?;
        let connecting =
            AsyncSmtpConnection::connect_tokio1((host.as_str(), *port), None, name, wrapped, None);
        let mut connection = take(Step::Connect, connecting).await?;
        if *encryption == Encryption::Required
            || (*encryption == Encryption::IfOffered && connection.can_starttls())
        {
            take(Step::Encrypt, connection.starttls(tls()?, name)).await?;
        }
        Ok(connection)
    }

    async fn sign_in(&self, connection: &mut AsyncSmtpConnection) -> Result<(), Undelivered> {
        let (mechanisms, secret): (&[Mechanism], _) = match (&self.tokens, &self.server.password) {
            (Some(tokens), _) => (&[Mechanism::Xoauth2], tokens.current().await?),
            (None, Some(password)) => (&[Mechanism::Plain, Mechanism::Login], password.clone()),
            (None, None) => return Ok(()),
        };
        let credentials = Credentials::new(self.server.user.clone(), secret);
        let outcome = take(Step::SignIn, connection.auth(mechanisms, &credentials)).await;
        if let (Err(_), Some(tokens)) = (&outcome, &self.tokens) {
            tokens.forget().await;
        }
        outcome.map(drop)
    }
}

async fn transfer(
    connection: &mut AsyncSmtpConnection,
    envelope: &Envelope,
    content: &[u8],
) -> Result<String, Undelivered> {
    let mut options = Vec::new();
    if envelope.to().iter().chain(envelope.from()).any(|address| !address.to_string().is_ascii()) {
        if !connection.server_info().supports_feature(Extension::SmtpUtfEight) {
            let reason =
                "The mail server takes no address with other letters than ASCII before the @ (SMTPUTF8).";
            return Err(Undelivered::new(reason, Blame::Message));
        }
        options.push(MailParameter::SmtpUtfEight);
    }
    if !content.is_ascii() && connection.server_info().supports_feature(Extension::EightBitMime) {
        options.push(MailParameter::Body(MailBodyParameter::EightBitMime));
    }
    take(Step::Sender, connection.command(Mail::new(envelope.from().cloned(), options))).await?;
    for recipient in envelope.to() {
        take(Step::Recipient, connection.command(Rcpt::new(recipient.clone(), Vec::new()))).await?;
    }
    take(Step::Begin, connection.command(Data)).await?;
    let answer = take(Step::Content, connection.message(content)).await?;
    Ok(format!("{} {}", answer.code(), answer.first_line().unwrap_or_default()))
}

async fn take<T>(step: Step, exchange: impl Future<Output = Result<T, Error>>) -> Result<T, Undelivered> {
    let limit = if step == Step::Content { DATA_TIMEOUT } else { STEP_TIMEOUT };
    match tokio::time::timeout(limit, exchange).await {
        Ok(outcome) => outcome.map_err(|cause| step.failed(Some(&cause))),
        Err(_) => Err(step.failed(None)),
    }
}
