//! The database schema: one set of migrations, in the SQL that SQLite and PostgreSQL share.
//!
//! A released migration is never edited. Times are seconds since 1970 in UTC. What an organization
//! owns has `organization_id` in its primary and foreign keys, so no row can point into another.

use sea_orm::{ConnectionTrait, DbErr};
use sea_orm_migration::{MigrationName, MigrationTrait, MigratorTrait, SchemaManager};

const SCRIPTS: &[Script] = &[
    Script("m0001_foundation", include_str!("m0001_foundation.sql")),
    Script("m0002_administration", include_str!("m0002_administration.sql")),
    Script("m0003_sharing", include_str!("m0003_sharing.sql")),
    Script("m0004_items", include_str!("m0004_items.sql")),
    Script("m0005_boards", include_str!("m0005_boards.sql")),
    Script("m0006_servicenow", include_str!("m0006_servicenow.sql")),
    Script("m0007_company_systems", include_str!("m0007_company_systems.sql")),
    Script("m0008_names", include_str!("m0008_names.sql")),
    Script("m0009_arrivals", include_str!("m0009_arrivals.sql")),
    Script("m0010_uploads", include_str!("m0010_uploads.sql")),
    Script("m0011_index", include_str!("m0011_index.sql")),
    Script("m0012_turns", include_str!("m0012_turns.sql")),
    Script("m0013_edits", include_str!("m0013_edits.sql")),
    Script("m0014_mailings", include_str!("m0014_mailings.sql")),
    Script("m0015_audit_search", include_str!("m0015_audit_search.sql")),
    Script("m0016_addresses", include_str!("m0016_addresses.sql")),
    Script("m0017_second_factors", include_str!("m0017_second_factors.sql")),
    Script("m0018_reviews", include_str!("m0018_reviews.sql")),
    Script("m0019_ledger", include_str!("m0019_ledger.sql")),
    Script("m0020_inviters", include_str!("m0020_inviters.sql")),
    Script("m0021_notices", include_str!("m0021_notices.sql")),
    Script("m0022_destinations", include_str!("m0022_destinations.sql")),
    Script("m0023_providers", include_str!("m0023_providers.sql")),
    Script("m0024_directories", include_str!("m0024_directories.sql")),
    Script("m0025_servicenow_roles", include_str!("m0025_servicenow_roles.sql")),
    Script("m0026_passkeys_after_a_reset", include_str!("m0026_passkeys_after_a_reset.sql")),
    Script("m0027_form_answers", include_str!("m0027_form_answers.sql")),
    Script("m0028_former_members", include_str!("m0028_former_members.sql")),
    Script("m0029_commits_of_events", include_str!("m0029_commits_of_events.sql")),
    Script("m0030_raised_shares", include_str!("m0030_raised_shares.sql")),
    Script("m0031_access_history", include_str!("m0031_access_history.sql")),
    Script("m0032_mail_choices", include_str!("m0032_mail_choices.sql")),
    Script("m0033_request_states", include_str!("m0033_request_states.sql")),
    Script("m0034_ended_sign_ins", include_str!("m0034_ended_sign_ins.sql")),
    Script("m0035_board_steps", include_str!("m0035_board_steps.sql")),
    Script("m0036_standing", include_str!("m0036_standing.sql")),
    Script("m0037_storage", include_str!("m0037_storage.sql")),
    Script("m0038_subscriptions", include_str!("m0038_subscriptions.sql")),
    Script("m0039_operators", include_str!("m0039_operators.sql")),
];

pub struct Migrator;

impl MigratorTrait for Migrator {
    fn migrations() -> Vec<Box<dyn MigrationTrait>> {
        SCRIPTS.iter().map(|&script| Box::new(script) as Box<dyn MigrationTrait>).collect()
    }
}

/// A migration's name and its SQL.
#[derive(Clone, Copy)]
struct Script(&'static str, &'static str);

impl MigrationName for Script {
    fn name(&self) -> &str {
        self.0
    }
}

#[async_trait::async_trait]
impl MigrationTrait for Script {
    async fn up(&self, manager: &SchemaManager) -> Result<(), DbErr> {
        manager.get_connection().execute_unprepared(self.1).await.map(drop)
    }

    /// The caller runs all pending migrations in one transaction, under a lock.
    fn use_transaction(&self) -> Option<bool> {
        Some(false)
    }
}
