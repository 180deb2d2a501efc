//! An uploaded file first gets a dry run, and its report is shown. Only confirming applies it.

mod reading;

pub use reading::{Holds, Reading, ReadingForm, ValueMatch, ValueRow};
use serde::{Deserialize, Serialize};

use crate::{Link, impact::Effect, paging::Page};

/// The largest file, in bytes. The limit also applies after unpacking.
pub const FILE_LIMIT: usize = 20 << 20;
/// The most rows in a file, not counting the header.
pub const ROW_LIMIT: usize = 100_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum UploadKind {
    Members,
    DataModel,
    Items,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum RowResult {
    Invited,
    Added,
    Changed,
    Deleted,
    Unchanged,
    Refused,
    /// The row holds no data, or nothing that belongs in this upload. That is not an error.
    Skipped,
}

impl RowResult {
    pub fn key(self) -> &'static str {
        match self {
            Self::Invited => "invited",
            Self::Added => "added",
            Self::Changed => "changed",
            Self::Deleted => "deleted",
            Self::Unchanged => "unchanged",
            Self::Refused => "refused",
            Self::Skipped => "skipped",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReportRow {
    /// The line in the file, counted from 1 as a spreadsheet does.
    pub line: Option<u64>,
    pub subject: String,
    pub result: RowResult,
    pub detail: String,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Report {
    /// How the file was read, where that was not obvious.
    pub notes: Vec<String>,
    pub rows: Vec<ReportRow>,
    pub effects: Vec<Effect>,
    /// The seats that the upload's invitations take, and their price, in words.
    #[serde(default)]
    pub seats: Option<String>,
    /// A link to where the person can fix what keeps rows from being applied.
    #[serde(default)]
    pub remedy: Option<Link>,
}

impl Report {
    /// How many rows have each result that occurs.
    pub fn totals(&self) -> Vec<(RowResult, u64)> {
        let mut totals = std::collections::BTreeMap::new();
        for row in &self.rows {
            *totals.entry(row.result).or_default() += 1;
        }
        totals.into_iter().collect()
    }

    pub fn changes_anything(&self) -> bool {
        self.rows
            .iter()
            .any(|row| !matches!(row.result, RowResult::Unchanged | RowResult::Refused | RowResult::Skipped))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct UploadPage {
    pub kind: UploadKind,
    pub file_name: String,
    pub applied: bool,
    /// The digest of this report, which the form sends back to apply it. `None` if there is nothing to apply.
    pub digest: Option<String>,
    pub notes: Vec<String>,
    pub totals: Vec<(RowResult, u64)>,
    pub effects: Vec<Effect>,
    pub rows: Page<ReportRow>,
    pub seats: Option<String>,
    pub remedy: Option<Link>,
    /// How the file is read. Present for a spreadsheet, until it is applied.
    pub reading: Option<ReadingForm>,
    /// The part of `reading` that concerns the columns of items.
    pub matching: Option<crate::items::MatchingForm>,
    /// The number of rows done so far, while the upload is being applied.
    pub progress: Option<u64>,
    /// Applying the upload began, but did not finish.
    pub cut_off: bool,
}
