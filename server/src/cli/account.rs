use std::io::{BufRead, IsTerminal, Read};

use anyhow::{Context, Result};
use clap::Subcommand;
use wardroom_domain::accounts::PASSWORD_LIMIT;
use wardroom_service::accounts;

use super::settings::Storage;

#[derive(Subcommand)]
pub enum Command {
    /// Set an account's password, and end its sign-ins
    ///
    /// The password is the first line of standard input. On a terminal it is not shown.
    SetPassword {
        /// The account's address
        email: String,
    },
}

impl Command {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        let Self::SetPassword { email } = self;
        let app = storage.open_existing().await?;
        let password = read_password().context("cannot read the password")?;
        accounts::set_password_as_operator(&app, &email, &password).await?;
        println!("The password of {} is set.", email.trim());
        Ok(app.close().await?)
    }
}

fn read_password() -> std::io::Result<String> {
    if std::io::stdin().is_terminal() {
        return rpassword::prompt_password("New password: ");
    }
    let mut line = String::new();
    // Enough for a password that is too long to be refused as that.
    std::io::stdin().lock().take(8 * PASSWORD_LIMIT as u64).read_line(&mut line)?;
    Ok(line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']).to_owned())
}
