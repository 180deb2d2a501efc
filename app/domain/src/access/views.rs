//! The access inspector's answers to "why?" and "who can?", as the pages show them.

use serde::{Deserialize, Serialize};

use crate::{Problem, Timestamp, paging::Page, person::Person};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Answer {
    /// The question again, in words: `edit the board Roadmap`.
    pub doing: String,
    pub member: Person,
    pub allowed: bool,
    pub reason: String,
    /// The people who can give the missing access.
    pub ask: Vec<Person>,
    /// The key of the privilege that is missing, if that is the reason.
    pub missing: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Finding {
    One(Answer),
    /// Every member who is allowed, each with the reason.
    All {
        doing: String,
        members: Page<(Person, String)>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Inspection {
    /// Every action and privilege, as key and words.
    pub permissions: Vec<(String, String)>,
    /// `None` until something is asked.
    pub finding: Option<Result<Finding, Problem>>,
}

/// An inspection, with what qualifies its finding.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DatedInspection {
    pub inspection: Inspection,
    /// `None` if the finding is about the present.
    pub moment: Option<Moment>,
    /// For "who can view": how many others reach something inside the node.
    pub others_inside: u64,
}

/// The moment that an answer is about. For one that is to come, the answer holds if nothing is changed until then.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Moment {
    pub at: Timestamp,
    pub is_past: bool,
}
