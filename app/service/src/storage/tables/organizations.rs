//! Organizations and what they own.

use super::table;

table!(organization "organizations" (id: Uuid) {
    slug: String,
    name: String,
    plan: String,
    description: String,
    contact: String,
    strict_separation: bool,
    require_second_factor: bool,
    require_sso: bool,
    limit_invitations: bool,
    starting_role: String,
    revision: i64,
    sequence: i64,
    applying_commit: Option<Uuid>,
    staged_commits: i64,
    has_unwritten_edits: bool,
    closed_at: Option<i64>,
    importing_until: Option<i64>,
    suspended_at: Option<i64>,
    suspension_reason: String,
    deleted_at: Option<i64>,
    former_slug: Option<String>,
    reopened_at: i64,
    payment_trouble: String,
    created_at: i64,
});

table!(owned index_change "index_changes" (sequence: i64) {
    previous_revision: i64,
    revision: i64,
    touched: String,
});

table!(owned access_change "access_history" (sequence: i64) {
    at: i64,
    author: String,
    continues: bool,
    change: String,
});

table!(guarded unwritten_edit "unwritten_edits" (place: i64) {
    edit: String,
    members: Vec<u8>,
});

table!(guarded member "members" (id: Uuid) {
    account_id: Uuid,
    name: String,
    email: String,
    search_text: String,
    sort_key: Vec<u8>,
    suspended: bool,
    ends_at: Option<i64>,
    intended_role: Option<String>,
    intention: String,
    imported: bool,
    unclaimed: bool,
    // Only for counting in the database. The access index is not told when it changes.
    has_second_factor: bool,
    joined_at: i64,
    last_active_at: i64,
    sign_ins_ended: Option<Uuid>,
});

table!(guarded custom_privilege "custom_privileges" (key: String) {
    label: String,
    description: String,
});

table!(guarded role "roles" (key: String) {
    name: String,
    description: String,
    includes: String,
    privileges: String,
});

table!(guarded member_role "member_roles" (member_id: Uuid, role_key: String) {
    warned: bool,
    ends_at: Option<i64>,
});

table!(guarded group "groups" (id: Uuid) {
    key: String,
    name: String,
    search_text: String,
    sort_key: Vec<u8>,
});

table!(guarded group_role "group_roles" (group_id: Uuid, role_key: String) {});

table!(guarded group_member "group_members" (group_id: Uuid, member_id: Uuid) {});

table!(guarded node "nodes" (id: Uuid) {
    key: String,
    kind: String,
    name: String,
    search_text: String,
    sort_key: Vec<u8>,
    description: String,
    parent_id: Option<Uuid>,
    owner_id: Uuid,
    updated_at: i64,
    trash_root: Option<Uuid>,
    trashed_at: Option<i64>,
    guidelines: String,
    forbidden_words: String,
    only_admins_share: bool,
    approval_required: bool,
});

table!(guarded share "shares" (id: Uuid) {
    node_id: Uuid,
    member_id: Option<Uuid>,
    group_id: Option<Uuid>,
    level: String,
    warned: bool,
    ends_at: Option<i64>,
});

// The states of an invitation.
pub(crate) const PENDING: &str = "pending";
pub(crate) const ACCEPTED: &str = "accepted";
pub(crate) const REVOKED: &str = "revoked";
pub(crate) const REPLACED: &str = "replaced";

table!(guarded invitation "invitations" (id: Uuid) {
    email: String,
    intended_role: Option<String>,
    terms: String,
    invited_by: String,
    inviter_id: Option<Uuid>,
    state: String,
    created_at: i64,
    expires_at: i64,
});

table!(invitation_link "invitation_links" (token_hash: String) {
    organization_id: Uuid,
    invitation_id: Uuid,
});

table!(owned audit_event "audit_events" (sequence: i64) {
    at: i64,
    actor_id: Option<Uuid>,
    actor_name: String,
    kind: String,
    summary: String,
    detail: String,
    search_text: String,
    hash: String,
});

table!(owned audit_feature "audit_features" (feature: i64, span: i64) {
    blocks: Vec<u8>,
});

table!(owned audit_index "audit_indexes" () {
    last_sequence: i64,
});

table!(owned seat_entry "seat_ledger" (sequence: i64) {
    at: i64,
    plan: String,
    seats: i64,
    seat_price_cents: i64,
    currency: String,
    reason: String,
});

table!(owned subscription "subscriptions" () {
    customer: Option<String>,
    state: String,
    is_ending: bool,
    hints: i64,
    due_at: i64,
    lease: Option<Uuid>,
    leased_until: i64,
});

table!(owned storage_usage "storage_usage" () {
    bytes: i64,
    parts: String,
    measured_at: i64,
    written: i64,
    written_before: i64,
});

table!(owned upload "uploads" (id: Uuid) {
    member_id: Uuid,
    kind: String,
    file_name: String,
    content: Vec<u8>,
    report: String,
    applied: bool,
    matching: String,
    created_at: i64,
});

table!(owned upload_run "upload_runs" (upload_id: Uuid) {
    rows_done: i64,
    reported_at: i64,
    resumptions: i64,
});

table!(owned mail_choice "mail_choices" (member_id: Uuid) {
    muted: String,
});

table!(owned former_member "former_members" (account_id: Uuid) {});

table!(owned board_visit "board_visits" (member_id: Uuid, node_id: Uuid) {
    turn: Uuid,
});

table!(owned access_request "access_requests" (id: Uuid) {
    member_id: Uuid,
    node_id: Option<Uuid>,
    wanted: String,
    invitee: String,
    message: String,
    state: String,
    answer: String,
    created_at: i64,
});

table!(owned review "reviews" (id: Uuid) {
    title: String,
    teamspace_id: Option<Uuid>,
    started_by: String,
    started_at: i64,
    signed_off_by: Option<String>,
    signed_off_at: Option<i64>,
});

table!(owned hidden_review "hidden_reviews" (review_id: Uuid) {
    hidden_at: i64,
});

table!(owned review_count "review_counts" (review_id: Uuid) {
    grants: i64,
    undecided: i64,
});

table!(owned review_start "review_starts" (review_id: Uuid) {
    member_id: Uuid,
    role_key: Option<String>,
    written: i64,
    reported_at: i64,
    resumptions: i64,
});

table!(owned review_item "review_items" (id: Uuid) {
    review_id: Uuid,
    holder: String,
    held: String,
    search_text: String,
    sort_key: Vec<u8>,
    target: String,
    decision: Option<String>,
    decided_by: Option<String>,
    decided_at: Option<i64>,
    own_access: bool,
});

table!(owned upload_match "upload_matches" (headings: String, member_id: Uuid) {
    reading: String,
    shared: bool,
    used_at: i64,
});

table!(owned mailing "mailings" (id: Uuid) {
    group_id: Uuid,
    node_id: Uuid,
    sender_id: Option<Uuid>,
    vouched_by: Option<Uuid>,
    letter: String,
    last_member_id: Option<Uuid>,
});
