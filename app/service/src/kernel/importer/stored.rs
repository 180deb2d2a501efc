//! What an upload leaves behind between its preview and its being applied.

use wardroom_domain::{
    items::MatchingForm,
    uploads::{ReadingForm, Report},
};

use crate::{
    Result,
    kernel::{audit::Event, transaction::Transaction},
    storage::tables::upload,
};

/// A file's changes, made but not committed.
pub(crate) struct Prepared {
    pub tx: Transaction,
    pub event: Event,
    pub report: Report,
}

/// The upload's stored form. A row written by an earlier release holds a [`MatchingForm`] instead, or nothing.
pub(crate) fn stored_form(row: &upload::Model) -> Result<ReadingForm> {
    Ok(match serde_json::from_str::<MatchingForm>(&row.matching) {
        Ok(earlier) => earlier.into(),
        Err(_) if row.matching.is_empty() => ReadingForm::default(),
        Err(_) => serde_json::from_str(&row.matching)?,
    })
}
