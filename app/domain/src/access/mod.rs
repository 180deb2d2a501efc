//! The one decision function, and the facts that it decides on.

mod action;
mod decision;
mod explanation;
mod level;
mod subject;
mod views;

pub use action::{Action, Permission};
pub use decision::{Decision, Reason, decide, decide_leave, decide_move, decide_transfer};
pub use level::{Access, Source, access, access_ends};
pub use subject::{Grant, GroupRef, Holding, MemberFacts, Policy, Subject};
pub use views::{Answer, DatedInspection, Finding, Inspection, Moment};

pub use crate::released::access::*;
