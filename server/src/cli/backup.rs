//! `backup` and `restore`. SQLite copies itself; PostgreSQL has its own programs for it.

use std::{fs::File, path::PathBuf};

use anyhow::{Context, Result, ensure};
use clap::Args;
use wardroom_service::Location;

use super::{postgres, settings::Storage, unfinished::Unfinished};

#[derive(Args)]
pub struct Backup {
    /// The file to write, which must not exist yet
    file: PathBuf,
}

#[derive(Args)]
pub struct Restore {
    /// A file that `backup` wrote from the same kind of database
    file: PathBuf,
}

impl Backup {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        ensure!(!self.file.exists(), "{} exists already", self.file.display());
        let unfinished = Unfinished::beside(&self.file)?;
        match storage.location()? {
            Location::Sqlite(database) => {
                ensure!(database.exists(), "there is no database at {}", database.display());
                wardroom_service::copy_sqlite(&database, unfinished.path()).await?;
            }
            Location::Postgres(url) => postgres::dump(&url, unfinished.path())?,
        }
        unfinished.finish(&self.file)?;
        println!("Wrote {}. It does not hold the secret key; keep that apart.", self.file.display());
        Ok(())
    }
}

impl Restore {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        File::open(&self.file).with_context(|| format!("cannot open {}", self.file.display()))?;
        match storage.location()? {
            Location::Sqlite(database) => {
                // A journal that is left over would be applied to the restored file.
                for present in [database.clone(), PathBuf::from(format!("{}-wal", database.display()))] {
                    ensure!(!present.exists(), "{} exists; move it away first", present.display());
                }
                storage.create_data_dir()?;
                let unfinished = Unfinished::beside(&database)?;
                let unreadable =
                    || format!("{} is not a whole backup of a Wardroom on SQLite", self.file.display());
                wardroom_service::copy_sqlite(&self.file, unfinished.path())
                    .await
                    .with_context(unreadable)?;
                unfinished.finish(&database)?;
                let opened = storage.open_existing().await;
                if opened.is_err() {
                    for suffix in ["", "-wal", "-shm"] {
                        let _ = std::fs::remove_file(format!("{}{suffix}", database.display()));
                    }
                }
                opened.context("nothing was restored")?.close().await?;
            }
            Location::Postgres(url) => {
                postgres::restore(&url, &self.file)?;
                storage.open_existing().await.context("it was restored, but cannot be used")?.close().await?;
            }
        }
        println!("Restored {}.", self.file.display());
        Ok(())
    }
}
