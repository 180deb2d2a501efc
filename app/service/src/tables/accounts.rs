//! Tables that belong to no organization.

use super::table;

table!(account "accounts" (id: Uuid) {
    email: String,
    name: String,
    password_hash: Option<String>,
    credentials_version: i64,
    verified_at: Option<i64>,
    created_at: i64,
});

table!(account_event "account_events" (id: Uuid) {
    account_id: Uuid,
    at: i64,
    kind: String,
    summary: String,
});

table!(sign_in "sign_ins" (id_hash: String) {
    account_id: Option<Uuid>,
    data: String,
    created_at: i64,
    expires_at: i64,
});

table!(mail "mails" (id: Uuid) {
    organization_id: Option<Uuid>,
    invitation_id: Option<Uuid>,
    recipient: String,
    letter: String,
    state: String,
    attempts: i64,
    next_attempt_at: i64,
    last_error: Option<String>,
    created_at: i64,
});
