//! Ties to other systems.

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

table!(owned servicenow_role "servicenow_roles" (member_id: Uuid, role_key: String) {});
