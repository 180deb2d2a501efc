//! A whole organization, or its data model, as a JSON file. `docs/organization-file.md` describes both.

mod columns;
mod export;
pub(super) mod format;
mod import;
mod import_nodes;
mod records;
mod steps;

pub use export::export_as_operator;
pub use import::{Imported, import_as_operator, import_with_progress_as_operator};
pub use records::carried_tables;
pub use steps::Progress;
