//! Connections to other systems: ServiceNow, API tokens, SCIM and single sign-on.

use super::table;

table!(owned servicenow_connection "servicenow_connections" () {
    url: String,
    method: String,
    username: String,
    sealed_secret: String,
    sync: String,
    sync_due_at: i64,
    due_at: i64,
    paused_until: i64,
    lease: Option<Uuid>,
    leased_until: i64,
    roles_followed_by: Option<Uuid>,
});

table!(owned servicenow_account "servicenow_accounts" (member_id: Uuid) {
    username: String,
    sealed_secret: String,
});

table!(owned servicenow_record "servicenow_records" (sys_id: String) {
    table_name: String,
    subject_id: Uuid,
    pass: i64,
    missing: bool,
});

table!(owned servicenow_role "servicenow_roles" (member_id: Uuid, role_key: String) {
    sources: String,
});

table!(owned api_token "api_tokens" (id: Uuid) {
    token_hash: String,
    name: String,
    scope: String,
    member_id: Option<Uuid>,
    sponsor_id: Option<Uuid>,
    created_at: i64,
    expires_at: i64,
    last_used_at: Option<i64>,
});

table!(owned scim_user "scim_users" (member_id: Uuid) {
    folded_user_name: String,
    lookup_id: Option<String>,
    document: String,
    search_text: String,
    modified_at: i64,
    vouched_names: Option<String>,
});

table!(owned scim_address "scim_addresses" (member_id: Uuid, address: String) {});

table!(owned scim_group "scim_groups" (group_id: Uuid) {
    external_id: Option<String>,
    modified_at: i64,
});

table!(owned sso_provider "sso_providers" () {
    issuer: String,
    client_id: String,
    sealed_secret: String,
    generation: Uuid,
    sponsor_id: Uuid,
    address_claim: String,
    trust_unverified: bool,
});

table!(owned sso_link "sso_links" (member_id: Uuid) {
    subject: String,
});
