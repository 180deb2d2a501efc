//! Writing the committed items that a list finds to CSV or xlsx.

use std::{collections::HashMap, io::Write};

use wardroom_domain::{
    ItemId, Problem,
    items::{Item, value},
    paging::Listing,
    shapes::{Field, FieldKind, NAME, Shape, ShapeBook},
    text,
};

use super::{Finder, upload::note_export};
use crate::{
    Actor, Result,
    kernel::tenant::Tenant,
    landscape::{
        change_sets::{self, ChangeSet},
        repository, shapes,
    },
    storage::{
        files::{self, ExportCell, Xlsx},
        tables::{BATCH, count, dependency, item},
    },
};

/// A limit that is higher than any list's length.
pub(crate) const ALL: u64 = u32::MAX as u64;

/// The columns that an export can have, as key and label.
pub(super) fn available(book: &ShapeBook, shape: Option<&str>) -> Result<Vec<(String, String)>, Problem> {
    shape.map(|key| book.shape(key)).transpose()?;
    let fields = book.fields_of(shape).into_iter().map(|field| (field.key.as_str(), field.label.as_str()));
    let all = [(NAME, "Name"), ("shape", "Shape")].into_iter().chain(fields).chain([("id", "Id")]);
    Ok(all.map(|(key, label)| (key.to_owned(), label.to_owned())).collect())
}

/// Which items an export has.
pub(super) struct Scope {
    found: u64,
    /// Each filter in words.
    filters: Vec<String>,
    draft: u64,
}

impl Scope {
    pub async fn of(actor: &Actor, book: &ShapeBook, listing: &Listing) -> Result<Self> {
        let draft = change_sets::own_draft(actor).await?;
        let found = match listing.option("state") {
            Some(_) => find(actor, book, Some(&draft), listing).await?.len() as u64,
            None => Finder::new(actor, book, None, listing)?.count().await?,
        };
        Ok(Self::with(found, book, listing, draft.size())?)
    }

    fn with(found: u64, book: &ShapeBook, listing: &Listing, draft: u64) -> Result<Self, Problem> {
        let shape = listing.option("shape").map(|key| book.shape(key)).transpose()?;
        let by_value =
            listing.option("where").and_then(|term| term.split_once('=')).and_then(|(key, wanted)| {
                let wanted = if wanted.is_empty() { "empty".to_owned() } else { text::quoted(wanted) };
                Some(format!("{} {wanted}", shape?.field(key).ok()?.label))
            });
        let filters = [
            shape.map(|shape| format!("the shape {}", shape.name)),
            Some(listing.search.trim())
                .filter(|search| !search.is_empty())
                .map(|search| format!("the search {}", text::quoted(search))),
            by_value,
            listing.option("state").map(|_| "their state in your draft".to_owned()),
        ];
        Ok(Self { found, filters: filters.into_iter().flatten().collect(), draft })
    }

    pub async fn in_words(&self, tenant: &Tenant) -> Result<Vec<String>> {
        let (all, links) = (
            count(&tenant.db, tenant.find(item::Entity)).await?,
            count(&tenant.db, tenant.find(dependency::Entity)).await?,
        );
        let which = match self.filters.as_slice() {
            [] => format!("The export has all committed items: {all}."),
            filters => format!(
                "The export has {} of {}, filtered by {}.",
                self.found,
                text::count(all, "committed item"),
                text::list(filters, "and")
            ),
        };
        let draft = if self.draft == 0 {
            "uncommitted changes".to_owned()
        } else {
            format!("uncommitted changes ({} in your draft)", self.draft)
        };
        Ok(vec![
            which,
            format!("It leaves out {draft}, dependencies ({links}), and the values of removed fields."),
        ])
    }
}

/// The committed items that the listing finds, in its order. The draft is used only for the `state` filter.
async fn find(
    tenant: &Tenant,
    book: &ShapeBook,
    draft: Option<&ChangeSet>,
    listing: &Listing,
) -> Result<Vec<ItemId>> {
    let draft = draft.filter(|_| listing.option("state").is_some());
    Finder::new(tenant, book, draft, listing)?.ids(0, ALL).await
}

pub(super) struct Export {
    book: ShapeBook,
    listing: Listing,
    keys: Vec<String>,
    /// A snapshot.
    tenant: Tenant,
    items: Vec<ItemId>,
    stamp: String,
    scope: Scope,
}

impl Export {
    pub async fn for_member(actor: &Actor, listing: &Listing) -> Result<Self> {
        let draft = change_sets::own_draft(actor).await?;
        let tenant = actor.snapshot().await?;
        let stamp = note_export(&tenant, Some(actor.member.id), actor.impersonator.is_none()).await?;
        Self::load(tenant, Some(&draft), listing, stamp).await
    }

    /// `tenant` must read from a snapshot.
    pub async fn for_operator(tenant: Tenant) -> Result<Self> {
        let stamp = note_export(&tenant, None, true).await?;
        Self::load(tenant, None, &Listing::default(), stamp).await
    }

