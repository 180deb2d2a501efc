//! The crate's public paths: one module for each feature, whichever floors its parts are on.

pub mod access {
    pub use crate::overview::access::*;
}

pub mod accounts {
    pub use crate::identity::accounts::*;
}

pub mod api_tokens {
    pub use crate::integrations::api_tokens::*;
}

pub mod audit {
    pub use crate::kernel::audit::*;
}

pub mod boards {
    pub use crate::landscape::boards::*;
}

pub mod changes {
    pub use crate::landscape::changes::*;
}

pub mod exchange {
    pub use crate::integrations::exchange::*;
}

pub mod feeds {
    pub use crate::integrations::feeds::*;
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

pub mod members {
    pub use crate::organization::members::*;
}

pub mod organizations {
    pub use crate::overview::organizations::*;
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
    pub use crate::integrations::sso::*;
}

pub mod tasks {
    pub use crate::overview::tasks::*;
}

pub mod teamspaces {
    pub use crate::organization::teamspaces::*;
}

pub mod uploads {
    pub use crate::overview::uploads::*;
}
