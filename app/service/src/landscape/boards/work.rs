//! A step while it is being worked out, before anything is stored.

use uuid::Uuid;
use wardroom_domain::{
    ItemId, Problem, ProblemKind,
    boards::{Element, ElementKind, Layout},
    change_sets::Intent,
    items::Dependency,
    shapes::ShapeBook,
};

use crate::{
    Actor,
    landscape::change_sets::{Entry, ProposalBatch, Proposer},
};

pub(super) struct Work<'a> {
    pub book: &'a ShapeBook,
    pub batch: ProposalBatch<'a>,
    pub layout: Layout,
    pub losses: Vec<Loss>,
    /// Each duplicate that no longer matches its original, with that.
    pub stale_copies: Vec<(ItemId, ItemId)>,
    /// Something could not be taken or brought back.
    pub is_partial: bool,
}

/// A text that the step removes or replaces, although its sender has not seen it.
pub(super) struct Loss {
    /// `a note`, `Owner of Ledger`
    pub place: String,
    pub text: String,
    /// `None` if it is removed, which the sender is asked about first.
    pub replaced_by: Option<String>,
    pub writers: Writers,
}

pub(super) enum Writers {
    /// Those whose steps wrote this element's text, or this indicator.
    Of(Uuid),
    Authors(Vec<Proposer>),
}

impl Loss {
    pub fn of_element(element: &Element) -> Self {
        let place = if element.kind == ElementKind::Frame { "the title of a frame" } else { "a note" };
        Self {
            place: place.to_owned(),
            text: element.text.clone(),
            replaced_by: None,
            writers: Writers::Of(element.id),
        }
    }

    pub fn of_field(book: &ShapeBook, entry: &Entry, key: &str, text: &str) -> Self {
        let place = place_of(book, &entry.proposal.shape, key, entry.proposal.name());
        let writers = Writers::Authors(entry.authors.clone());
        Self { place, text: text.to_owned(), replaced_by: None, writers }
    }
}

impl Work<'_> {
    /// Notes the dependencies that others have drawn to an item that goes, as far as `is_unseen` holds for them.
    pub fn note_lost_links(&mut self, actor: &Actor, is_unseen: impl Fn(Uuid, &Dependency) -> bool) {
        let lost = self.batch.changes().filter_map(|(_, was, now)| was.filter(|_| now.is_none()));
        let lost = lost.filter(|link| link.dependency.as_ref().is_some_and(|it| is_unseen(link.subject, it)));
        let theirs = lost.filter(|link| link.authors.iter().any(|author| !author.is(&actor.member)));
        self.losses.extend(theirs.map(|link| Loss {
            place: "the dependencies".to_owned(),
            text: link.proposal.name().to_owned(),
            replaced_by: None,
            writers: Writers::Authors(link.authors.clone()),
        }));
    }

    pub fn has_item(&self, id: ItemId) -> bool {
        self.batch.planned_item(id).is_some()
    }
}

pub(super) fn place_of(book: &ShapeBook, shape: &str, key: &str, item: &str) -> String {
    format!("{} of {item}", book.shape(shape).map_or(key, |shape| shape.label_of(key)))
}

pub(super) fn item_is_gone() -> Problem {
    Problem::new(ProblemKind::NotFound, "The item no longer exists.")
}

/// An intent that makes [`ProposalBatch::load`] load all that putting this entry back, or taking it back, may touch.
pub(super) fn intent_to_load(entry: &Entry) -> Intent {
    entry.dependency.clone().map_or(Intent::Delete(entry.item()), Intent::Link)
}
