//! The settings for mail, and `mail test`.

use anyhow::{Context, Result, anyhow, ensure};
use clap::{Args, Subcommand};
use url::Url;
use wardroom_domain::accounts::Email;
use wardroom_service::{
    Settings,
    mail::{Mailer, OAuthClient, Sender},
};

use super::settings::{named, non_empty};

pub const DEFAULT_SENDER: &str = "Wardroom <wardroom@localhost>";

#[derive(Args)]
pub struct MailSettings {
    /// Where people reach the site; links in mail start with it, and https makes cookies Secure
    /// [default: http:// and the listening address]
    #[arg(long, env = "WARDROOM_PUBLIC_URL", value_name = "URL")]
    public_url: Option<String>,

    /// The mail server: smtps://USER:PASSWORD@HOST, smtp://HOST:587?tls=required or smtp://HOST:25
    #[arg(long, env = "WARDROOM_SMTP_URL", hide_env_values = true, value_name = "URL")]
    smtp_url: Option<String>,

    /// The sender of all mail
    #[arg(long, env = "WARDROOM_MAIL_FROM", default_value = DEFAULT_SENDER, value_name = "SENDER")]
    mail_from: String,

    /// The OAuth token endpoint, for a mail server that wants XOAUTH2 in place of a password
    #[arg(long, env = "WARDROOM_SMTP_OAUTH_URL", value_name = "URL")]
    smtp_oauth_url: Option<String>,

    /// The client id for --smtp-oauth-url
    #[arg(long, env = "WARDROOM_SMTP_OAUTH_CLIENT", value_name = "ID")]
    smtp_oauth_client: Option<String>,

    /// The client secret for --smtp-oauth-url
    #[arg(long, env = "WARDROOM_SMTP_OAUTH_SECRET", hide_env_values = true, value_name = "SECRET")]
    smtp_oauth_secret: Option<String>,

    /// The scope to ask --smtp-oauth-url for
    #[arg(long, env = "WARDROOM_SMTP_OAUTH_SCOPE", value_name = "SCOPE")]
    #[arg(default_value = "https://outlook.office365.com/.default")]
    smtp_oauth_scope: String,
}

impl MailSettings {
    pub fn public_url(&self) -> Result<Option<String>> {
        named("public-url", non_empty(&self.public_url).map(origin).transpose())
    }

    pub fn sender(&self) -> Result<Sender> {
        named("mail-from", self.mail_from.parse())
    }

    /// `None` if no mail server is set.
    pub fn smtp(&self) -> Result<Option<Mailer>> {
        let Some(url) = non_empty(&self.smtp_url) else { return Ok(None) };
        named("smtp-url", Mailer::smtp_with(self.sender()?, url, self.oauth()?)).map(Some)
    }

    fn oauth(&self) -> Result<Option<OAuthClient>> {
        let parts = [&self.smtp_oauth_url, &self.smtp_oauth_client, &self.smtp_oauth_secret];
        match parts.map(|part| non_empty(part).map(str::to_owned)) {
            [None, None, None] => Ok(None),
            [Some(token_url), Some(id), Some(secret)] => {
                named("smtp-oauth-url", Url::parse(&token_url))?;
                Ok(Some(OAuthClient { token_url, id, secret, scope: self.smtp_oauth_scope.clone() }))
            }
            _ => named(
                "smtp-oauth-url",
                Err("it goes together with --smtp-oauth-client and --smtp-oauth-secret"),
            ),
        }
    }
}

/// `https://wardroom.example.com`, with no path: every route is at the root.
fn origin(text: &str) -> Result<String> {
    let url = Url::parse(text).context("expected a URL like https://wardroom.example.com")?;
    ensure!(matches!(url.scheme(), "http" | "https"), "it must start with http:// or https://");
    let origin = url.origin().ascii_serialization();
    ensure!(url.as_str() == format!("{origin}/"), "it must have no path, query or credentials");
    Ok(origin)
}

#[derive(Subcommand)]
pub enum Command {
    /// Send one mail as `serve` would, and say what is wrong if that fails
    Test {
        /// Where to send it
        address: String,

        #[command(flatten)]
        settings: MailSettings,
    },
}

impl Command {
    pub async fn run(self) -> Result<()> {
        let Self::Test { address, settings } = self;
        let to = Email::parse("address", &address)?;
        let mailer = named("smtp-url", settings.smtp()?.ok_or("no mail server is set"))?;
        for warning in mailer.warnings() {
            eprintln!("wardroom: warning: {warning}");
        }
        let public_url = settings.public_url()?.unwrap_or_else(|| Settings::default().public_url);
        let answer = mailer.send_test(&public_url, &to).await.map_err(|failure| anyhow!(failure))?;
        println!("The mail server has taken the mail to {to}: {}", answer.escape_debug());
        Ok(())
    }
}
