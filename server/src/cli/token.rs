use anyhow::Result;
use clap::Subcommand;
use wardroom_domain::api_tokens::{Scope, USUAL_DAYS};
use wardroom_service::{
    Actor,
    api_tokens::{self, NewToken},
};

use super::settings::{Storage, named, non_empty};

#[derive(Subcommand)]
pub enum Command {
    /// Print a new token; only its hash is kept
    ///
    /// Without --as, it belongs to no member and acts as an admin, within its scope. Admins see it, and can
    /// revoke it, under Connections.
    Create {
        /// The organization's name in URLs: acme in /o/acme
        slug: String,

        /// decisions (/access/v1), scim (/scim/v2), or with --as also read or write (/api/v1)
        #[arg(long, env = "WARDROOM_SCOPE", value_name = "SCOPE")]
        scope: String,

        /// What the list of tokens and the audit log call it [default: its scope]
        #[arg(long, env = "WARDROOM_NAME", value_name = "NAME")]
        name: Option<String>,

        /// After how many days it expires
        #[arg(long, env = "WARDROOM_DAYS", default_value_t = USUAL_DAYS.to_string(), value_name = "NUMBER")]
        days: String,

        /// The member whose rights it has
        #[arg(long = "as", env = "WARDROOM_AS", value_name = "EMAIL")]
        member: Option<String>,
    },
}

impl Command {
    pub async fn run(self, storage: &Storage) -> Result<()> {
        let Self::Create { slug, scope, name, days, member } = self;
        let scope = Scope::parse("scope", &scope).map_err(|_| "it is decisions, scim, read or write");
        let (scope, days) = (named("scope", scope)?, named("days", days.parse())?);
        let wanted = NewToken { name: non_empty(&name).unwrap_or(scope.key()), scope, days };
        let app = storage.open_existing().await?;
        let token = match non_empty(&member) {
            Some(email) => {
                api_tokens::create(&Actor::for_command_as_operator(&app, &slug, email).await?, wanted).await?
            }
            None => api_tokens::create_as_operator(&app, &slug, wanted).await?,
        };
        println!("{token}");
        Ok(app.close().await?)
    }
}
