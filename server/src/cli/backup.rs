//! `backup` and `restore`. SQLite copies itself; PostgreSQL has its own programs for it.

use std::{fs::File, path::PathBuf, process::Command};

use anyhow::{Context, Result, ensure};
use clap::Args;
use url::Url;
use wardroom_service::Location;

use super::{
    settings::{Storage, named},
    unfinished::Unfinished,
};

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
            Location::Postgres(url) => run(postgres_program("pg_dump", &url)?
                .args(["--format=custom", "--file"])
                .arg(unfinished.path()))?,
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
                run(postgres_program("pg_restore", &url)?
                    .args(["--single-transaction", "--no-owner", "--no-acl", "--"])
                    .arg(&self.file))?;
                storage.open_existing().await.context("it was restored, but cannot be used")?.close().await?;
            }
        }
        println!("Restored {}.", self.file.display());
        Ok(())
    }
}

/// Passes the password in the environment, since every user of the machine can read arguments.
fn postgres_program(name: &str, url: &str) -> Result<Command> {
    let (mut command, mut url) = (Command::new(name), named("database-url", Url::parse(url))?);
    if let Some(password) = url.password() {
        command.env("PGPASSWORD", &*percent_encoding::percent_decode_str(password).decode_utf8_lossy());
        let _ = url.set_password(None);
    }
    let query = url.query().unwrap_or_default().to_owned();
    let (secret, others): (Vec<&str>, _) = query.split('&').partition(|pair| pair.starts_with("password="));
    if let Some((_, password)) =
        secret.last().and_then(|pair| url::form_urlencoded::parse(pair.as_bytes()).next())
    {
        command.env("PGPASSWORD", &*password);
        url.set_query(Some(others.join("&").as_str()).filter(|query| !query.is_empty()));
    }
    command.args(["--no-password", "--dbname", url.as_str()]);
    Ok(command)
}

fn run(command: &mut Command) -> Result<()> {
    let name = command.get_program().display().to_string();
    let status = command
        .status()
        .with_context(|| format!("cannot run {name}; install PostgreSQL's client programs"))?;
    ensure!(status.success(), "{name} failed, and nothing was written");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_password_is_never_an_argument() {
        for (given, passed) in [
            (
                "postgres://ann:a%26b@db/wardroom?sslmode=require",
                "postgres://ann@db/wardroom?sslmode=require",
            ),
            (
                "postgres://ann@db/wardroom?password=a%26b&sslmode=require",
                "postgres://ann@db/wardroom?sslmode=require",
            ),
            ("postgres://ann@db/wardroom?password=a%26b", "postgres://ann@db/wardroom"),
        ] {
            let command = postgres_program("pg_dump", given).unwrap();
            assert_eq!(command.get_args().last().unwrap(), passed);
            assert_eq!(command.get_envs().next().unwrap().1.unwrap(), "a&b");
        }
    }
}
