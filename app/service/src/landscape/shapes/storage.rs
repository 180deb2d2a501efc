//! Loading and storing the book of shapes. Storing never drops an item's value: a book that would is refused, and a
//! field that is removed while it has values is retired instead.

use sea_orm::{ColumnTrait, ConnectionTrait, QueryFilter, QuerySelect, QueryTrait, Select};
use wardroom_domain::{
    Problem,
    shapes::{Field, Shape, ShapeBook},
    text,
    uploads::{ReportRow, RowResult},
};

use crate::{
    Result,
    kernel::{tenant::Tenant, transaction::LockedTenant},
    storage::tables::{COPY, change_set, count, dependency, item, proposal, shape_book, upsert},
};

/// Returns the book as it was stored, with any fields that were retired instead of removed.
pub(crate) async fn store(tenant: &LockedTenant, mut book: ShapeBook) -> Result<ShapeBook> {
    book.check()?;
    let (before, version) = load_versioned_book(tenant).await?;
    for old in &before.shapes {
        match book.shapes.iter_mut().find(|shape| shape.key == old.key) {
            Some(new) => keep_values(tenant, old, new).await?,
            None => {
                let stored =
                    count(&tenant.db, tenant.find(item::Entity).filter(item::Column::Shape.eq(&old.key)))
                        .await?;
                check_unused(&old.name, "item", stored, proposed(tenant, &old.key, false).await?)?;
            }
        }
    }
    for old in before.relationships.iter().filter(|old| book.relationship(&old.key).is_err()) {
        let stored = tenant.find(dependency::Entity).filter(dependency::Column::Kind.eq(&old.key));
        check_unused(
            &old.name,
            "link",
            count(&tenant.db, stored).await?,
            proposed(tenant, &old.key, true).await?,
        )?;
    }
    book.check()?;
    let row = shape_book::Model {
        organization_id: tenant.id(),
        version: version + 1,
        content: serde_json::to_string(&book)?,
    };
    let stored = tenant.find(shape_book::Entity).one(&tenant.db).await?;
    let adds_nothing = stored.is_some_and(|stored| row.content.len() <= stored.content.len());
    tenant.writer().tally.excusing(adds_nothing, upsert(tenant.writer(), &[row])).await?;
    Ok(book)
}

async fn proposed(tenant: &Tenant, key: &str, dependencies: bool) -> Result<u64> {
    let ends = proposal::Column::SourceId;
    let found = open_proposals(tenant).filter(proposal::Column::Shape.eq(key));
    count(&tenant.db, found.filter(if dependencies { ends.is_not_null() } else { ends.is_null() })).await
}

fn check_unused(name: &str, noun: &str, stored: u64, proposed: u64) -> Result<(), Problem> {
    if stored + proposed == 0 {
        return Ok(());
    }
    Err(Problem::conflict(format!(
        "{name} cannot be deleted while it is in use: by {} in the repository, and by {}.",
        text::count(stored, noun),
        text::count(proposed, "proposed change")
    )))
}

async fn keep_values(tenant: &Tenant, old: &Shape, new: &mut Shape) -> Result<()> {
    for was in &old.fields {
        let is = new.fields.iter().find(|field| field.key == was.key);
        if is.is_some_and(|is| (is.kind, &is.choices) == (was.kind, &was.choices)) {
            continue;
        }
        let values = stored_values(tenant, &old.key, was).await?;
        let Some(is) = is else {
            new.fields.extend((!values.is_empty()).then(|| Field { retired: true, ..was.clone() }));
            continue;
        };
        let unfit: Vec<&String> = values.iter().filter(|value| !is.holds(value)).collect();
        if !unfit.is_empty() {
            let examples: Vec<String> = unfit.iter().take(3).map(|value| text::quoted(value)).collect();
            let message = format!(
                "{} of {} holds {} that would no longer fit: {}{}. Change those items first, or add a new field.",
                was.label,
                old.name,
                text::count(unfit.len() as u64, "value"),
                examples.join(", "),
                if unfit.len() > 3 { " and others" } else { "" }
            );
            return Err(
                Problem::invalid(if is.kind == was.kind { "choices" } else { "kind" }, message).into()
            );
        }
    }
    Ok(())
}

