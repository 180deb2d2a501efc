//! What is not saved yet, in the browser's storage: under the member, the board and the tab.

use wardroom_domain::boards::Unsaved;
use web_sys::Storage;

use super::Live;
use crate::prelude::*;

fn storage() -> Option<Storage> {
    window().local_storage().ok()?
}

/// What the keys of all this member's tabs begin with, and this tab's key.
fn keys(live: &Live) -> Option<(String, String)> {
    let prefix = format!("unsaved {} {} {} ", live.slug, live.member?, live.board);
    Some((prefix.clone(), format!("{prefix}{}", live.state.get_value().tab)))
}

/// Returns false if there is something to store, and no room for it.
pub fn store(live: &Live, unsaved: &Unsaved) -> bool {
    keys(live).is_none_or(|(_, key)| write(&key, unsaved))
}

pub fn write(key: &str, unsaved: &Unsaved) -> bool {
    if *unsaved == Unsaved::default() {
        remove(key);
        return true;
    }
    // If it fails, the earlier steps stay as they were stored.
    storage()
        .zip(serde_json::to_string(unsaved).ok())
        .is_some_and(|(storage, json)| storage.set_item(key, &json).is_ok())
}

pub fn remove(key: &str) {
    let _ = storage().map(|storage| storage.remove_item(key));
}

/// What the member's other tabs have stored, the oldest first, each with its key. A tab that is still open sends its steps
/// too, which does no harm.
pub fn left_behind(live: &Live) -> Vec<(String, Unsaved)> {
    let (Some(storage), Some((prefix, own))) = (storage(), keys(live)) else { return Vec::new() };
    let all = (0..storage.length().unwrap_or(0)).filter_map(|place| storage.key(place).ok()?);
    let theirs: std::collections::BTreeSet<String> =
        all.filter(|key| key.starts_with(&prefix) && *key != own).collect();
    let read = |key: String| Some((key.clone(), serde_json::from_str(&storage.get_item(&key).ok()??).ok()?));
    theirs.into_iter().filter_map(read).collect()
}
