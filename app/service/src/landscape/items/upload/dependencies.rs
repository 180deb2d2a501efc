//! Planning a row about a dependency. Its ends are items in the repository or in the member's draft.

use wardroom_domain::{
    Problem,
    change_sets::Intent,
    items::{Dependency, PlannedItem},
    shapes::{Relationship, ShapeBook},
    text,
};

use super::{
    fields::{Kind, kind},
    items::Mention,
    known::Known,
    planning::{Planner, RowPlan},
    schema::{REVERSED, SOURCE, SOURCE_SHAPE, TARGET, TARGET_SHAPE, TYPE},
};
use crate::{
    kernel::importer::{
        Sheet,
        spellings::{self, NOTHING, normalize},
    },
    storage::files::{Row, fault},
};

/// A relationship type, and whether the dependency runs from the row's target to its source.
type Directed<'a> = (&'a Relationship, bool);

/// The row's subject for the report: its two ends, by item name if known and otherwise as written.
pub(super) fn subject(sheet: &Sheet, row: &Row, known: &Known) -> String {
    let end = |target| {
        let written = sheet.cells(row, target).next().map_or("", |(_, cell)| cell.text());
        let name = if let [only] = candidates(written, None, known)[..] { only.item.name() } else { written };
        text::sanitized(name, text::NAME_LIMIT, false)
    };
    format!("{} → {}", end(SOURCE), end(TARGET))
}

fn candidates<'k>(written: &str, shape: Option<&str>, known: &'k Known) -> Vec<&'k PlannedItem> {
    if let Some(own) = known.with_id(written) {
        return vec![own];
    }
    let mut all = [known.aliased(written, shape), known.named(written, shape)].concat();
    all.sort_by_key(|planned| planned.item.id);
    all.dedup_by_key(|planned| planned.item.id);
    all
}

impl Planner<'_> {
    pub fn dependency(&mut self, row: &Row, book: &ShapeBook, known: &Known) -> Result<RowPlan, Problem> {
        let written = self.sheet.text(row, TYPE)?;
        let Some((relationship, is_reversed)) = self.relationship(written, book)? else {
            return Ok(RowPlan::Skip(format!(
                "No relationship type stands for {}. To bring these in, map the value.",
                text::quoted(written)
            )));
        };
        let mut ends = Vec::new();
        for (end, shape) in [(SOURCE, SOURCE_SHAPE), (TARGET, TARGET_SHAPE)] {
            let written = self.sheet.text(row, end)?;
            let shape = match kind(book, shape, self.sheet.text(row, shape)?, &mut self.values)? {
                Kind::Shape(shape) => Some(shape.key.as_str()),
                Kind::Unspecified => None,
                Kind::Skipped(reason) => return Ok(RowPlan::Skip(reason)),
            };
            ends.push(match candidates(written, shape, known)[..] {
                _ if written.is_empty() => Err(fault(format!("It has no {end}."))),
                [only] => Ok(&only.item),
                [] if known.was_skipped(written) => {
                    return Ok(RowPlan::Skip(format!("Its {end} was skipped when the items were uploaded.")));
                }
                [] => Err(fault(format!(
                    "No item is named {}, or was uploaded with that id. Upload the items first.",
                    text::quoted(written)
                ))),
                ref several => Err(fault(format!(
                    "{} fits {} items. Add a column “{end} shape”, or give the id from an export.",
                    text::quoted(written),
                    several.len()
                ))),
            });
        }
        let ends = ends.into_iter().collect::<Result<Vec<_>, _>>()?;
        let (source, target) = if is_reversed { (ends[1], ends[0]) } else { (ends[0], ends[1]) };
        let dependency = Dependency { source: source.id, kind: relationship.key.clone(), target: target.id };
        let words = format!("{} → {} → {}.", source.name(), relationship.name, target.name());
        // Several of another tool's relationships can map to one dependency, so a repeat is skipped, not refused.
        match self.mention(Mention::Dependency(dependency.clone()), row, false) {
            Ok(()) => Ok(RowPlan::Propose(Intent::Link(dependency), words)),
            Err(repeat) => Ok(RowPlan::Skip(repeat.message)),
        }
    }

    /// The relationship type that a cell names. `None` if the row is to be skipped.
    fn relationship<'b>(
        &mut self,
        written: &str,
        book: &'b ShapeBook,
    ) -> Result<Option<Directed<'b>>, Problem> {
        let unknown = |written: &str| {
            fault(format!(
                "There is no relationship type {}. Map the value, or add the type under Shapes.",
                text::quoted(written)
            ))
        };
        if written.is_empty() {
            let missing = |_| fault("It has no type. Add a column “type”, or choose a type for all rows.");
            return Ok(Some((book.relationship(&self.sheet.reading.shape).map_err(missing)?, false)));
        }
        match self.values.mapped(TYPE, written).as_deref() {
            Some("") => return Ok(None),
            Some(mapped) => return find_relationship(mapped, book).map(Some).ok_or_else(|| unknown(mapped)),
            None => {}
        }
        if let Some(own) = find_relationship(written, book) {
            return Ok(Some(own));
        }
        let (forwards, backwards) = written.split_once("::").unwrap_or((written, ""));
        let (meaning, reverse) =
            (spellings::meaning("relationship", forwards), spellings::meaning("relationship", backwards));
        let turned = || {
            reverse
                .and_then(|meaning| find_relationship(meaning, book))
                .map(|(found, is_reversed)| (found, !is_reversed))
        };
        let spelt = meaning.map_or_else(turned, |meaning| find_relationship(meaning, book));
        let (unmapped, outcome) = match (spelt, meaning) {
            (Some((found, false)), _) => (format!("Read it as {}", found.name), Ok(spelt)),
            (Some((found, true)), _) => {
                (format!("Read it as {}, from the target to the source", found.name), Ok(spelt))
            }
            (None, Some(NOTHING)) => ("Skip the row".to_owned(), Ok(None)),
            (None, _) => ("Refuse the row".to_owned(), Err(unknown(written))),
        };
        self.values.offer(TYPE, written, &unmapped);
        outcome
    }
}

/// Finds a type by its key, its name or its reverse name, or by both names as in ServiceNow: `Runs on::Runs`.
fn find_relationship<'b>(written: &str, book: &'b ShapeBook) -> Option<Directed<'b>> {
    if let Some(rest) = written.strip_prefix(REVERSED) {
        return find_relationship(rest, book).map(|(relationship, is_reversed)| (relationship, !is_reversed));
    }
    let (forwards, backwards) = written
        .split_once("::")
        .map_or((normalize(written), None), |(one, other)| (normalize(one), Some(normalize(other))));
    let only = |fits: &dyn Fn(&Relationship) -> bool| match book
        .relationships
        .iter()
        .filter(|each| fits(each))
        .collect::<Vec<_>>()[..]
    {
        [only] => Some(only),
        _ => None,
    };
    let named = book.relationship(written).ok().or_else(|| only(&|each| normalize(&each.name) == forwards));
    let reversed = || {
        only(&|each| {
            normalize(&each.reverse) == forwards
                && backwards.as_ref().is_none_or(|name| normalize(&each.name) == *name)
        })
    };
    named.map(|found| (found, false)).or_else(|| reversed().map(|found| (found, true)))
}
