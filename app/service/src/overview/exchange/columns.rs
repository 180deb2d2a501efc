//! The columns of `records` whose text has a form of its own. A file is refused unless each can be read as it will be.

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};
use uuid::Uuid;
use wardroom_domain::{
    boards::{ElementKind, Indicator, VersionKind},
    change_sets::{ChangeKind, CommitState, Proposal, StepState, SubmissionState},
    items::Values,
    servicenow::Method,
    tasks::RequestState,
};

use crate::{
    kernel::index::history::Change,
    landscape::{boards::Snapshot, change_sets::Proposer},
    organization::{invitations::Terms, reviews::Target, sharing::ProposedInvitation},
};

/// Returns why the text cannot be read.
pub(super) fn check(table: &str, column: &str, text: &str) -> Result<(), String> {
    let key = |parsed: Result<(), wardroom_domain::Problem>| parsed.map_err(|problem| problem.message);
    match (table, column) {
        _ if text.contains('\0') => Err("It has a NUL character.".to_owned()),
        ("invitations", "terms") | ("access_requests", "invitee") if text.is_empty() => Ok(()),
        ("items", "fields") | ("proposals", "base" | "fields") => json::<Values>(text),
        ("proposals" | "submissions", "authors") => json::<Vec<Proposer>>(text),
        ("submissions", "submitter") => json::<Proposer>(text),
        ("item_events", "change") => json::<Proposal>(text),
        ("access_history", "change") => json::<Change>(text),
        ("boards", "indicators") => json::<Vec<Indicator>>(text),
        ("boards", "editors") => json::<Vec<(Uuid, u64)>>(text),
        ("board_versions", "content") => Snapshot::decode(text)
            .map(drop)
            .map_err(|cause| format!("It is not a version of a board: {cause}.")),
        ("board_versions", "kind") => key(VersionKind::parse(column, text).map(drop)),
        ("review_items", "target") => json::<Target>(text),
        ("invitations", "terms") => json::<Terms>(text),
        ("access_requests", "invitee") => json::<ProposedInvitation>(text),
        ("scim_users", "document") | ("servicenow_connections", "sync") => json::<Map<String, Value>>(text),
        ("proposals" | "commit_steps", "kind") => key(ChangeKind::parse(column, text).map(drop)),
        ("submissions", "state") => key(SubmissionState::parse(column, text).map(drop)),
        ("access_requests", "state") => key(RequestState::parse(column, text).map(drop)),
        ("commits", "state") => key(CommitState::parse(column, text).map(drop)),
        ("commit_steps", "state") => key(StepState::parse(column, text).map(drop)),
        ("board_elements", "kind") => key(ElementKind::parse(column, text).map(drop)),
        ("servicenow_connections", "method") => key(Method::parse(column, text).map(drop)),
        _ => Ok(()),
    }
}

fn json<T: DeserializeOwned>(text: &str) -> Result<(), String> {
    serde_json::from_str::<T>(text).map(drop).map_err(|cause| format!("Its JSON cannot be read: {cause}."))
}
