use std::path::PathBuf;

use anyhow::Result;
use clap::Subcommand;
use wardroom_domain::uploads::FILE_LIMIT;
use wardroom_service::{Actor, members};

use super::settings::{Storage, read_file};

#[derive(Subcommand)]
pub enum Command {
    /// Invite people, and give members roles and groups, from CSV, TSV or xlsx
    ///
    /// The file has a column email, and can have roles and groups; up to 20 MB and 100,000 rows.
    /// For each row it prints the line, the address, the result and a detail, with tabs between.
    /// A refused row does not stop the others, but makes the command exit non-zero. `serve` sends
    /// the invitations.
    Import {
        /// The organization's name in URLs: acme in /o/acme
        slug: String,

        /// The file, or - for standard input
        file: PathBuf,

        /// The member whose rights apply, and whom the invitations name
        #[arg(long = "as", env = "WARDROOM_AS", value_name = "EMAIL")]
        member: String,

        /// Print the results, but change nothing
        #[arg(long, env = "WARDROOM_DRY_RUN", value_parser = clap::builder::BoolishValueParser::new())]
        dry_run: bool,
    },
}

impl Command {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        let Self::Import { slug, file, member, dry_run } = self;
        let bytes = read_file(&file, FILE_LIMIT)?;
        let app = storage.open_existing().await?;
        let report =
            members::import(&Actor::impersonate_as_operator(&app, &slug, &member).await?, bytes, dry_run)
                .await?;
        app.close().await?;
        super::report::print(&report, dry_run)
    }
}
