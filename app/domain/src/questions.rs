//! Ready-made questions about access, and a member's access over time.

use serde::{Deserialize, Serialize};

use crate::{Problem, Timestamp, access::Moment, choice::choices, paging::Page, person::Person};

choices!(Topic "a question" {
    Held "held" "Who held a role?",
    Inside "inside" "Who reaches inside?",
    Idle "idle" "Who is idle?",
    Ending "ending" "What ends soon?",
    Compare "compare" "How do two differ?",
});

impl Topic {
    /// The number of days that it looks back or ahead, unless it is told another.
    pub fn days(self) -> u16 {
        if self == Self::Idle { 90 } else { 30 }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Cell {
    Text(String),
    Moment(Timestamp),
    /// When something ends, which is usually with a day.
    End(Timestamp),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReportRow {
    /// With whether they are still a member.
    pub person: Option<(Person, bool)>,
    pub cells: Vec<Cell>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Report {
    pub title: String,
    /// What the reader should know about the answer's limits.
    pub remark: String,
    pub moment: Option<Moment>,
    /// Those of the cells. A column for the person comes before them, if the rows have one.
    pub headings: Vec<String>,
    pub rows: Page<ReportRow>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct QuestionPage {
    pub topic: Topic,
    /// The roles and privileges that can be asked about, as value and words.
    pub rights: Vec<(String, String)>,
    /// `None` until the question is complete.
    pub report: Option<Result<Report, Problem>>,
}

/// What changed for a member at one moment.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TimelineEntry {
    pub at: Timestamp,
    /// `None` if something ended by itself.
    pub author: Option<String>,
    /// It is what they had when the organization's history began.
    pub is_beginning: bool,
    pub began: Vec<String>,
    pub ended: Vec<String>,
}
