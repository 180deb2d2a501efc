//! The crate's public paths: one module for each feature, whichever floors its parts are on.
//!
//! What is marked `doc(hidden)` is a name from an earlier release, kept so that programs written against that
//! release still compile. Nothing in this repository uses those.

use crate::{Actor, Location, Result, Settings, Wardroom};

#[doc(hidden)]
pub use self::{change_sets as changes, rest as feeds};

pub mod access {
    pub use crate::overview::access::*;
    #[doc(hidden)]
    pub use crate::overview::access::{inspect as explore, inspect_own as explore_own};
}

pub mod accounts {
    pub use crate::{
        identity::{
            accounts::*,
            entering::{accept_membership, offered_membership},
        },
        overview::{
            accounts::{
                NewPassword, SignUp, change_password, change_password_with, delete, recover_as_operator,
                rename, set_password_as_operator, sign_up,
            },
            name_refresh::duplicates_as_operator,
        },
    };

    #[doc(hidden)]
    pub use self::PasswordOutcome as Entry;

    pub mod links {
        pub use crate::{
            identity::accounts::links::*,
            overview::accounts::{ResetChoices, confirm_address, open, reset_password, reset_password_with},
        };
    }
}

pub mod api_tokens {
    pub use crate::integrations::api_tokens::*;
}

pub mod appointing {
    pub use crate::organization::appointing::*;
}

pub mod audit {
    pub use crate::kernel::audit::*;
}

pub mod boards {
    pub use crate::landscape::boards::*;
}

pub mod change_sets {
    pub use crate::landscape::change_sets::*;
}

pub mod data_model {
    pub use crate::overview::data_model::*;
}

pub mod exchange {
    #[doc(hidden)]
    pub use super::data_model;
    pub use crate::overview::exchange::*;
}

pub mod rest {
    pub use crate::integrations::rest::*;
}

pub mod files {
    pub use crate::storage::files::*;
}

pub mod groups {
    pub use crate::organization::groups::*;
}

pub mod invitations {
    pub use crate::organization::invitations::*;
}

pub mod items {
    pub use crate::landscape::items::*;
}

pub mod mail {
    pub use crate::overview::mail::*;
}

pub mod mail_choices {
    pub use crate::organization::mail_choices::*;
}

pub mod members {
    pub use crate::organization::{members::*, picker::candidates};
}

pub mod offboarding {
    pub use crate::overview::offboarding::*;
}

pub mod once {
    pub use crate::kernel::transaction::{
        idle::noticing_no_change,
        once::{Answer, new_nonce, run},
    };
}

pub mod organizations {
    pub use crate::{
        organization::{deletion::*, settings::*},
        overview::organizations::*,
    };
}

pub mod operating {
    pub use crate::overview::operating::*;
}

pub mod payment {
    pub use crate::integrations::payment::*;
}

pub mod plans {
    pub use crate::organization::plans::*;
}

pub mod reviews {
    pub use crate::organization::reviews::*;
}

pub mod roles {
    pub use crate::organization::roles::*;
}

pub mod scim {
    pub use crate::integrations::scim::*;
}

pub mod search {
    pub use crate::overview::search::*;
}

pub mod servicenow {
    pub use crate::integrations::servicenow::*;
}

pub mod shapes {
    pub use crate::landscape::shapes::*;
}

pub mod sharing {
    pub use crate::organization::sharing::*;
}

pub mod sso {
    #[doc(hidden)]
    pub use crate::integrations::sso::SsoSignIn as Pass;
    pub use crate::integrations::sso::*;
}

pub mod tasks {
    pub use crate::{organization::intended_roles::*, overview::tasks::*};
}

pub mod teamspaces {
    pub use crate::organization::{ownership::*, teamspaces::*};
}

pub mod uploads {
    pub use crate::overview::{
        receiving::{turn_to_send, turn_to_send_as_member},
        uploads::*,
    };
}

pub mod visits {
    pub use crate::identity::visits::*;
}

pub mod zones {
    pub use crate::storage::zones::{is_known, offset};
}

impl Wardroom {
    /// Connects, and brings the schema and the stored forms of names up to date.
    pub async fn open(location: &Location, settings: Settings) -> Result<Self> {
        crate::overview::startup::open(location, settings).await
    }

    /// Takes up the commits, uploads and deletions that were cut off, and shrinks SQLite's log. Call it every few seconds.
    pub async fn recover(&self) -> Result<()> {
        crate::overview::sweeper::recover(self).await
    }

    /// Enters new prices, warns of access that is about to end, and deletes what has run out.
    /// No right depends on when it runs.
    pub async fn sweep(&self) -> Result<()> {
        crate::overview::sweeper::sweep(self).await
    }
}

impl Actor {
    /// An organization that the account is not in answers as one that does not exist.
    pub async fn enter(account: &accounts::Account, slug: &str) -> Result<Self> {
        crate::identity::entering::enter(account, slug).await
    }

    /// `None` if the sign-in has run out, or is not for this organization as it is now.
    pub async fn enter_by_sso(app: &Wardroom, slug: &str, sign_in: sso::SsoSignIn) -> Result<Option<Self>> {
        crate::integrations::sso::enter_by_sso(app, slug, sign_in).await
    }

    #[doc(hidden)]
    pub async fn enter_by_pass(app: &Wardroom, slug: &str, pass: sso::Pass) -> Result<Option<Self>> {
        Self::enter_by_sso(app, slug, pass).await
    }
}
