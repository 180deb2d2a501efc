//! The repository as CSV or xlsx, and saved sets of columns. An export holds committed items only, and can be
//! uploaded again.

use std::io::Write;

use sea_orm::{ColumnTrait, QueryFilter};
use wardroom_domain::{
    ColumnSetId, Problem,
    items::{ColumnSet, ExportsPage},
    paging::Listing,
    privileges::Privilege,
    text,
};

use super::exporting::{Export, Scope, available};
use crate::{
    Actor, Result, Wardroom,
    kernel::{
        audit::{Event, EventKind},
        tenant::Tenant,
        transaction::Transaction,
    },
    landscape::shapes,
    storage::{
        names,
        tables::{column_set, insert, new_id},
    },
};

const COLUMN_SET_LIMIT: usize = 200;

pub async fn page(actor: &Actor, shape: Option<&str>) -> Result<ExportsPage> {
    page_for(actor, &Listing::default().with("shape", shape.unwrap_or_default())).await
}

/// [`page`], for the items that the list finds.
pub async fn page_for(actor: &Actor, listing: &Listing) -> Result<ExportsPage> {
    let uses_sets = actor.may(Privilege::ViewExportTemplates, &[]);
    if !uses_sets {
        actor.require(Privilege::ViewExports).await?;
    }
    let book = shapes::load_book(actor).await?;
    Ok(ExportsPage {
        columns: available(&book, listing.option("shape"))?,
        scope: Scope::of(actor, &book, listing).await?.in_words(actor).await?,
        shapes: book.shapes,
        can_export: actor.may(Privilege::ViewExports, &[]),
        saved: if uses_sets { Some(saved(actor).await?) } else { None },
    })
}

/// The options are the list's filters and any number of `columns[]`, or `set` for a saved set.
pub async fn export(actor: &Actor, listing: &Listing) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    export_to(actor, listing, &mut file).await.map(|()| file)
}

/// [`export`], without holding the file in memory.
pub async fn export_to(actor: &Actor, listing: &Listing, out: &mut (dyn Write + Send)) -> Result<()> {
    Export::for_member(actor, &resolved(actor, listing).await?).await?.csv(true, out).await
}

/// Like [`export`], but as a workbook, with typed cells under the fields' labels.
pub async fn export_xlsx(actor: &Actor, listing: &Listing) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    export_xlsx_to(actor, listing, &mut file).await.map(|()| file)
}

/// [`export_xlsx`], without holding the file in memory.
pub async fn export_xlsx_to(actor: &Actor, listing: &Listing, out: &mut (dyn Write + Send)) -> Result<()> {
    Export::for_member(actor, &resolved(actor, listing).await?).await?.xlsx(actor, out).await
}

/// Every item with every field, for programs: without a byte-order mark.
pub async fn export_as_operator(app: &Wardroom, slug: &str) -> Result<Vec<u8>> {
    let (snapshot, mut file) = (Tenant::as_operator(app, slug).await?.snapshot().await?, Vec::new());
    Export::for_operator(snapshot).await?.csv(false, &mut file).await.map(|()| file)
}

/// The listing, with its `set` option replaced by the saved set's shape and columns.
async fn resolved(actor: &Actor, listing: &Listing) -> Result<Listing> {
    actor.require(Privilege::ViewExports).await?;
    let Some(id) = listing.option("set") else { return Ok(listing.clone()) };
    actor.require(Privilege::ViewExportTemplates).await?;
    let id: ColumnSetId = id.parse()?;
    let set = saved(actor).await?.into_iter().find(|set| set.id == id).ok_or_else(Problem::not_found)?;
    let mut listing = listing.clone();
    listing.options.retain(|(name, _)| name != "columns[]" && (name != "shape" || set.shape.is_empty()));
    Ok(set
        .columns
        .iter()
        .fold(listing.with("shape", &set.shape), |listing, key| listing.with("columns[]", key)))
}

pub async fn save_set(actor: &Actor, name: &str, shape: &str, columns: &[String]) -> Result<()> {
    let tx = Transaction::begin(actor, Privilege::ViewExportTemplates).await?;
    let (name, others) = (text::name("name", name)?, saved(&tx).await?);
    let known = available(&shapes::load_book(&tx).await?, Some(shape).filter(|shape| !shape.is_empty()))?;
    let columns: Vec<String> =
        known.into_iter().map(|(key, _)| key).filter(|key| columns.contains(key)).collect();
    if columns.is_empty() {
        return Err(Problem::invalid("columns", "Tick at least one column.").into());
    }
    if others.iter().any(|other| text::plain(&other.name) == text::plain(&name)) {
        return Err(Problem::invalid("name", format!("There is a column set named {name} already.")).into());
    }
    if others.len() >= COLUMN_SET_LIMIT {
        return Err(Problem::conflict(format!("There can be up to {COLUMN_SET_LIMIT} column sets.")).into());
    }
    let id = new_id();
    let event = Event::new(
        EventKind::ColumnSetSaved { column_set: ColumnSetId(id) },
        format!("Saved the column set {name}"),
    );
    let row = column_set::Model {
        organization_id: tx.id(),
        id,
        name,
        shape: shape.to_owned(),
        columns: columns.join(","),
    };
    insert(tx.writer(), &[row]).await?;
    tx.commit(event).await
}

pub async fn delete_set(actor: &Actor, id: ColumnSetId) -> Result<()> {
    let tx = Transaction::begin(actor, Privilege::ViewExportTemplates).await?;
    let set = saved(&tx).await?.into_iter().find(|set| set.id == id).ok_or_else(Problem::not_found)?;
    tx.delete(column_set::Entity).filter(column_set::Column::Id.eq(id.0)).exec(tx.writer()).await?;
    tx.commit(Event::new(
        EventKind::ColumnSetDeleted { column_set: id },
        format!("Deleted the column set {}", set.name),
    ))
    .await
}

async fn saved(tenant: &Tenant) -> Result<Vec<ColumnSet>> {
    let mut rows = tenant.find(column_set::Entity).all(&tenant.db).await?;
    rows.sort_by_cached_key(|row| names::sort_key(&row.name));
    let set = |row: column_set::Model| ColumnSet {
        id: ColumnSetId(row.id),
        columns: row.columns.split(',').map(str::to_owned).collect(),
        name: row.name,
        shape: row.shape,
    };
    Ok(rows.into_iter().map(set).collect())
}
