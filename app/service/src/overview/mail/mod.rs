//! Mail. A change writes letters to the outbox in its own transaction; a worker sends them.

mod letters;
mod mailer;
mod message;
mod monitoring;
mod outbox;

pub(crate) use letters::Letter;
pub use mailer::{Mailbox, Mailer, Sender};
pub use message::Mail;
pub(crate) use monitoring::deliveries;
pub use monitoring::{backlog_as_operator, list};
pub use outbox::{deliver_due, run};
pub(crate) use outbox::{is_undeliverable, queue, sweep};
