use std::{
    io::{IsTerminal, Write},
    path::PathBuf,
};

use anyhow::{Context, Result};
use clap::Subcommand;
use wardroom_service::{Settings, exchange, plans};

use super::report::count;
use super::settings::{Storage, read_file};

const MAX_MEGABYTES: u16 = 500;

#[derive(Subcommand)]
pub enum Command {
    #[command(flatten)]
    Tenants(super::tenants::Command),

    /// Create an organization from a JSON file
    ///
    /// It is all or nothing, and sends no mail. Accounts that are new have no password until one
    /// is set.
    Import {
        /// The file, or - for standard input
        file: PathBuf,

        /// The largest file to read. Importing takes several times a file's size in memory
        #[arg(long, default_value_t = MAX_MEGABYTES, value_name = "MB")]
        max_size: u16,
    },

    /// Print an organization as JSON, in the form that import reads
    Export {
        /// The organization's name in URLs: acme in /o/acme
        slug: String,
    },

    /// Move an organization to another plan
    ///
    /// This works also when `serve --plan-changes operator` keeps members from doing it. The plan is not billed
    /// through Stripe.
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
            Self::Tenants(command) => command.run(storage).await,
            Self::Import { file, max_size } => {
                let bytes = read_file(&file, usize::from(max_size) << 20)?;
                let app = storage.open_or_create(Settings::default()).await?;
                let imported = exchange::import_with_progress_as_operator(&app, &bytes, show_progress).await;
                overwrite_line("");
                let imported = imported.context("nothing was imported")?;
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
                let file = exchange::export_as_operator(&app, &slug).await?;
                std::io::stdout().write_all(file.as_bytes())?;
                let megabytes = file.len().div_ceil(1 << 20);
                if megabytes > MAX_MEGABYTES.into() {
                    eprintln!("Note: importing this file needs `--max-size {megabytes}`.");
                }
                Ok(app.close().await?)
            }
        }
    }
}

fn show_progress(table: &str, done: usize, total: usize) {
    overwrite_line(&format!("Writing {}: {done} of {total}", table.replace('_', " ")));
}

/// Only on a terminal, so that a script's output stays as it is.
fn overwrite_line(text: &str) {
    if std::io::stderr().is_terminal() {
        eprint!("\r\x1b[K{text}");
    }
}
