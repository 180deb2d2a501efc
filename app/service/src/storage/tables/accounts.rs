//! Tables that belong to no organization.

use super::table;

table!(account "accounts" (id: Uuid) {
    email: String,
    name: String,
    password_hash: Option<String>,
    credentials_version: i64,
    verified_at: Option<i64>,
    has_second_factor: bool,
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
    device: String,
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

table!(account_link "account_links" (token_hash: String) {
    account_id: Uuid,
    purpose: String,
    email: String,
    credentials_version: i64,
    expires_at: i64,
    destination: String,
});

table!(authenticator "authenticators" (account_id: Uuid) {
    sealed_secret: String,
    confirmed: bool,
    last_step: i64,
});

table!(recovery_code "recovery_codes" (code_hash: String) {
    account_id: Uuid,
});

table!(passkey "passkeys" (credential_hash: String) {
    account_id: Uuid,
    name: String,
    credential: String,
    created_at: i64,
    last_used_at: Option<i64>,
    needs_password: bool,
});

table!(operator "operators" (account_id: Uuid) {});

table!(form_answer "form_answers" (key_hash: String) {
    answer: Option<String>,
    expires_at: i64,
});

table!(name_form "name_forms" (id: i64) {
    version: String,
});
