//! Running the site for others: the operator's view of its organizations, and what the operator can do to them.

mod acting;
mod operators;
mod tenants;

pub use acting::{erase, forget_subscription, restore, resume, suspend};
pub use operators::{Operator, is_operator, operators, set_operator};
pub use tenants::{all_statements, all_tenants, statements, tenants};