    /// Without a `columns[]` option, all columns are exported. A column whose field no longer exists is left out.
    async fn load(
        tenant: Tenant,
        draft: Option<&ChangeSet>,
        listing: &Listing,
        stamp: String,
    ) -> Result<Self> {
        let book = shapes::load_book(&tenant).await?;
        let wanted: Vec<&String> =
            listing.options.iter().filter(|(name, _)| name == "columns[]").map(|(_, key)| key).collect();
        let keys = available(&book, listing.option("shape"))?.into_iter().map(|(key, _)| key);
        let keys: Vec<String> = keys.filter(|key| wanted.is_empty() || wanted.contains(&key)).collect();
        if keys.is_empty() {
            return Err(Problem::invalid("columns", "None of these columns exists.").into());
        }
        let items = find(&tenant, &book, draft, listing).await?;
        let scope = Scope::with(items.len() as u64, &book, listing, draft.map_or(0, ChangeSet::size))?;
        Ok(Self { tenant, scope, items, book, listing: listing.clone(), keys, stamp })
    }

    async fn load_items(&self, ids: &[ItemId]) -> Result<impl Iterator<Item = Item>> {
        let mut items = repository::load_items(&self.tenant, ids.to_vec()).await?;
        Ok(ids.iter().filter_map(move |id| items.remove(id)))
    }

    /// `field` finds the column's field in the item's shape, if the shape has one.
    fn cell(&self, item: &Item, key: &str, field: impl Fn(&Shape) -> Option<&Field>) -> ExportCell {
        let shape = self.book.shape(&item.shape).ok();
        match (key, shape.and_then(field)) {
            ("id", _) => ExportCell::Text(item.id.to_string()),
            ("shape", _) => ExportCell::Text(shape.map_or(&item.shape, |shape| &shape.name).clone()),
            (_, None) => ExportCell::Text(String::new()),
            (_, Some(field)) => match (field.kind, value(&item.values, &field.key).to_owned()) {
                (FieldKind::Number, number) => ExportCell::Number(number),
                (FieldKind::Date, date) => ExportCell::Date(date),
                (_, text) => ExportCell::Text(text),
            },
        }
    }

    /// Writes the export as CSV, a batch at a time, with the fields' keys as headings.
    pub async fn csv(&self, for_spreadsheets: bool, out: &mut (dyn Write + Send)) -> Result<()> {
        let cells = |item: &Item| {
            self.keys
                .iter()
                .map(|key| self.cell(item, key, |shape| shape.field(key).ok()).into_text())
                .collect::<Vec<_>>()
        };
        files::begin_csv(out, &self.keys, for_spreadsheets)?;
        for batch in self.items.chunks(BATCH) {
            let items = self.load_items(batch).await?;
            files::append_csv(out, items.map(|item| cells(&item)))?;
        }
        Ok(())
    }

    /// The export as a workbook. Fields with the same label share a column, even if their keys differ by shape.
    pub async fn xlsx(self, actor: &Actor, out: &mut (dyn Write + Send)) -> Result<()> {
        let shapes = || {
            self.book
                .shapes
                .iter()
                .filter(|shape| self.listing.option("shape").is_none_or(|key| shape.key == key))
        };
        let mut columns: Vec<(&str, &str, String)> = Vec::new();
        for key in &self.keys {
            let own = [(NAME, "Name"), ("shape", "Shape"), ("id", "Id")]
                .into_iter()
                .find(|(own, _)| own == key)
                .map(|(_, label)| label);
            for label in own
                .into_iter()
                .chain(shapes().filter_map(|shape| Some(shape.field(key).ok()?.label.as_str())))
            {
                if columns.iter().all(|(.., plain)| *plain != text::plain(label)) {
                    columns.push((key, label, text::plain(label)));
                }
            }
        }
        let field_keys = |(.., plain): &(&str, &str, String)| -> HashMap<&str, &str> {
            let labelled =
                |field: &&Field| text::plain(&field.label) == *plain && self.keys.contains(&field.key);
            shapes()
                .filter_map(|shape| {
                    Some((
                        shape.key.as_str(),
                        std::iter::once(Field::name())
                            .chain(shape.fields_in_use())
                            .find(labelled)?
                            .key
                            .as_str(),
                    ))
                })
                .collect()
        };
        let by_shape: Vec<HashMap<&str, &str>> = columns.iter().map(field_keys).collect();
        let cells = |item: &Item| {
            let cell = |((key, ..), keys): (&(&str, &str, String), &HashMap<&str, &str>)| {
                self.cell(item, key, |shape| shape.field(keys.get(shape.key.as_str())?).ok())
            };
            columns.iter().zip(&by_shape).map(cell).collect()
        };
        let mut workbook =
            Xlsx::new("Items", &columns.iter().map(|&(_, label, _)| label).collect::<Vec<_>>())?;
        for batch in self.items.chunks(BATCH) {
            let items = self.load_items(batch).await?;
            workbook.append(items.map(|item| cells(&item)))?;
        }
        let mut about = vec![format!("Items of {}, exported on {}.", actor.organization.name, actor.now)];
        about.extend(self.scope.in_words(&self.tenant).await?);
        let unchosen = available(&self.book, self.listing.option("shape"))?
            .into_iter()
            .filter(|(key, _)| !self.keys.contains(key));
        let unchosen: Vec<String> = unchosen.map(|(_, label)| label).collect();
        about.extend(
            (!unchosen.is_empty())
                .then(|| format!("Columns that were not chosen: {}.", text::some_of(&unchosen, 100, "and"))),
        );
        about.push("Edit cells or add rows, and upload this file. Only what you edit is proposed; an emptied cell leaves its field alone.".to_owned());
        workbook.finish(&about, &self.stamp, out)
    }
}