/// The different values of a field, in the repository and in change sets.
async fn stored_values(tenant: &Tenant, shape: &str, field: &Field) -> Result<Vec<String>> {
    let value = tenant.db.json_text("fields", field);
    let sql = format!(
        "SELECT found FROM (SELECT {value} AS found FROM items WHERE organization_id = $1 AND shape = $2 \
         UNION SELECT {value} FROM proposals WHERE organization_id = $1 AND shape = $2 AND set_id IN \
         (SELECT id FROM change_sets WHERE organization_id = $1 AND kind <> 'copy')) AS stored \
         WHERE found <> '' ORDER BY found"
    );
    let rows = tenant.db.query_all_raw(tenant.db.statement(&sql, [tenant.id().into(), shape.into()])).await?;
    Ok(rows.iter().map(|row| row.try_get_by_index(0)).collect::<Result<_, _>>()?)
}

/// One row for each category, shape and relationship type that differs.
pub(crate) fn differences(before: &ShapeBook, after: &ShapeBook) -> Vec<ReportRow> {
    let mut rows = Vec::new();
    compare(
        &mut rows,
        "Category",
        &before.categories,
        &after.categories,
        |each| (&each.key, &each.name),
        |_, _| Vec::new(),
    );
    compare(&mut rows, "Shape", &before.shapes, &after.shapes, |each| (&each.key, &each.name), shape_changes);
    compare(
        &mut rows,
        "Relationship type",
        &before.relationships,
        &after.relationships,
        |each| (&each.key, &each.name),
        |_, _| vec!["Its wording or line changes.".to_owned()],
    );
    rows
}

fn compare<T: PartialEq>(
    rows: &mut Vec<ReportRow>,
    what: &str,
    before: &[T],
    after: &[T],
    named: fn(&T) -> (&String, &String),
    changes: fn(&T, &T) -> Vec<String>,
) {
    let mut add = |entry: &T, result, detail: Vec<String>| {
        let (key, name) = named(entry);
        rows.push(ReportRow {
            line: None,
            subject: format!("{what} {name} ({key})"),
            result,
            detail: detail.join(" "),
        });
    };
    for is in after {
        match before.iter().find(|was| named(was).0 == named(is).0) {
            None => add(is, RowResult::Added, Vec::new()),
            Some(was) if was == is => {}
            Some(was) => {
                let renamed =
                    (named(was).1 != named(is).1).then(|| format!("Renamed from {}.", named(was).1));
                add(is, RowResult::Changed, renamed.into_iter().chain(changes(was, is)).collect());
            }
        }
    }
    for was in before.iter().filter(|was| after.iter().all(|is| named(was).0 != named(is).0)) {
        add(was, RowResult::Deleted, Vec::new());
    }
}

fn shape_changes(was: &Shape, is: &Shape) -> Vec<String> {
    let mut changes = Vec::new();
    if (&was.category, was.look, &was.table) != (&is.category, is.look, &is.table) {
        changes.push("Its category, look or table changes.".to_owned());
    }
    for field in &is.fields {
        changes.extend(match was.fields.iter().find(|old| old.key == field.key) {
            None => Some(format!("Adds the field {}.", field.label)),
            Some(old) if field.retired && !old.retired => {
                Some(format!("Hides the field {}, and keeps its values.", field.label))
            }
            Some(old) => (old != field).then(|| format!("Changes the field {}.", field.label)),
        });
    }
    let dropped = was.fields.iter().filter(|old| is.fields.iter().all(|field| field.key != old.key));
    changes.extend(dropped.map(|field| format!("Deletes the field {}, which has no values.", field.label)));
    changes
}

pub(crate) async fn load_book(tenant: &Tenant) -> Result<ShapeBook> {
    Ok(load_versioned_book(tenant).await?.0)
}

pub(crate) async fn load_versioned_book(tenant: &Tenant) -> Result<(ShapeBook, i64)> {
    Ok(match tenant.find(shape_book::Entity).one(&tenant.db).await? {
        Some(row) => (serde_json::from_str(&row.content)?, row.version),
        None => (ShapeBook::default(), 0),
    })
}

/// All proposals but the copies that submissions keep.
fn open_proposals(tenant: &Tenant) -> Select<proposal::Entity> {
    let open = tenant.find(change_set::Entity).filter(change_set::Column::Kind.ne(COPY));
    let ids = open.select_only().column(change_set::Column::Id).into_query();
    tenant.find(proposal::Entity).filter(proposal::Column::SetId.in_subquery(ids))
}
