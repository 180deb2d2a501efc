//! Access reviews: someone responsible keeps or revokes each grant, and the record is signed off.

use serde::{Deserialize, Serialize};

use crate::{
    ReviewId, ReviewItemId, Timestamp, choice::choices, paging::Page, roles::RoleRef, sharing::NodeRef,
};

/// The most grants in one review, and the most reviews that are open at once.
pub const ITEM_LIMIT: usize = 100_000;
pub const OPEN_LIMIT: u64 = 50;
/// The most grants that one decision covers. Keeping by filter makes as many decisions as it takes.
pub const DECISION_LIMIT: u64 = 1_000;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReviewRow {
    pub id: ReviewId,
    pub title: String,
    pub started: (String, Timestamp),
    pub signed_off: Option<(String, Timestamp)>,
    pub grants: u64,
    pub undecided: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReviewList {
    pub reviews: Page<ReviewRow>,
    pub roles: Vec<RoleRef>,
}

choices!(
    /// The last three say why neither keeping nor revoking applied by the time of the decision.
    Verdict "a verdict" {
    Kept "kept" "Kept",
    Revoked "revoked" "Revoked",
    Gone "gone" "Already gone",
    Moved "moved" "Moved to another teamspace, and still in force",
    Changed "changed" "Changed since, and not vouched for",
});

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReviewItem {
    pub id: ReviewItemId,
    pub holder: String,
    pub held: String,
    /// The verdict, and the name of the reviewer.
    pub verdict: Option<(Verdict, String)>,
    /// The reviewer decided about their own access.
    pub own_access: bool,
    /// What a share is on, if that still exists and the viewer can see it.
    #[serde(default)]
    pub node: Option<NodeRef>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ReviewPage {
    pub row: ReviewRow,
    pub items: Page<ReviewItem>,
    pub can_decide: bool,
    /// Whether the viewer can sign off, cancel and export the review.
    pub can_manage: bool,
    /// While the review is being started: how many of its grants have been listed.
    #[serde(default)]
    pub listed_so_far: Option<u64>,
    /// How many of the grants that the search finds are undecided.
    #[serde(default)]
    pub undecided_found: u64,
}
