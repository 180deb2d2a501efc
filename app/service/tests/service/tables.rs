//! The means to upload a table, and to say how it is read.

pub use rust_xlsxwriter::{Format, Workbook};
use wardroom_domain::uploads::ValueMatch;
pub use wardroom_domain::uploads::{Reading, Report, UploadKind};
pub use wardroom_service::{Actor, members, uploads};

pub use crate::landscape::*;

pub fn workbook(fill: impl FnOnce(&mut Workbook)) -> Vec<u8> {
    let mut workbook = Workbook::new();
    fill(&mut workbook);
    workbook.save_to_buffer().unwrap()
}

pub fn results(report: &Report) -> Vec<String> {
    report.rows.iter().map(|row| format!("{} {}: {}", row.subject, row.result.key(), row.detail)).collect()
}

/// Like [`results`], without the details, on one line.
pub fn outcomes(report: &Report) -> String {
    report
        .rows
        .iter()
        .map(|row| format!("{} {}", row.subject, row.result.key()))
        .collect::<Vec<_>>()
        .join(", ")
}

pub fn as_shape(shape: &str) -> Reading {
    Reading { shape: shape.to_owned(), ..Reading::default() }
}

pub fn matching(reading: Reading, columns: &[(&str, &str)], values: &[(&str, &str, &str)]) -> Reading {
    let value = |&(field, from, to): &(&str, &str, &str)| ValueMatch {
        field: field.to_owned(),
        from: from.to_owned(),
        to: Some(to.to_owned()),
    };
    let matches = columns.iter().map(|&(heading, field)| (heading.to_owned(), field.to_owned())).collect();
    Reading { matches, values: values.iter().map(value).collect(), ..reading }
}

pub async fn upload_items(actor: &Actor, file: impl Into<Vec<u8>>, reading: Reading) -> Report {
    items::upload::import_with(actor, file.into(), reading, false).await.unwrap()
}

pub async fn upload_members(actor: &Actor, file: impl Into<Vec<u8>>, reading: Reading) -> Report {
    members::import_with(actor, file.into(), reading, false).await.unwrap()
}

impl Cast {
    /// Commits the actor's draft, and returns each item's filled cells.
    pub async fn committed(&self, actor: &Actor) -> Vec<String> {
        change_sets::commit_draft(actor).await.unwrap();
        let file = items::exports::export_as_operator(&self.app, "acme").await.unwrap();
        let cells = |row: csv::StringRecord| {
            row.iter().take(row.len() - 1).filter(|cell| !cell.is_empty()).collect::<Vec<_>>().join("|")
        };
        csv::Reader::from_reader(file.as_slice()).records().map(|row| cells(row.unwrap())).collect()
    }
}
