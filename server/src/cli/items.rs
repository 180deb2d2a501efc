use std::{io::Write, path::PathBuf};

use anyhow::Result;
use clap::{Args, Subcommand};
use wardroom_domain::uploads::{FILE_LIMIT, Holds, Reading};
use wardroom_service::{Actor, Wardroom, change_sets, items};

use super::{
    reading, report,
    settings::{Storage, named, non_empty, read_file},
};

#[derive(Args)]
pub struct Member {
    /// The organization's name in URLs: acme in /o/acme
    slug: String,

    /// The member whose rights apply, and whose draft it is
    #[arg(long = "as", env = "WARDROOM_AS", value_name = "EMAIL")]
    member: String,
}

impl Member {
    async fn actor(&self, app: &Wardroom) -> Result<Actor> {
        Ok(Actor::for_command_as_operator(app, &self.slug, &self.member).await?)
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Upload items or dependencies from CSV, TSV or xlsx into a member's draft
    ///
    /// Items have the columns name and shape, and one for each field. Dependencies have source, type
    /// and target. The exports of ServiceNow, Archi and LeanIX are read as they are. Up to 20 MB and 100,000 rows.
    /// For each row it prints the line, the name, the result and a detail, with tabs between.
    /// A refused row does not stop the others, but makes the command exit non-zero.
    Import {
        #[command(flatten)]
        member: Member,

        /// The file, or - for standard input
        file: PathBuf,

        /// The shape of rows that name none
        #[arg(long, env = "WARDROOM_SHAPE")]
        shape: Option<String>,

        /// The type of dependencies that name none
        #[arg(long = "type", env = "WARDROOM_TYPE", value_name = "TYPE")]
        relationship: Option<String>,

        /// items or dependencies, if the file's columns do not show it
        #[arg(long, env = "WARDROOM_HOLDS", value_name = "WHAT")]
        holds: Option<String>,

        #[command(flatten)]
        options: Box<reading::Options>,
    },

    /// Commit a member's whole draft to the repository
    ///
    /// The member needs publish.items and edit.boards. A conflict stops it, and nothing is committed.
    Commit(Member),

    /// Print the repository as CSV
    Export {
        /// The organization's name in URLs: acme in /o/acme
        slug: String,
    },
}

impl Command {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        let app = storage.open_existing().await?;
        let outcome = self.run_on(&app).await;
        app.close().await?;
        outcome
    }

    async fn run_on(self, app: &Wardroom) -> Result<()> {
        match self {
            Self::Import { member, file, shape, relationship, holds, options } => {
                let holds = named("holds", non_empty(&holds).map(|key| Holds::parse("", key)).transpose())?;
                let reading = Reading {
                    holds: holds.or(non_empty(&relationship).map(|_| Holds::Dependencies)),
                    shape: non_empty(&relationship).or(non_empty(&shape)).unwrap_or_default().to_owned(),
                    ..options.reading()?
                };
                let (bytes, actor) = (read_file(&file, FILE_LIMIT)?, member.actor(app).await?);
                report::print(
                    &items::upload::import_with(&actor, bytes, reading, options.dry_run).await?,
                    options.dry_run,
                )
            }
            Self::Commit(member) => {
                let commit = change_sets::commit_draft(&member.actor(app).await?).await?;
                // In bare digits, as in `report::count`.
                let outcome = commit.map(|commit| commit.outcome().replace(',', ""));
                println!("{}", outcome.as_deref().unwrap_or("The draft holds no changes."));
                Ok(())
            }
            Self::Export { slug } => {
                Ok(std::io::stdout().write_all(&items::exports::export_as_operator(app, &slug).await?)?)
            }
        }
    }
}
