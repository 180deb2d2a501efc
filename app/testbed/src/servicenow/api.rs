//! The Table API and the token endpoint.

use std::collections::BTreeMap;

use axum::{
    Json,
    http::{StatusCode, request::Parts},
    response::{IntoResponse, Response},
};
use base64::{Engine, prelude::BASE64_STANDARD};
use serde_json::{Map, Value, json};

use super::{
    Acl, Instance, Record, SECRET, query,
    records::{belongs, columns, is_reference},
};

type Parameters = BTreeMap<String, String>;

pub(super) fn failure(status: u16, message: &str, detail: &str) -> Response {
    let body = json!({ "error": { "message": message, "detail": Some(detail).filter(|it| !it.is_empty()) }, "status": "failure" });
    (StatusCode::from_u16(status).expect("a status"), Json(body)).into_response()
}

fn parameters(encoded: &[u8]) -> Parameters {
    form_urlencoded::parse(encoded).into_owned().collect()
}

impl Instance {
    pub(super) fn answer(&mut self, request: &Parts, body: &[u8]) -> Response {
        let path = request.uri.path();
        if path == "/oauth_token.do" {
            return self.grant(&parameters(body), self.authenticate(request).as_deref());
        }
        let Some(rest) = path.strip_prefix("/api/now/v2/table/").or(path.strip_prefix("/api/now/table/"))
        else {
            return failure(400, "Requested URI does not represent any resource", "");
        };
        let Some(user) = self.authenticate(request) else {
            return failure(401, "User Not Authenticated", "Required to provide Auth information");
        };
        let (table, id) = rest.split_once('/').map_or((rest, None), |(table, id)| (table, Some(id)));
        let (acl, asked) = (
            self.acls.get(&user).cloned().unwrap_or_default(),
            parameters(request.uri.query().unwrap_or_default().as_bytes()),
        );
        if columns(table).is_empty() {
            return failure(400, &format!("Invalid table {table}"), "");
        }
        if acl.closed.contains(table) {
            return failure(403, "User Not Authorized", "Failed API level ACL Validation");
        }
        if id.is_some_and(|id| {
            acl.hidden.contains(id)
                || acl.filtered.contains(id)
                || self.records.get(id).is_none_or(|record| !belongs(record, table))
        }) {
            return failure(
                404,
                "No Record found",
                "Record doesn't exist or ACL restricts the record retrieval",
            );
        }
        let mut values: Record = serde_json::from_slice::<Map<String, Value>>(body)
            .unwrap_or_default()
            .into_iter()
            .map(|(column, value)| (column, value.as_str().map_or_else(|| value.to_string(), str::to_owned)))
            .collect();
        values.retain(|column, _| !acl.unwritable.contains(column));
        let given = values.get("sys_id").cloned().filter(|id| id.len() == 32 && !self.ignores_ids);
        let (status, id) = match (request.method.as_str(), id) {
            ("GET", None) => return self.list(table, &acl, &asked),
            ("GET", Some(id)) => {
                return Json(json!({ "result": self.show(table, &self.records[id], &acl, &asked) }))
                    .into_response();
            }
            (verb, _) if acl.read_only.contains(table) => {
                let what = if verb == "POST" {
                    "Insert"
                } else if verb == "DELETE" {
                    "Delete"
                } else {
                    "Update"
                };
                return failure(
                    403,
                    "Operation Failed",
                    &format!("ACL Exception {what} Failed due to security constraints"),
                );
            }
            ("POST", None) if given.as_ref().is_some_and(|id| self.records.contains_key(id)) => {
                return failure(403, "Operation Failed", &format!("Error during insert of {table}"));
            }
            ("POST", None) => (StatusCode::CREATED, self.insert(&user, table, given, &values)),
            ("PATCH" | "PUT", Some(id)) => {
                self.write(&user, id, &values);
                (StatusCode::OK, id.to_owned())
            }
            ("DELETE", Some(id)) => {
                self.remove(id);
                (StatusCode::NO_CONTENT, id.to_owned())
            }
            _ => return failure(405, "Method not Supported", ""),
        };
        self.writes.push(format!("{user} {} {table}", request.method));
        match self.records.get(&id) {
            Some(record) => {
                (status, Json(json!({ "result": self.show(table, record, &acl, &asked) }))).into_response()
            }
            None => status.into_response(),
        }
    }

