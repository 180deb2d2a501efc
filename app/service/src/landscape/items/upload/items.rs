//! Planning a row about an item: which item it is, and what changes.

use uuid::Uuid;
use wardroom_domain::{
    ItemId, Problem,
    change_sets::Intent,
    items::{Dependency, Item, PlannedItem, Values, value},
    shapes::{NAME, Shape, ShapeBook},
    text,
};

use super::{
    fields::{Kind, Read, kind},
    known::{Known, is_alias},
    planning::{Planner, RowPlan},
    schema::{ID, SHAPE},
};
use crate::{
    kernel::importer::spellings,
    storage::{
        files::{Row, fault},
        tables::new_id,
    },
};

/// Another tool's id of at least this length is not a row number, so it tells two items of one name apart.
const DISTINCT_ID_LENGTH: usize = 8;
/// An id of at least this length cannot clash with a third tool's, so it identifies the item even if renamed.
const UNIQUE_ID_LENGTH: usize = 16;

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Mention {
    Item(ItemId),
    /// A shape's key and a plain name.
    Label(String, String),
    Alias(String),
    Dependency(Dependency),
}

impl Planner<'_> {
    pub fn item(&mut self, row: &Row, book: &ShapeBook, known: &Known) -> Result<RowPlan, Problem> {
        let (id, name) = (self.sheet.text(row, ID)?, self.sheet.text(row, NAME)?);
        if self.has_own_ids && !id.is_empty() && id.parse::<ItemId>().is_err() {
            return Err(fault(format!(
                "{} is not an id like the others. For a new item, leave it empty.",
                text::quoted(id)
            )));
        }
        let own = known.with_id(id);
        if own.is_none()
            && !self.sheet.reading.overwrite
            && id.parse().is_ok_and(|id| self.baseline.is_deleted(id))
        {
            return Ok(RowPlan::Skip("It has been deleted since this was exported.".to_owned()));
        }
        let shape = match self.shape(row, book, own)? {
            Kind::Shape(shape) => shape,
            Kind::Unspecified => {
                return Err(fault("It has no shape. Add a column “shape”, or choose a shape for all rows."));
            }
            Kind::Skipped(reason) => {
                self.aliases.extend(is_alias(id).then(|| (row.line, id.to_owned(), ItemId(Uuid::nil()))));
                return Ok(RowPlan::Skip(reason));
            }
        };
        let (existing, is_by_id) = match own {
            Some(planned) if planned.item.shape != shape.key => {
                return Err(fault("The item with this id has another shape."));
            }
            Some(planned) => (Some(planned), true),
            None if name.is_empty() && !id.is_empty() && !self.sheet.has(NAME) => {
                return Err(fault("No item has this id."));
            }
            None => self.match_foreign(id, name, shape, known)?,
        };
        let none = Values::new();
        let read = self.fields.read(
            row,
            shape,
            existing.map_or(&none, |planned| &planned.item.values),
            &mut self.values,
        )?;

        let item = existing.map_or_else(|| ItemId(new_id()), |planned| planned.item.id);
        let is_distinct = own.is_none() && id.len() >= DISTINCT_ID_LENGTH;
        if own.is_none() && !name.is_empty() {
            self.mention(Mention::Label(shape.key.clone(), text::plain(name)), row, is_distinct)?;
        }
        if is_distinct {
            self.mention(Mention::Alias(id.to_owned()), row, false)?;
        }
        self.mention(Mention::Item(item), row, is_distinct)?;
        self.aliases.extend((own.is_none() && is_alias(id)).then(|| (row.line, id.to_owned(), item)));
        Ok(match existing {
            Some(planned) => self.change(planned, shape, read, is_by_id, own.is_some()),
            None => RowPlan::Propose(
                Intent::Create(Item { id: item, shape: shape.key.clone(), values: read.values }),
                format!("{}.{}", shape.name, read.remarks),
            ),
        })
    }

    /// Refuses a second row about one thing, unless both have another tool's id to tell them apart.
    pub fn mention(&mut self, mention: Mention, row: &Row, is_distinct: bool) -> Result<(), Problem> {
        let (what, may_repeat) = (
            if let Mention::Dependency(_) = mention { "dependency" } else { "item" },
            matches!(mention, Mention::Label(..)),
        );
        match *self.seen.entry(mention).or_insert((row.line, is_distinct)) {
            (first, was_distinct) if first == row.line || (may_repeat && was_distinct && is_distinct) => {
                Ok(())
            }
            (first, _) => Err(fault(format!("Line {first} is about the same {what}."))),
        }
    }

    /// The row's shape. In order of preference: the one that the row names, that of the item with the row's id, the
    /// default for all rows, or the one in the heading of the name column.
    fn shape<'b>(
        &mut self,
        row: &Row,
        book: &'b ShapeBook,
        own: Option<&PlannedItem>,
    ) -> Result<Kind<'b>, Problem> {
        let (sheet, written) = (self.sheet, self.sheet.text(row, SHAPE)?);
        let given = book.shape(&sheet.reading.shape).ok();
        // A column that was only guessed to hold the shape does not overrule the default for all rows.
        let is_guessed = || {
            sheet.positions(SHAPE).iter().all(|&position| {
                !["shape", "shapename"].contains(&&*spellings::normalize(&sheet.columns[position].heading))
            })
        };
        match (kind(book, SHAPE, written, &mut self.values), given) {
            (Err(_), Some(given)) if is_guessed() && !self.values.is_mapped(SHAPE, written) => {
                Ok(Kind::Shape(given))
            }
            (Ok(Kind::Unspecified), _) => {
                let heading = || {
                    sheet.positions(NAME).iter().find_map(|&position| {
                        let heading = text::plain(&sheet.columns[position].heading);
                        book.shape_called(heading.strip_suffix(" name").unwrap_or(&heading)).ok()
                    })
                };
                Ok(own
                    .and_then(|planned| book.shape(&planned.item.shape).ok())
                    .or(given)
                    .or_else(heading)
                    .map_or(Kind::Unspecified, Kind::Shape))
            }
            (said, _) => said,
        }
    }

    /// Finds the item for a row without one of this organization's ids. Also returns whether it was found by
    /// another tool's id alone.
    fn match_foreign<'k>(
        &self,
        id: &str,
        name: &str,
        shape: &Shape,
        known: &'k Known,
    ) -> Result<(Option<&'k PlannedItem>, bool), Problem> {
        let mut named = known.named(name, Some(&shape.key));
        match known.aliased(id, Some(&shape.key))[..] {
            [only] if named.iter().any(|planned| planned.item.id == only.item.id) => {
                return Ok((Some(only), false));
            }
            [only] if id.len() >= UNIQUE_ID_LENGTH => return Ok((Some(only), true)),
            _ => {}
        }
        let is_anothers = |planned: &&PlannedItem| {
            self.seen.get(&Mention::Item(planned.item.id)).is_some_and(|&(_, is_distinct)| is_distinct)
        };
        named.retain(|planned| id.len() < DISTINCT_ID_LENGTH || !is_anothers(planned));
        match named[..] {
            [] => Ok((None, false)),
            [only] => Ok((Some(only), false)),
            _ => Err(fault(format!(
                "{} items have this name and shape. Add the column “id” from an export.",
                named.len()
            ))),
        }
    }

    /// Plans an update. A cell that is still as it was exported changes nothing, whatever has happened since.
    fn change(
        &self,
        planned: &PlannedItem,
        shape: &Shape,
        Read { values, remarks }: Read,
        is_by_id: bool,
        is_own: bool,
    ) -> RowPlan {
        let is_export = (is_own || self.baseline.is_stamped()) && !self.sheet.reading.overwrite;
        let (current, item) = (planned.current().filter(|_| is_export), planned.item.id);
        let (mut detail, mut changed, mut seen) = (format!("{}.", shape.name), Values::new(), Values::new());
        for (key, to) in values {
            let (label, from) = (shape.label_of(&key), value(&planned.item.values, &key));
            if to == from || (key == NAME && !is_by_id) {
                continue;
            }
            let committed = current.as_ref().map(|current| value(&current.values, &key));
            let exported = committed.map(|committed| self.baseline.value(item, &key).unwrap_or(committed));
            if exported == Some(&to) {
                detail +=
                    &format!(" {label} stays {}, as it was changed after the export.", text::quoted(from));
                continue;
            }
            detail += &format!(" {label}: {} becomes {}.", text::quoted(from), text::quoted(&to));
            if let Some(exported) = exported.filter(|_| exported != committed && committed != Some(&to)) {
                detail += &format!(
                    " It was {} in the export, so this is a conflict to settle in your draft.",
                    text::quoted(exported)
                );
                seen.insert(key.clone(), exported.to_owned());
            }
            changed.insert(key, to);
        }
        RowPlan::Propose(Intent::Set { item, values: changed, seen }, detail + &remarks)
    }
}
