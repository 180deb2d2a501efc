//! From rows to proposals, with a result for each row.

use std::collections::HashMap;

use wardroom_domain::{
    ItemId, Problem,
    change_sets::Intent,
    shapes::{NAME, ShapeBook},
    uploads::{Holds, Report, ReportRow, RowResult},
};

use super::{
    baseline::Baseline,
    dependencies,
    fields::Fields,
    items::Mention,
    known::Known,
    schema::{ID, SOURCE, TARGET},
};
use crate::{
    Actor, Result,
    kernel::importer::{Sheet, ValueMap},
    landscape::change_sets::{ChangeSet, ProposalBatch},
    storage::{
        files::{self, Row},
        tables::item_alias,
    },
};

/// What to do with a row, with its detail for the report.
pub(super) enum RowPlan {
    Propose(Intent, String),
    Skip(String),
}

pub(super) struct Planner<'a> {
    pub sheet: &'a Sheet,
    pub fields: Fields<'a>,
    pub baseline: Baseline,
    pub values: ValueMap,
    /// The line on which each thing was first mentioned, and whether by another tool's id.
    pub seen: HashMap<Mention, (u64, bool)>,
    /// Other tools' ids in the rows that are being planned, by line.
    pub aliases: Vec<(u64, String, ItemId)>,
    /// The column of ids is in Wardroom's own form.
    pub has_own_ids: bool,
    pub report: Report,
}

impl<'a> Planner<'a> {
    pub async fn new(actor: &Actor, sheet: &'a Sheet, book: &ShapeBook) -> Result<Self> {
        let fields = Fields::new(sheet, book);
        let is_own = |cell: &files::Cell| cell.text().len() == 36 && cell.text().parse::<ItemId>().is_ok();
        let has_own_ids = sheet.positions(ID).iter().any(|&position| sheet.data(position).any(is_own));
        Ok(Self {
            sheet,
            baseline: Baseline::find(actor, sheet, book, &fields, has_own_ids).await?,
            report: Report {
                notes: sheet.grid.notes.iter().cloned().chain(fields.notes()).collect(),
                ..Report::default()
            },
            fields,
            values: sheet.value_map(),
            seen: HashMap::new(),
            aliases: Vec::new(),
            has_own_ids,
        })
    }

    pub fn is_outdated(&self) -> bool {
        self.baseline.is_outdated()
    }

    /// Adds the rows to the report, and returns their proposals and aliases, not yet saved.
    pub async fn plan<'b>(
        &mut self,
        actor: &'b Actor,
        book: &'b ShapeBook,
        draft: &ChangeSet,
        rows: &[&Row],
    ) -> Result<(ProposalBatch<'b>, Vec<item_alias::Model>)> {
        let sheet = self.sheet;
        let texts = |targets: &[&str]| -> Vec<&str> {
            rows.iter()
                .flat_map(|row| targets.iter().filter_map(|target| sheet.text(row, target).ok()))
                .collect()
        };
        let (known, loaded) = match sheet.holds() {
            Holds::Dependencies => {
                Known::load(actor, draft, texts(&[SOURCE, TARGET]), texts(&[SOURCE, TARGET])).await?
            }
            _ => Known::load(actor, draft, texts(&[ID]), texts(&[NAME])).await?,
        };
        let steps: Vec<Result<RowPlan, Problem>> =
            rows.iter().map(|row| self.step(row, book, &known)).collect();
        let intent =
            |step: &RowPlan| if let RowPlan::Propose(intent, _) = step { Some(intent.clone()) } else { None };
        let intents: Vec<Intent> = steps.iter().flatten().filter_map(intent).collect();
        let mut batch = ProposalBatch::load_reusing(actor, book, draft, &intents, loaded).await?;
        let mut aliases: HashMap<u64, (String, ItemId)> =
            self.aliases.drain(..).map(|(line, alias, item)| (line, (alias, item))).collect();
        for (row, step) in rows.iter().zip(steps) {
            let outcome = step.and_then(|step| match step {
                RowPlan::Skip(reason) => Ok((RowResult::Skipped, reason)),
                RowPlan::Propose(intent, detail) => match (batch.apply(&intent)?, intent) {
                    (false, _) => Ok((RowResult::Unchanged, detail)),
                    (true, Intent::Create(_) | Intent::Link(_)) => Ok((RowResult::Added, detail)),
                    (true, _) => Ok((RowResult::Changed, detail)),
                },
            });
            let (result, detail) = outcome.unwrap_or_else(|problem| {
                aliases.remove(&row.line);
                (RowResult::Refused, problem.message)
            });
            let subject = match sheet.holds() {
                Holds::Dependencies if sheet.skip(row).is_none() => dependencies::subject(sheet, row, &known),
                _ => sheet.subject(row, NAME),
            };
            self.report.rows.push(ReportRow { line: Some(row.line), subject, result, detail });
        }
        let alias = |(alias, item): (String, ItemId)| item_alias::Model {
            organization_id: actor.id(),
            alias,
            item_id: item.0,
        };
        Ok((batch, aliases.into_values().map(alias).collect()))
    }

    pub fn into_report(mut self) -> Report {
        self.report.rows.sort_by_key(|row| row.line);
        self.report
    }

    pub fn note(&mut self, row: &Row, result: RowResult, detail: String) {
        self.report.rows.push(ReportRow {
            line: Some(row.line),
            subject: self.sheet.subject(row, NAME),
            result,
            detail,
        });
    }

    fn step(&mut self, row: &Row, book: &ShapeBook, known: &Known) -> Result<RowPlan, Problem> {
        if let Some(reason) = self.sheet.skip(row) {
            return Ok(RowPlan::Skip(reason.to_owned()));
        }
        self.sheet.check(row)?;
        match self.sheet.holds() {
            Holds::Dependencies => self.dependency(row, book, known),
            _ => self.item(row, book, known),
        }
    }
}
