//! Acme with a few items, and the means to change them.

pub use wardroom_domain::{ChangeSetId, ItemId, change_sets::ChangeKind};
use wardroom_domain::{
    change_sets::{ChangeSetPage, CommitRow},
    items::Values,
};
use wardroom_service::{Actor, Result};
pub use wardroom_service::{
    change_sets::{self, Selection},
    items::{self, Targets},
};

pub use crate::cast::*;

pub fn values(pairs: &[(&str, &str)]) -> Values {
    pairs.iter().map(|&(key, value)| (key.to_owned(), value.to_owned())).collect()
}

pub fn ticked(id: ItemId) -> Targets {
    Targets::Ticked(vec![id])
}

pub fn draft_id(actor: &Actor) -> ChangeSetId {
    ChangeSetId(actor.member_id().0)
}

pub async fn draft(actor: &Actor) -> ChangeSetPage {
    change_sets::page(actor, draft_id(actor), &Listing::default()).await.unwrap()
}

pub async fn create(actor: &Actor, name: &str) -> ItemId {
    items::create(actor, "application", values(&[("name", name)])).await.unwrap()
}

pub async fn set(actor: &Actor, item: ItemId, key: &str, value: &str) {
    assert!(items::update(actor, item, values(&[(key, value)]), Values::new()).await.unwrap());
}

pub async fn commit_draft(actor: &Actor) -> Result<CommitRow> {
    change_sets::commit_draft(actor).await.map(Option::unwrap)
}

/// The names that the list shows, each with the sign of its change.
pub async fn listed(actor: &Actor, listing: Listing) -> Vec<String> {
    let rows = items::list(actor, &listing).await.unwrap().items.rows;
    let sign = |change| match change {
        Some(ChangeKind::Create) => "+",
        Some(ChangeKind::Update) => "~",
        Some(_) => "-",
        None => "",
    };
    rows.iter().map(|row| format!("{}{}", sign(row.change), row.item.name())).collect()
}

pub struct Landscape {
    pub cast: Cast,
    pub billing: ItemId,
    pub payroll: ItemId,
    pub server: ItemId,
}

impl Landscape {
    /// Billing runs on db-01. Each role of the library has a member who holds only that.
    pub async fn new(backend: Backend) -> Self {
        let cast = Cast::with(backend, |file| {
            for role in [
                "create_items",
                "copy_items",
                "delete_items",
                "edit_items",
                "massupdate_items",
                "view_browse",
            ] {
                push(&mut file["members"], json!({ "email": address(role), "name": role, "roles": [role] }));
            }
            push(
                &mut file["members"],
                json!({ "email": address("both"), "name": "Both", "roles": ["editor", "approver"] }),
            );
        })
        .await;
        let committer = cast.actor("committer").await;
        let application = async |name, cost, status| {
            let fields =
                values(&[("name", name), ("owner", "Ann"), ("annual_cost", cost), ("status", status)]);
            items::create(&committer, "application", fields).await.unwrap()
        };
        let (billing, payroll) = (
            application("Billing", "900", "Operational").await,
            application("Payroll", "1200.5", "Retired").await,
        );
        let server = items::create(&committer, "server", values(&[("name", "db-01")])).await.unwrap();
        items::link(&committer, billing, "runs_on", false, "DB-01").await.unwrap();
        commit_draft(&committer).await.unwrap();
        Self { cast, billing, payroll, server }
    }
}

impl Cast {
    /// One column of the repository's export, by name.
    pub async fn repository(&self, column: &str) -> Vec<String> {
        let file = items::exports::export_as_operator(&self.app, "acme").await.unwrap();
        let mut reader = csv::Reader::from_reader(file.as_slice());
        let place = reader.headers().unwrap().iter().position(|heading| heading == column).unwrap();
        reader.records().map(|row| row.unwrap()[place].to_owned()).collect()
    }
}
