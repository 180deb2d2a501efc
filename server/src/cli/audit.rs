use anyhow::{Context, Result};
use clap::Subcommand;
use wardroom_service::audit::{self, Verified};

use super::report::count;
use super::settings::{Storage, non_empty};

#[derive(Subcommand)]
pub enum Command {
    /// Check that each event of an organization's audit log matches its hash
    ///
    /// It prints the latest hash. Keep that outside the database and give it as --known-hash next
    /// time: only then is a log noticed that was cut short, or rewritten with new hashes.
    Verify {
        /// The organization's name in URLs: acme in /o/acme
        slug: String,

        /// A hash from an earlier run, the audit page or an export, which must still be in the chain
        #[arg(long, env = "WARDROOM_KNOWN_HASH", value_name = "HASH")]
        known_hash: Option<String>,
    },
}

impl Command {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        let Self::Verify { slug, known_hash } = self;
        let app = storage.open_existing().await?;
        let Verified { events, head } = audit::verify_as_operator(&app, &slug, non_empty(&known_hash))
            .await
            .context("the log is not verified")?;
        println!(
            "The chain of {} is whole. Its latest hash is {head}",
            count(events.cast_unsigned(), "event")
        );
        Ok(app.close().await?)
    }
}
