//! A proposal as it is stored.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};
use uuid::Uuid;
use wardroom_domain::{
    ItemId,
    change_sets::{ChangeKind, Proposal},
    items::{Dependency, likeness},
    shapes::ShapeBook,
    text,
};

use crate::{
    Result,
    kernel::tenant::Tenant,
    landscape::repository::search_text,
    storage::{
        names,
        tables::{damaged, member, proposal, readable},
    },
};

/// The author of a proposal, stored as JSON. A match on either id means the same person: leaving and joining again
/// changes `member`, and moving the organization to another installation changes `account`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct Proposer {
    pub name: String,
    pub member: Uuid,
    pub account: Uuid,
}

impl Proposer {
    pub fn of(member: &member::Model) -> Self {
        Self { name: member.name.clone(), member: member.id, account: member.account_id }
    }

    pub fn is(&self, member: &member::Model) -> bool {
        self.member == member.id || self.account == member.account_id
    }
}

pub(crate) fn names<'a>(authors: impl IntoIterator<Item = &'a Proposer>) -> Vec<String> {
    authors.into_iter().map(|author| &author.name).collect::<BTreeSet<_>>().into_iter().cloned().collect()
}

/// Also stored as JSON, in a board's steps and versions.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub subject: Uuid,
    pub proposal: Proposal,
    pub dependency: Option<Dependency>,
    pub authors: Vec<Proposer>,
    pub refusal: Option<String>,
}

impl Entry {
    /// The item's id. Meaningful only for an entry that is about an item.
    pub fn item(&self) -> ItemId {
        ItemId(self.subject)
    }

    pub fn items(&self) -> Vec<ItemId> {
        self.dependency.as_ref().map_or_else(|| vec![self.item()], |each| vec![each.source, each.target])
    }

    pub fn credit(&mut self, member: &member::Model) {
        if !self.authors.iter().any(|author| author.is(member)) {
            self.authors.push(Proposer::of(member));
        }
    }

    pub fn credit_all(&mut self, authors: &[Proposer]) {
        for author in authors {
            if !self.authors.contains(author) {
                self.authors.push(author.clone());
            }
        }
    }

    pub fn read(row: proposal::Model) -> Result<Self> {
        let ends = row.source_id.zip(row.target_id);
        let values =
            |column, text| readable(column, row.subject_id, text).unwrap_or_else(|| damaged(&row.sort_name));
        Ok(Self {
            subject: row.subject_id,
            dependency: ends.map(|(source, target)| Dependency {
                source: ItemId(source),
                kind: row.shape.clone(),
                target: ItemId(target),
            }),
            proposal: Proposal {
                kind: ChangeKind::parse("kind", &row.kind)?,
                shape: row.shape,
                base: values("proposals.base", &row.base),
                values: values("proposals.fields", &row.fields),
            },
            authors: readable("proposals.authors", row.subject_id, &row.authors).unwrap_or_default(),
            refusal: row.refusal,
        })
    }

    pub fn row(&self, tenant: &Tenant, set_id: Uuid) -> Result<proposal::Model> {
        let Proposal { kind, shape, base, values } = &self.proposal;
        let name = self.proposal.name();
        Ok(proposal::Model {
            organization_id: tenant.id(),
            set_id,
            subject_id: self.subject,
            kind: kind.key().to_owned(),
            shape: shape.clone(),
            base: serde_json::to_string(base)?,
            fields: serde_json::to_string(values)?,
            source_id: self.dependency.as_ref().map(|each| each.source.0),
            target_id: self.dependency.as_ref().map(|each| each.target.0),
            sort_name: text::fold(name),
            sort_key: names::sort_key(name),
            likeness: if kind.is_about_dependency() { String::new() } else { likeness(name) },
            search_text: search_text([values, base].into_iter()),
            authors: serde_json::to_string(&self.authors)?,
            refusal: self.refusal.clone(),
            updated_at: tenant.now.0,
        })
    }
}

/// `Ledger → Runs on → db-01`
pub(crate) fn dependency_in_words(book: &ShapeBook, source: &str, kind: &str, target: &str) -> String {
    format!("{source} → {} → {target}", book.relationship(kind).map_or(kind, |each| &each.name))
}
