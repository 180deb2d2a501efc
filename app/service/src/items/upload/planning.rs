//! From rows to proposals, with a result for each row.

use std::collections::HashMap;

use wardroom_domain::{
    ItemId, Problem,
    changes::Intent,
    items::{Item, PlannedItem, Values, likeness, value},
    shapes::{NAME, ShapeBook},
    text,
    uploads::{Report, ReportRow, RowResult},
};

use super::sheet::{Line, Sheet};
use crate::{
    Actor, Result,
    changes::{Bench, ChangeSet},
    files::{Row, fault},
    tables::{item, new_id, proposal},
};

/// A shape's key and a folded name.
type Label = (String, String);

fn label(shape: &str, name: &str) -> Label {
    (shape.to_owned(), text::fold(name).split_whitespace().collect::<Vec<_>>().join(" "))
}

#[derive(PartialEq, Eq, Hash)]
enum Mention {
    Id(ItemId),
    Label(Label),
}

pub(super) struct Planner<'a> {
    sheet: &'a Sheet,
    /// The line on which each item was first mentioned.
    seen: HashMap<Mention, u64>,
    pub report: Report,
}

impl<'a> Planner<'a> {
    pub fn new(sheet: &'a Sheet) -> Self {
        Self {
            sheet,
            seen: HashMap::new(),
            report: Report { notes: sheet.table.notes.clone(), ..Report::default() },
        }
    }

    /// Adds the rows to the report, and returns their proposals, not yet saved.
    pub async fn plan<'b>(
        &mut self,
        actor: &'b Actor,
        book: &'b ShapeBook,
        draft: &ChangeSet,
        rows: &[Row],
    ) -> Result<Bench<'b>> {
        let lines: Vec<Result<Line<'_>, Problem>> =
            rows.iter().map(|row| self.sheet.line(book, row)).collect();
        let known = mentioned(actor, draft, lines.iter().flatten().collect()).await?;
        let mut by_label: HashMap<Label, Vec<&PlannedItem>> = HashMap::new();
        for planned in known.values() {
            by_label.entry(label(&planned.item.shape, planned.item.name())).or_default().push(planned);
        }
        let mut steps = Vec::new();
        for (row, line) in rows.iter().zip(lines) {
            steps.push(line.and_then(|line| self.step(row.line, line, &known, &by_label)));
        }
        let intents: Vec<Intent> = steps.iter().flatten().map(|(intent, _)| intent.clone()).collect();
        let mut bench = Bench::load(actor, book, draft, &intents).await?;
        for (row, step) in rows.iter().zip(steps) {
            let outcome = step.and_then(|(intent, detail)| match (bench.apply(&intent)?, intent) {
                (false, _) => Ok((RowResult::Unchanged, detail)),
                (true, Intent::Create(_)) => Ok((RowResult::Added, detail)),
                (true, _) => Ok((RowResult::Changed, detail)),
            });
            let (result, detail) = outcome.unwrap_or_else(|problem| (RowResult::Refused, problem.message));
            self.note(row, result, detail);
        }
        Ok(bench)
    }

    pub fn note(&mut self, row: &Row, result: RowResult, detail: String) {
        let name = self.sheet.cell(row, NAME);
        let subject = text::line(NAME, NAME, name, wardroom_domain::shapes::ITEM_NAME_LIMIT)
            .unwrap_or_else(|_| text::quoted(name));
        self.report.rows.push(ReportRow { line: Some(row.line), subject, result, detail });
    }

    fn step(
        &mut self,
        number: u64,
        line: Line<'_>,
        known: &HashMap<ItemId, PlannedItem>,
        by_label: &HashMap<Label, Vec<&PlannedItem>>,
    ) -> Result<(Intent, String), Problem> {
        let Line { id, shape, mut values, left_out } = line;
        let label = label(&shape.key, value(&values, NAME));
        let existing = match (id, by_label.get(&label).map_or(&[][..], Vec::as_slice)) {
            (Some(id), _) => known.get(&id),
            (None, []) => None,
            (None, [only]) => Some(*only),
            (None, many) => {
                return Err(fault(format!(
                    "{} items have this name and shape. Add the column “id” from an export.",
                    many.len()
                )));
            }
        };
        let item = existing.map(|planned| planned.item.id).or(id).unwrap_or_else(|| ItemId(new_id()));
        let by_name = (id.is_none() && !label.1.is_empty()).then_some(Mention::Label(label));
        for mention in by_name.into_iter().chain([Mention::Id(item)]) {
            let first = *self.seen.entry(mention).or_insert(number);
            if first != number {
                return Err(fault(format!("Line {first} is about the same item.")));
            }
        }
        let mut detail = format!("{}.", shape.name);
        let intent = match existing {
            None => Intent::Create(Item { id: item, shape: shape.key.clone(), values }),
            Some(planned) if planned.item.shape != shape.key => {
                return Err(fault("The item with this id has another shape."));
            }
            Some(planned) => {
                values.retain(|key, to| {
                    value(&planned.item.values, key) != to && (key != NAME || id.is_some())
                });
                for (key, to) in &values {
                    detail += &format!(
                        " {}: {} becomes {}.",
                        shape.label_of(key),
                        text::quoted(value(&planned.item.values, key)),
                        text::quoted(to)
                    );
                }
                Intent::Set { item, values, seen: Values::new() }
            }
        };
        if !left_out.is_empty() {
            detail += &format!(
                " This shape has no field for {}, so that is left out.",
                text::list(&left_out, "or")
            );
        }
        Ok((intent, detail))
    }
}

/// The items that these lines could be about.
async fn mentioned(
    actor: &Actor,
    draft: &ChangeSet,
    lines: Vec<&Line<'_>>,
) -> Result<HashMap<ItemId, PlannedItem>> {
    let names: Vec<String> = lines
        .iter()
        .filter(|line| line.id.is_none())
        .filter_map(|line| line.values.get(NAME))
        .map(|name| likeness(name))
        .collect();
    let mut ids: Vec<ItemId> = lines.iter().filter_map(|line| line.id).collect();
    ids.extend(draft.entries_where(actor, proposal::Column::Likeness, &names).await?.into_keys().map(ItemId));
    ids.extend(
        actor.find_among(item::Entity, item::Column::Likeness, names).await?.iter().map(|row| ItemId(row.id)),
    );
    Ok(draft.foresee(actor, &ids).await?.into_iter().map(|planned| (planned.item.id, planned)).collect())
}
