//! Payment by the seat, through Stripe.
//!
//! Stripe says which plan is paid for, and Wardroom says how many seats are in use. One routine, `compare`,
//! carries each to the other. Seat changes, webhooks and the clock only make it run sooner.

mod choosing;
mod comparing;
mod following;
mod lease;
mod stripe;
mod webhook;
mod worker;

pub use choosing::{Choice, choose, portal};
pub(crate) use stripe::Stripe;
pub use stripe::{STRIPE_URL, check_url};
pub use webhook::receive;
pub use worker::{run, work_due};
