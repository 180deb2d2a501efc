//! Shapes, the repository, and the changes on their way into it.

use super::table;

table!(owned shape_book "shape_books" () {
    version: i64,
    content: String,
});

table!(owned item "items" (id: Uuid) {
    shape: String,
    fields: String,
    sort_name: String,
    sort_key: Vec<u8>,
    likeness: String,
    search_text: String,
    updated_at: i64,
});

table!(owned repository_revision "repository_revisions" () {
    revision: i64,
});

table!(owned dependency "dependencies" (id: Uuid) {
    source_id: Uuid,
    kind: String,
    target_id: Uuid,
});

// The kinds of change set.
pub(crate) const BOARD: &str = "board";
pub(crate) const DRAFT: &str = "draft";
/// What a submission keeps of the revision that was submitted.
pub(crate) const COPY: &str = "copy";

table!(owned change_set "change_sets" (id: Uuid) {
    kind: String,
    board_id: Option<Uuid>,
    owner_name: String,
    revision: i64,
    size: i64,
    frozen_by: Option<Uuid>,
    updated_at: i64,
});

table!(owned proposal "proposals" (set_id: Uuid, subject_id: Uuid) {
    kind: String,
    shape: String,
    base: String,
    fields: String,
    source_id: Option<Uuid>,
    target_id: Option<Uuid>,
    sort_name: String,
    sort_key: Vec<u8>,
    likeness: String,
    search_text: String,
    authors: String,
    refusal: Option<String>,
    updated_at: i64,
});

table!(owned submission "submissions" (id: Uuid) {
    set_id: Uuid,
    title: String,
    size: i64,
    submitter: String,
    authors: String,
    submitter_id: Uuid,
    submitted_at: i64,
    state: String,
    decided_by: Option<String>,
    decided_at: Option<i64>,
    reason: String,
    commit_id: Option<Uuid>,
});

table!(owned submission_approver "submission_approvers" (submission_id: Uuid, member_id: Uuid) {
    name: String,
});

table!(owned submission_comment "submission_comments" (id: Uuid) {
    submission_id: Uuid,
    author: String,
    at: i64,
    text: String,
});

table!(owned commit "commits" (id: Uuid) {
    set_id: Uuid,
    revision: i64,
    request: String,
    title: String,
    search_text: String,
    at: i64,
    proposed_by: String,
    approved_by: Option<String>,
    committed_by: String,
    state: String,
    total: i64,
    applied: i64,
    refused: i64,
    trouble: Option<String>,
    credentials_of: Option<Uuid>,
    account: String,
    failures: i64,
    due_at: i64,
});

table!(owned commit_step "commit_steps" (commit_id: Uuid, position: i64) {
    subject_id: Uuid,
    kind: String,
    title: String,
    state: String,
    reason: String,
});

table!(owned item_event "item_events" (item_id: Uuid, id: Uuid) {
    at: i64,
    change: String,
    proposed_by: String,
    approved_by: Option<String>,
    committed_by: String,
    commit_id: Option<Uuid>,
});

table!(owned column_set "column_sets" (id: Uuid) {
    name: String,
    shape: String,
    columns: String,
});

table!(owned item_alias "item_aliases" (alias: String, item_id: Uuid) {});

table!(owned item_export "item_exports" (latest_event: Uuid, member_id: Uuid) {});
