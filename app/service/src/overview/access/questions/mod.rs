//! The questions that an auditor asks, each with a table for an answer.

mod comparing;
mod dates;
mod holders;
mod inside;

use wardroom_domain::{
    Problem, Timestamp,
    paging::{Listing, PAGE_SIZE, Page, Position},
    privileges::Privilege,
    questions::{Cell, QuestionPage, Report, ReportRow, Topic},
};

use super::vantage;
use crate::{
    Actor, Error, Result,
    kernel::index::Index,
    storage::{blocking, files, tables::member},
};

/// How many of an answer's rows are wanted.
#[derive(Clone, Copy)]
enum Extent<'a> {
    Page(&'a Listing),
    All,
}

impl Extent<'_> {
    /// Makes a row of each of the wanted entries only.
    fn rows<T>(
        self,
        total: u64,
        entries: impl Iterator<Item = T>,
        row: impl FnMut(T) -> ReportRow,
    ) -> Page<ReportRow> {
        let (page, size) = match self {
            Self::Page(listing) => (listing.page_within(total), PAGE_SIZE),
            Self::All => (1, total),
        };
        let wanted = entries.skip(((page - 1) * size) as usize).take(size as usize);
        Page { rows: blocking::in_place(|| wanted.map(row).collect()), position: Position { page, total } }
    }
}

fn row(present: &Index, member: &member::Model, cells: Vec<Cell>) -> ReportRow {
    ReportRow { person: Some((member.person(), present.people.members.slot(member.id).is_some())), cells }
}

fn headings(names: &[&str]) -> Vec<String> {
    names.iter().map(|&name| name.to_owned()).collect()
}

fn topic(listing: &Listing) -> Result<Topic, Problem> {
    listing.option("tab").map_or(Ok(Topic::Held), |key| Topic::parse("tab", key))
}

/// The option `tab` is the topic. The others are those of its question.
pub async fn page(actor: &Actor, listing: &Listing) -> Result<QuestionPage> {
    actor.require(Privilege::ViewUserManagement).await?;
    let topic = topic(listing)?;
    let is_asked = match topic {
        Topic::Held => listing.option("right").is_some(),
        Topic::Inside => listing.option("node").is_some(),
        Topic::Compare => listing.option("who").or(listing.option("other")).is_some(),
        Topic::Idle | Topic::Ending => true,
    };
    let mut page = QuestionPage { topic, rights: holders::rights(actor), report: None };
    if is_asked {
        let _turn = vantage::turn(actor).await?;
        page.report = Some(match answer(actor, topic, listing, Extent::Page(listing)).await {
            Err(Error::Refused(problem)) => Err(problem),
            report => Ok(report?),
        });
    }
    Ok(page)
}

/// All rows of the answer, as CSV. The caller holds a turn for its memory.
pub async fn export(actor: &Actor, listing: &Listing) -> Result<Vec<u8>> {
    actor.require(Privilege::ViewUserManagement).await?;
    let topic = topic(listing)?;
    let Report { headings, rows, moment, .. } = answer(actor, topic, listing, Extent::All).await?;
    let as_of = moment.map(|moment| moment.at.to_rfc3339());
    let people = if topic == Topic::Compare { &[][..] } else { &["Email", "Name"] };
    let header = people
        .iter()
        .copied()
        .chain(headings.iter().map(String::as_str))
        .chain(as_of.as_ref().map(|_| "As of"));
    let line = |ReportRow { person, cells }| {
        let person = person.map(|(person, _)| vec![person.email, person.name]);
        let cells = cells.into_iter().map(|cell| match cell {
            Cell::Text(text) => text,
            Cell::Moment(at) | Cell::End(at) => Timestamp::to_rfc3339(at),
        });
        person
            .unwrap_or_else(|| vec![String::new(); people.len()])
            .into_iter()
            .chain(cells)
            .chain(as_of.clone())
    };
    let header: Vec<String> = header.map(|heading| heading.to_owned()).collect();
    files::write_csv(header, rows.rows.into_iter().map(line))
}

async fn answer(actor: &Actor, topic: Topic, listing: &Listing, extent: Extent<'_>) -> Result<Report> {
    match topic {
        Topic::Held => holders::report(actor, listing, extent).await,
        Topic::Inside => inside::report(actor, listing, extent).await,
        Topic::Idle => dates::idle(actor, listing, extent).await,
        Topic::Ending => dates::ending(actor, listing, extent).await,
        Topic::Compare => comparing::report(actor, listing, extent).await,
    }
}
