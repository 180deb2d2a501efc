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

    /// Remove an account's authenticator app, passkeys and recovery codes, and end its sign-ins
    ///
    /// For someone who has lost them all. Make sure of who is asking.
    ResetSecondFactor {
        /// The account's address
        email: String,
    },

    /// List the accounts that have the same address in different spellings
    ///
    /// One address a line, with tabs between its accounts. Each keeps working; none is ever merged.
    Duplicates,
}

impl Command {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        let app = storage.open_existing().await?;
        match self {
            Self::SetPassword { email } => {
                let password = read_password().context("cannot read the password")?;
                let removed_factors = accounts::set_password_as_operator(&app, &email, &password).await?;
                println!("The password of {} is set.", email.trim());
                if removed_factors {
                    println!(
                        "Its second factors are removed: whoever added them had never confirmed the address."
                    );
                }
            }
            Self::Duplicates => {
                for spellings in accounts::duplicates_as_operator(&app).await? {
                    println!("{}", spellings.join("\t"));
                }
            }
            Self::ResetSecondFactor { email } => {
                accounts::reset_factors_as_operator(&app, &email).await?;
                println!("{} has no second factor now.", email.trim());
            }
        }
        Ok(app.close().await?)
    }
}

fn read_password() -> std::io::Result<String> {
    if std::io::stdin().is_terminal() {
        return rpassword::prompt_password("New password: ");
    }
    let mut line = String::new();
    // Read well past the limit, so that an overlong password is refused rather than truncated.
    std::io::stdin().lock().take(8 * PASSWORD_LIMIT as u64).read_line(&mut line)?;
    Ok(line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']).to_owned())
}
