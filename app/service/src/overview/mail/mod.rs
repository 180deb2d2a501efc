//! Mail: its templates, the worker that sends what is in the outbox, and the delivery status.

mod delivery;
mod mailer;
mod monitoring;
mod rendered;
mod smtp;
mod templates;

pub(crate) use delivery::sweep;
pub use delivery::{deliver_due, run};
pub use mailer::{Mailbox, Mailer, Sender};
pub use monitoring::{backlog_as_operator, list};
pub use rendered::Mail;
pub use smtp::OAuthClient;
