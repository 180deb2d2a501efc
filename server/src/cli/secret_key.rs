//! The key for secrets in the database, kept in the data folder unless the operator gives one.

use std::{fs, io::Write};

use anyhow::{Context, Result};
use wardroom_service::{SecretKey, Wardroom, accounts::authenticator};

use super::settings::{Storage, named};

const FILE: &str = "secret.key";

pub fn load_or_create(given: Option<&str>, storage: &Storage) -> Result<SecretKey> {
    if let Some(given) = given {
        return named("secret-key", given.parse());
    }
    storage.create_data_dir()?;
    let file = storage.data_dir.join(FILE);
    let read = || -> Result<SecretKey> {
        if !file.exists() {
            // Write, then rename, so that an instance starting at the same moment never reads a partial key.
            let mut temp_file = tempfile::NamedTempFile::new_in(&storage.data_dir)?;
            writeln!(temp_file, "{}", SecretKey::generate()?.to_hex())?;
            temp_file.as_file().sync_all()?;
            let _ = temp_file.persist_noclobber(&file);
        }
        fs::read_to_string(&file)?.parse().map_err(anyhow::Error::msg)
    };
    named(
        "secret-key",
        read().with_context(|| format!("none is given, and {} cannot be used", file.display())),
    )
}

/// A wrong key would otherwise show only when someone cannot sign in.
pub async fn check(app: &Wardroom) -> Result<()> {
    let Some(email) = authenticator::unreadable_secret(app).await? else { return Ok(()) };
    let fault = format!(
        "the database has secrets that were encrypted with another key. Give that key, or put its {FILE} into the data \
         folder. If it is lost, run `wardroom account reset-second-factor {email}`, and so on for each account named here"
    );
    named("secret-key", Err(fault))
}
