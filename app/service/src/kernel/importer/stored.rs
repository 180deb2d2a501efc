//! What an upload leaves behind between its preview and its being applied.

use sea_orm::{ColumnTrait, QueryFilter, sea_query::Expr};
use uuid::Uuid;
use wardroom_domain::{
    items::MatchingForm,
    uploads::{ReadingForm, Report},
};

use crate::{
    Result,
    kernel::{audit::Event, transaction::Transaction},
    storage::tables::upload,
};
use crate::{kernel::transaction::LockedTenant, storage::tables::upload_run};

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

/// Records how many rows of an upload are done, if they come from one.
pub(crate) async fn report_progress(tenant: &LockedTenant, upload: Option<Uuid>, rows: usize) -> Result<()> {
    let Some(upload) = upload else { return Ok(()) };
    (tenant.update(upload_run::Entity).filter(upload_run::Column::UploadId.eq(upload)))
        .col_expr(upload_run::Column::RowsDone, Expr::val(rows as i64))
        .col_expr(upload_run::Column::ReportedAt, Expr::val(tenant.now.0))
        .exec(tenant.writer())
        .await?;
    Ok(())
}
