use std::{io::Write, path::PathBuf};

use anyhow::Result;
use clap::{Args, Subcommand};
use wardroom_domain::{
    items::{
        Matching,
        notation::{DateOrder, DecimalMark},
    },
    uploads::FILE_LIMIT,
};
use wardroom_service::{Actor, Wardroom, changes, items};

use super::{
    report,
    settings::{Storage, given, named, read_file},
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
        Ok(Actor::impersonate_as_operator(app, &self.slug, &self.member).await?)
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Upload items from CSV, TSV or xlsx into a member's draft
    ///
    /// The file has the columns name and shape, and one for each field; up to 20 MB and 100,000 rows.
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

        /// point or comma, if the file's numbers do not show it
        #[arg(long, env = "WARDROOM_DECIMAL_MARK", value_name = "MARK")]
        decimal_mark: Option<String>,

        /// day-first or month-first, if the file's dates do not show it
        #[arg(long, env = "WARDROOM_DATE_ORDER", value_name = "ORDER")]
        date_order: Option<String>,

        /// Print the results, but change nothing
        #[arg(long, env = "WARDROOM_DRY_RUN", value_parser = clap::builder::BoolishValueParser::new())]
        dry_run: bool,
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
            Self::Import { member, file, shape, decimal_mark, date_order, dry_run } => {
                let matching = Matching {
                    columns: Vec::new(),
                    shape: shape.unwrap_or_default(),
                    decimal: named(
                        "decimal-mark",
                        given(&decimal_mark).map(|key| DecimalMark::parse("", key)).transpose(),
                    )?,
                    order: named(
                        "date-order",
                        given(&date_order).map(|key| DateOrder::parse("", key)).transpose(),
                    )?,
                };
                let bytes = read_file(&file, FILE_LIMIT)?;
                report::print(
                    &items::upload::import(&member.actor(app).await?, bytes, matching, dry_run).await?,
                    dry_run,
                )
            }
            Self::Commit(member) => {
                let commit = changes::commit_draft(&member.actor(app).await?).await?;
                println!(
                    "{}",
                    commit
                        .map_or_else(|| "The draft holds no changes.".to_owned(), |commit| commit.outcome())
                );
                Ok(())
            }
            Self::Export { slug } => {
                Ok(std::io::stdout().write_all(&items::exports::export_as_operator(app, &slug).await?)?)
            }
        }
    }
}
