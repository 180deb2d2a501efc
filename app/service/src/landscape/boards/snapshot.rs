//! What a version holds.

use std::{
    collections::BTreeMap,
    io::{Read, Write},
};

use base64::{Engine, prelude::BASE64_STANDARD};
use flate2::{Compression, read::GzDecoder, write::GzEncoder};
use serde::{Deserialize, Serialize};
use wardroom_domain::{
    ItemId,
    boards::{Layout, Link, Scene},
    change_sets::ChangeKind,
    items::PlannedItem,
};

use super::reading::{self, Head};
use crate::{Error, Result, kernel::tenant::Tenant, landscape::change_sets::Entry, storage::blocking};

/// A version of a larger change set holds only the drawing.
pub(super) const ENTRY_LIMIT: u64 = 20_000;
/// In bytes of JSON.
const SIZE_LIMIT: usize = 64 << 20;

/// Stored as JSON: what was released must stay readable.
#[derive(Serialize, Deserialize)]
pub(crate) struct Snapshot {
    pub(super) layout: Layout,
    /// The items and dependencies as they showed.
    items: BTreeMap<ItemId, PlannedItem>,
    links: Vec<Link>,
    pub(super) entries: Option<Vec<Entry>>,
}

impl Snapshot {
    pub(super) async fn take(tenant: &Tenant, head: &Head) -> Result<Self> {
        let Scene { layout, items, links, .. } = reading::assemble(tenant, head).await?;
        let entries = match head.set.size() {
            ..=ENTRY_LIMIT => Some(head.set.entries(tenant, ChangeKind::ALL).await?),
            _ => None,
        };
        Ok(Self { layout, items, links, entries })
    }

    /// With today's shapes, so it shows no field that has left the Data Panel since.
    pub(super) async fn scene(self, tenant: &Tenant) -> Result<Scene> {
        let book = reading::editors_book(tenant).await?;
        let items = self.items.into_iter().map(|(id, planned)| (id, planned.abridged(&book))).collect();
        Ok(Scene { layout: self.layout, items, links: self.links, book, ..Scene::default() })
    }

    /// `None` if it is too large.
    pub(super) fn encode(&self) -> Result<Option<String>> {
        blocking::in_place(|| {
            let (json, mut packer) =
                (serde_json::to_vec(self)?, GzEncoder::new(Vec::new(), Compression::fast()));
            if json.len() > SIZE_LIMIT {
                return Ok(None);
            }
            let packed = packer.write_all(&json).and_then(|()| packer.finish()).map_err(Error::failed)?;
            Ok(Some(BASE64_STANDARD.encode(packed)))
        })
    }

    /// The error says why the text cannot be read.
    pub(crate) fn decode(content: &str) -> Result<Self, String> {
        blocking::in_place(|| {
            let (packed, mut json) =
                (BASE64_STANDARD.decode(content).map_err(|cause| cause.to_string())?, Vec::new());
            GzDecoder::new(&*packed)
                .take(SIZE_LIMIT as u64)
                .read_to_end(&mut json)
                .map_err(|cause| cause.to_string())?;
            let snapshot: Self = serde_json::from_slice(&json).map_err(|cause| cause.to_string())?;
            snapshot.layout.check_size().map_err(|problem| problem.message)?;
            for (id, element) in &snapshot.layout.elements {
                if *id != element.id || element.clone().checked().is_err() {
                    return Err(format!("the element {id} is not valid"));
                }
            }
            Ok(snapshot)
        })
    }
}
