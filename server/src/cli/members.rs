use std::path::PathBuf;

use anyhow::Result;
use clap::{Subcommand, builder::BoolishValueParser};
use wardroom_domain::uploads::{FILE_LIMIT, Reading};
use wardroom_service::{Actor, members};

use super::{
    reading,
    settings::{Storage, read_file},
};

#[derive(Subcommand)]
pub enum Command {
    /// Invite people, and give members roles and groups, from CSV, TSV or xlsx
    ///
    /// The file has a column email, and can have roles, groups, role_ends and last_day. The user lists of
    /// Entra ID, Microsoft 365, Google Workspace, Okta, Slack and Active Directory are read as they are. Up to 20 MB and 100,000 rows.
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

        /// Create the groups and departments that the file names
        #[arg(long, env = "WARDROOM_CREATE_GROUPS", value_parser = BoolishValueParser::new())]
        create_groups: bool,

        /// Give members exactly the listed roles and groups, rather than those on top of what they have
        #[arg(long, env = "WARDROOM_REPLACE", value_parser = BoolishValueParser::new())]
        replace: bool,

        /// The role of new people whose row names none
        #[arg(long, env = "WARDROOM_ROLE")]
        role: Option<String>,

        /// Let new people join with a lesser role at once, and never as editors; =false for the opposite
        #[arg(long, env = "WARDROOM_LIMIT_ROLES", value_parser = BoolishValueParser::new(), value_name = "BOOL")]
        #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "true")]
        limit_roles: Option<bool>,

        /// The last day of new people whose row names none
        #[arg(long, env = "WARDROOM_LAST_DAY", value_name = "DATE")]
        last_day: Option<String>,

        #[command(flatten)]
        options: Box<reading::Options>,
    },
}

impl Command {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        let Self::Import { slug, file, member, create_groups, replace, role, limit_roles, last_day, options } =
            self;
        let (role, last_day, dry_run) =
            (role.unwrap_or_default(), last_day.unwrap_or_default(), options.dry_run);
        let reading =
            Reading { create_groups, replace, role, limited: limit_roles, last_day, ..options.reading()? };
        let bytes = read_file(&file, FILE_LIMIT)?;
        let app = storage.open_existing().await?;
        let report = members::import_with(
            &Actor::for_command_as_operator(&app, &slug, &member).await?,
            bytes,
            reading,
            dry_run,
        )
        .await?;
        app.close().await?;
        super::report::print(&report, dry_run)
    }
}
