use anyhow::Result;
use clap::Subcommand;
use wardroom_domain::paths;
use wardroom_service::operating::{self, Operator};

use super::settings::Storage;

#[derive(Subcommand)]
pub enum Command {
    /// Let an account open the console at /operator
    ///
    /// It needs a confirmed address and a second factor, and stops being an operator without one. An operator
    /// sees every organization's plan, seats and payment, and can suspend it, but sees nothing that is in it.
    Add {
        /// The account's address
        email: String,
    },

    /// Close the console to an account
    Remove {
        /// The account's address
        email: String,
    },

    /// List the accounts that can open the console
    List,
}

impl Command {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        let app = storage.open_existing().await?;
        let by = Operator::as_operator(&app);
        match self {
            Self::Add { email } => match operating::set_operator(&by, &email, true).await? {
                true => println!("{email} is an operator now. They can open {}.", paths::CONSOLE),
                false => println!("{email} is an operator already."),
            },
            Self::Remove { email } => match operating::set_operator(&by, &email, false).await? {
                true => println!("{email} is no longer an operator."),
                false => println!("{email} is not an operator."),
            },
            Self::List => operating::operators(&by).await?.iter().for_each(|email| println!("{email}")),
        }
        Ok(app.close().await?)
    }
}
