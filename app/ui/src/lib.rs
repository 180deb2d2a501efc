//! Wardroom's pages. They render on the server and hydrate in the browser.
//!
//! A page is a loader and a view of what it loaded. Server functions are thin: the use case behind
//! each one authorizes, and its data says what the viewer may do, so no rule is restated here.

#![allow(clippy::too_many_arguments, reason = "a server function has one for each field of its form")]
#![recursion_limit = "256"]

mod access;
mod accounts;
mod api_tokens;
mod app;
mod audit;
pub mod boards;
mod change_sets;
mod clock;
mod components;
mod connections;
mod data_model;
#[cfg(feature = "ssr")]
pub mod demo;
#[cfg(feature = "ssr")]
pub mod document;
mod groups;
mod invitations;
mod items;
mod mail;
mod members;
mod operating;
mod organizations;
mod page;
#[cfg(feature = "ssr")]
pub mod plain;
mod plans;
mod prelude;
#[cfg(feature = "ssr")]
pub mod reference;
#[cfg(feature = "ssr")]
mod released;
pub mod reply;
#[cfg(feature = "ssr")]
pub mod request;
mod reviews;
mod roles;
mod routes;
mod scim;
mod search;
mod servicenow;
mod shapes;
mod sharing;
mod sso;
mod tasks;
mod teamspaces;
mod uploads;

pub use app::App;
#[cfg(feature = "ssr")]
pub use released::visit;
pub use routes::fetch_present_area;
