use std::{io::Write, path::PathBuf};

use anyhow::{Context, Result};
use clap::Subcommand;
use wardroom_domain::text::count;
use wardroom_service::{Settings, exchange, plans};

use super::settings::{Storage, read_file};

#[derive(Subcommand)]
pub enum Command {
    /// Create an organization from a JSON file
    ///
    /// It is all or nothing, and sends no mail. Accounts that are new have no password until one
    /// is set. The file may have up to 500 MB.
    Import {
        /// The file, or - for standard input
        file: PathBuf,
    },

    /// Print an organization as JSON, in the form that import reads
    Export {
        /// The organization's name in URLs: acme in /o/acme
        slug: String,
    },

    /// Move an organization to another plan
    ///
    /// This works also when `serve --plan-changes operator` keeps members from doing it.
    SetPlan {
        /// The organization's name in URLs: acme in /o/acme
        slug: String,

        /// The plan's key, such as express
        plan: String,
    },
}

impl Command {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        match self {
            Self::Import { file } => {
                let bytes = read_file(&file, exchange::FILE_LIMIT)?;
                let app = storage.open_or_create(Settings::default()).await?;
                let imported =
                    exchange::import_as_operator(&app, &bytes).await.context("nothing was imported")?;
                println!(
                    "Imported {}: {}, {} and {}.",
                    imported.slug,
                    count(imported.members as u64, "member"),
                    count(imported.nodes as u64, "node"),
                    count(imported.shares as u64, "share"),
                );
                if imported.new_accounts > 0 {
                    let accounts = count(imported.new_accounts, "new account");
                    println!(
                        "{accounts} without a password; they get one by “Forgot your password?” or `wardroom account set-password`."
                    );
                }
                for email in imported.unconfirmed {
                    eprintln!("Note: someone has signed up as {email} without confirming that address.");
                }
                Ok(app.close().await?)
            }
            Self::SetPlan { slug, plan } => {
                let app = storage.open_existing().await?;
                println!(
                    "{slug} is on the {} plan.",
                    plans::change_as_operator(&app, &slug, &plan).await?.name
                );
                Ok(app.close().await?)
            }
            Self::Export { slug } => {
                let app = storage.open_existing().await?;
                std::io::stdout().write_all(exchange::export_as_operator(&app, &slug).await?.as_bytes())?;
                Ok(app.close().await?)
            }
        }
    }
}
