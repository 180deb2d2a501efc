//! Names that earlier releases had, kept so that programs written against them still compile. Nothing in this
//! repository uses them.

use serde::Serialize;
use wardroom_service::sso::SsoSignIn;

use crate::{reply::Failure, request::RequestContext};

#[doc(hidden)]
pub mod visit {
    pub use crate::request::{RequestContext as Visit, SSO_SIGN_INS_KEY as PASSES_KEY, *};
}

#[doc(hidden)]
impl RequestContext {
    pub async fn keep_pass(&self, slug: &str, pass: SsoSignIn) -> Result<(), Failure> {
        self.keep_sso_sign_in(slug, pass).await
    }

    pub async fn remember(&self, key: &str, value: impl Serialize) -> Result<(), Failure> {
        self.set_session_value(key, value).await
    }
}
