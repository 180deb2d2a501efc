//! What nearly every page needs.

pub use icondata_lu as icons;
pub use leptos::{
    prelude::*,
    server_fn::{ServerFn, codec::Json},
};
pub use wardroom_domain::{paging::Listing, paths, text};
#[cfg(feature = "ssr")]
pub use wardroom_service as service;

pub(crate) use crate::clock;
#[cfg(feature = "ssr")]
pub use crate::request::{RequestContext, actor};
pub use crate::{
    components::*,
    page::{PageUrl, page, redirect},
    reply::{Done, Failure},
};