    /// ServiceNow's own client names itself by Basic authentication instead of in the form.
    fn grant(&mut self, form: &Parameters, by_basic: Option<&str>) -> Response {
        let field = |name: &str| form.get(name).map_or("", String::as_str);
        let user = match field("grant_type") {
            _ if (field("client_id"), field("client_secret")) != ("wardroom", SECRET)
                && by_basic != Some("wardroom") =>
            {
                None
            }
            _ if self.refuses_credentials => None,
            "password" if self.refuses_password_grant => None,
            "client_credentials" => Some("integration"),
            "password" if field("password") == SECRET => Some(field("username")),
            _ => None,
        };
        let Some(user) = user else {
            return (
                StatusCode::UNAUTHORIZED,
                Json(json!({ "error": "server_error", "error_description": "access_denied" })),
            )
                .into_response();
        };
        let token = format!("token-{}", self.requests.len());
        self.tokens.insert(token.clone(), user.to_owned());
        Json(json!({ "access_token": token, "refresh_token": token, "token_type": "Bearer", "expires_in": 1799, "scope": "useraccount" })).into_response()
    }

    fn authenticate(&self, request: &Parts) -> Option<String> {
        match request.headers.get("authorization")?.to_str().ok()?.split_once(' ')? {
            ("Bearer", token) => self.tokens.get(token).cloned(),
            ("Basic", pair) => {
                let pair = String::from_utf8(BASE64_STANDARD.decode(pair).ok()?).ok()?;
                pair.split_once(':')
                    .filter(|(_, password)| *password == SECRET && !self.refuses_credentials)
                    .map(|(user, _)| user.to_owned())
            }
            _ => None,
        }
    }

    /// The limit comes first and ACLs second, so a page can be short or empty.
    fn list(&self, table: &str, acl: &Acl, asked: &Parameters) -> Response {
        let number =
            |name: &str, default: usize| asked.get(name).and_then(|it| it.parse().ok()).unwrap_or(default);
        let query = asked.get("sysparm_query").map_or("", String::as_str);
        let found: Vec<&Record> = self
            .records
            .values()
            .filter(|it| !acl.filtered.contains(&it["sys_id"]))
            .filter(|it| belongs(it, table) && query::matches(self, table, it, query))
            .collect();
        let page = found.iter().skip(number("sysparm_offset", 0)).take(number("sysparm_limit", 10_000));
        let rows: Vec<Value> = page
            .filter(|it| !acl.hidden.contains(&it["sys_id"]))
            .map(|it| self.show(table, it, acl, asked))
            .collect();
        ([("x-total-count", found.len().to_string())], Json(json!({ "result": rows }))).into_response()
    }

    fn show(&self, table: &str, record: &Record, acl: &Acl, asked: &Parameters) -> Value {
        let is = |name: &str, value: &str| asked.get(name).is_some_and(|it| it == value);
        let named = asked.get("sysparm_fields").filter(|fields| !fields.is_empty());
        let wanted = named.map_or_else(|| columns(table), |fields| fields.split(',').collect());
        let cell = |column: &str| {
            let value = self.lookup(table, record, column).filter(|_| !acl.unreadable.contains(column))?;
            let is_linked = is_reference(table, column)
                && !value.is_empty()
                && !is("sysparm_exclude_reference_link", "true");
            let mut shown = match is("sysparm_display_value", "all") {
                true => {
                    json!({ "value": value, "display_value": self.lookup(table, record, &format!("{column}.name")).filter(|_| is_reference(table, column)).unwrap_or(value.clone()) })
                }
                false if is_linked => json!({ "value": value }),
                false => json!(value),
            };
            if is_linked {
                shown["link"] = json!(format!("/api/now/table/{table}/{value}"));
            }
            Some((column.to_owned(), shown))
        };
        wanted.into_iter().filter_map(cell).collect::<Map<_, _>>().into()
    }
}
