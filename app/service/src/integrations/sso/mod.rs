//! Single sign-on through an organization's own OpenID provider.
//!
//! A provider can assert any address. So signing in gives an [`SsoSignIn`] for one membership, never an
//! [`crate::identity::accounts::Account`]: it opens no other organization, and none of the account's credentials.

mod address;
mod protocol;
mod settings;
mod signing_in;
mod testing;
mod token;

pub(crate) use settings::erase;
pub use settings::{
    Matching, Registration, configure, configure_with, forget_links, page, remove, set_required,
};
pub(crate) use signing_in::enter_by_sso;
pub use signing_in::{Answer, Attempt, SsoSignIn, begin, check_offered, finish};
pub use testing::{begin_test, finish_test};

use crate::{Result, kernel::tenant::Tenant, storage::tables::sso_provider};

pub(crate) async fn provider(tenant: &Tenant) -> Result<Option<sso_provider::Model>> {
    Ok(tenant.find(sso_provider::Entity).one(&tenant.db).await?)
}

fn redirect_url(tenant: &Tenant) -> String {
    format!("{}{}/callback", tenant.app.settings().public_url, wardroom_domain::paths::sso(tenant.slug()))
}
