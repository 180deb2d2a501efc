use std::io::{BufRead, IsTerminal, Read};

use anyhow::{Context, Result};
use clap::Subcommand;
use wardroom_domain::{accounts::PASSWORD_LIMIT, text};
use wardroom_service::accounts;

use super::settings::Storage;

#[derive(Subcommand)]
pub enum Command {
    /// Set an account's password, and end its sign-ins
    ///
    /// The password is the first line of standard input. On a terminal it is not shown. If the address had never
    /// been confirmed, this also ends the account's second factors and API tokens, the single sign-on that it set up, and
    /// its open invitations.
    SetPassword {
        /// The account's address
        email: String,

        /// End its API tokens in any case, as for an account that was broken into
        #[arg(long)]
        end_tokens: bool,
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
            Self::SetPassword { email, end_tokens } => {
                let password = read_password().context("cannot read the password")?;
                let set = accounts::recover_as_operator(&app, &email, &password, end_tokens).await?;
                println!("The password of {} is set.", email.trim());
                if !set.ended.is_empty() {
                    println!("That also ended {}.", text::list(&set.ended, "and"));
                }
                if let Some(organization) = set.joined {
                    println!(
                        "That also accepted the membership of {}, whose directory made the account.",
                        organization.slug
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
