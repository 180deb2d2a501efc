//! A client for ServiceNow's Table API. It keeps no cookies, builds every URL itself, and takes nothing but the
//! exact documented reply as success.

use std::collections::BTreeMap;

use reqwest::{Method as Verb, RequestBuilder, header::ACCEPT};
use serde::{Deserialize, de::DeserializeOwned};
use serde_json::Value;
use tokio::sync::Mutex;
use wardroom_domain::{Timestamp, servicenow::Method};

use super::fault::{Attempt, Fault};
use crate::{
    Wardroom,
    storage::outbound::{self, Reply},
};

/// A record's values, by column. A column that the account may not read is absent, which is not the same as empty.
pub(super) type Row = BTreeMap<String, String>;

pub(super) fn cell<'a>(row: &'a Row, column: &str) -> &'a str {
    row.get(column).map_or("", String::as_str)
}

/// Whether the text looks like a `sys_id`, and so is safe in a path or a query without escaping.
pub(super) fn is_sys_id(text: &str) -> bool {
    (1..=32).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_alphanumeric())
}

/// A query for the records that were updated at this time or later.
pub(super) fn updated_since(moment: Timestamp) -> String {
    format!("sys_updated_on>={}", moment.to_rfc3339().replace('T', " ").replace('Z', ""))
}

pub(super) struct Batch {
    pub rows: Vec<Row>,
    /// The number of rows that the whole query matches, including those that ACLs hide.
    pub total: Option<u64>,
    /// The offset of the next page.
    pub next: Option<u64>,
}

/// The most rows that one listing reads, so that an instance that pages forever cannot tie up a worker.
const ROW_LIMIT: u64 = 5_000_000;

pub(super) struct Client {
    app: Wardroom,
    url: String,
    method: Method,
    /// The integration account, or its OAuth client.
    integration: (String, String),
    /// A member's own user name and password.
    person: Option<(String, String)>,
    token: Mutex<Option<String>>,
}

impl Client {
    pub fn new(app: &Wardroom, url: &str, method: Method, user: String, secret: String) -> Self {
        Self {
            app: app.clone(),
            url: url.to_owned(),
            method,
            integration: (user, secret),
            person: None,
            token: Mutex::default(),
        }
    }

    /// Acts as a member instead. With OAuth, this uses the password grant of the organization's client.
    pub fn for_person(self, user: String, password: String) -> Self {
        Self { person: Some((user, password)), ..self }
    }

    async fn fetch_token(&self) -> Attempt<String> {
        let (id, secret) = &self.integration;
        let mut form = vec![("client_id", id.as_str()), ("client_secret", secret)];
        match &self.person {
            Some((user, password)) => {
                form.extend([("grant_type", "password"), ("username", user), ("password", password)])
            }
            None => form.push(("grant_type", "client_credentials")),
        }
        let request = self.app.outbound().request(Verb::POST, &format!("{}/oauth_token.do", self.url))?;
        let reply = outbound::send(request.header(ACCEPT, "application/json").form(&form)).await?;
        let json: Value = serde_json::from_slice(&reply.body).unwrap_or_default();
        match (json["access_token"].as_str(), Fault::of(&reply)) {
            (Some(token), _) if reply.status == 200 => Ok(token.to_owned()),
            (_, Fault::Refused(_) | Fault::NotFound | Fault::Unauthorized(_)) if reply.status.is_client_error() => Err(Fault::Unauthorized(
                match self.person {
                    Some(_) => "ServiceNow gives no token for this user name and password. If they are right, the instance may have disabled OAuth’s password grant.",
                    None => "ServiceNow gives no token for this client id and secret. Check them, and that the client credentials grant is enabled.",
                }
                .to_owned(),
            )),
            (_, fault) => Err(fault),
        }
    }

    /// Sends a request. An expired token is renewed and the request repeated once, which is safe after a 401.
    async fn send(
        &self,
        verb: Verb,
        path: &str,
        build: impl Fn(RequestBuilder) -> RequestBuilder,
    ) -> Attempt<Reply> {
        loop {
            let request = self
                .app
                .outbound()
                .request(verb.clone(), &format!("{}/api/now/v2/table/{path}", self.url))?;
            let request = build(request.header(ACCEPT, "application/json"));
            if self.method == Method::Basic {
                let (user, password) = self.person.as_ref().unwrap_or(&self.integration);
                return Ok(outbound::send(request.basic_auth(user, Some(password))).await?);
            }
            let mut kept = self.token.lock().await;
            let (token, is_fresh) = match kept.take() {
                Some(token) => (token, false),
                None => (self.fetch_token().await?, true),
            };
            let reply = outbound::send(request.bearer_auth(&token)).await?;
            if reply.status != 401 || is_fresh {
                *kept = Some(token);
                return Ok(reply);
            }
        }
    }

    /// `query` holds only fixed columns and values of a safe alphabet. ServiceNow drops a term that it
    /// does not understand, so the caller checks each row against what it asked for.
    pub async fn list(
        &self,
        table: &str,
        query: &str,
        columns: &[&str],
        offset: u64,
        limit: u64,
    ) -> Attempt<Batch> {
        let order = format!("{query}{}ORDERBYsys_id", if query.is_empty() { "" } else { "^" });
        let paging = [
            ("sysparm_query", order),
            ("sysparm_offset", offset.to_string()),
            ("sysparm_limit", limit.to_string()),
        ];
        let reply =
            self.send(Verb::GET, table, |request| with_columns(request, columns).query(&paging)).await?;
        let rows: Vec<Row> = result::<Vec<Value>>(&reply, 200)?.into_iter().map(flatten_record).collect();
        let header = |name| reply.headers.get(name).and_then(|value| value.to_str().ok());
        let total = header("x-total-count").and_then(|total| total.parse::<u64>().ok());
        // ACLs remove rows after the limit is applied, so a short or empty page is not the end.
        let has_more = match (total, header("link")) {
            (Some(total), _) => offset + limit < total,
            (None, Some(links)) => links.contains("rel=\"next\""),
            (None, None) => !rows.is_empty(),
        };
        if has_more && offset + limit >= ROW_LIMIT {
            return Err(Fault::Refused(format!("It has more than {ROW_LIMIT} rows.")));
        }
        Ok(Batch { rows, total, next: has_more.then_some(offset + limit) })
    }

    /// Reads all matching rows of a small table, up to 200,000. Also returns true if ACLs hid none of them.
    pub async fn list_all(&self, table: &str, query: &str, columns: &[&str]) -> Attempt<(Vec<Row>, bool)> {
        let (mut rows, mut offset) = (Vec::new(), 0);
        while offset < 200_000 && rows.len() < 200_000 {
            let batch = self.list(table, query, columns, offset, 1_000).await?;
            rows.extend(batch.rows);
            match batch.next {
                Some(next) => offset = next,
                None => {
                    let is_whole = batch.total == Some(rows.len() as u64);
                    return Ok((rows, is_whole));
                }
            }
        }
        Err(Fault::Refused(format!("{table} has more than 200,000 matching rows.")))
    }

    /// The rows that have exactly these values.
    pub async fn find(&self, table: &str, terms: &[(&str, &str)], columns: &[&str]) -> Attempt<Vec<Row>> {
        let query: Vec<String> = terms.iter().map(|(column, value)| format!("{column}={value}")).collect();
        let columns: Vec<&str> =
            columns.iter().copied().chain(terms.iter().map(|(column, _)| *column)).collect();
        let mut rows = self.list(table, &query.join("^"), &columns, 0, 100).await?.rows;
        rows.retain(|row| {
            is_sys_id(cell(row, "sys_id")) && terms.iter().all(|(column, value)| cell(row, column) == *value)
        });
        Ok(rows)
    }

    /// `None` if the record is missing or hidden.
    pub async fn get(&self, table: &str, id: &str, columns: &[&str]) -> Attempt<Option<Row>> {
        match result(
            &self.send(Verb::GET, &format!("{table}/{id}"), |request| with_columns(request, columns)).await?,
            200,
        ) {
            Err(Fault::NotFound) => Ok(None),
            other => other.map(|row| Some(flatten_record(row))),
        }
    }

    /// Returns the record as ServiceNow stored it, which is the only evidence of which values were accepted.
    pub async fn create(&self, table: &str, values: &Row, columns: &[&str]) -> Attempt<Row> {
        result(
            &self.send(Verb::POST, table, |request| with_columns(request, columns).json(values)).await?,
            201,
        )
        .map(flatten_record)
    }

    pub async fn update(&self, table: &str, id: &str, values: &Row, columns: &[&str]) -> Attempt<Row> {
        let reply = self
            .send(Verb::PATCH, &format!("{table}/{id}"), |request| {
                with_columns(request, columns).json(values)
            })
            .await?;
        result(&reply, 200).map(flatten_record)
    }

    pub async fn delete(&self, table: &str, id: &str) -> Attempt<()> {
        let typed = |request: RequestBuilder| request.header("content-type", "application/json");
        let reply = self.send(Verb::DELETE, &format!("{table}/{id}"), typed).await?;
        if reply.status == 204 { Ok(()) } else { Err(Fault::of(&reply)) }
    }

    /// The ids among `ids` that are in ServiceNow's log of deletions. Empty if the account may not read the log.
    pub async fn deleted_among(&self, ids: &[&str]) -> Attempt<Vec<String>> {
        match self
            .list("sys_audit_delete", &format!("documentkeyIN{}", ids.join(",")), &["documentkey"], 0, 1_000)
            .await
        {
            Ok(batch) => Ok(batch
                .rows
                .iter()
                .map(|row| cell(row, "documentkey"))
                .filter(|id| ids.contains(id))
                .map(str::to_owned)
                .collect()),
            Err(Fault::Refused(_) | Fault::NotFound) => Ok(Vec::new()),
            Err(other) => Err(other),
        }
    }
}

fn with_columns(request: RequestBuilder, columns: &[&str]) -> RequestBuilder {
    let fields = format!("sys_id,{}", columns.join(","));
    request.query(&[
        ("sysparm_fields", &*fields),
        ("sysparm_display_value", "false"),
        ("sysparm_exclude_reference_link", "true"),
    ])
}

fn result<T: DeserializeOwned>(reply: &Reply, expected: u16) -> Attempt<T> {
    #[derive(Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Envelope<T> {
        result: T,
    }
    let parsed = serde_json::from_slice::<Envelope<T>>(&reply.body).ok().filter(|_| reply.status == expected);
    parsed.map(|envelope| envelope.result).ok_or_else(|| Fault::of(reply))
}

fn flatten_record(record: Value) -> Row {
    let Value::Object(columns) = record else { return Row::new() };
    let text = |value: &Value| value.as_str().or_else(|| value.get("value")?.as_str()).map(str::to_owned);
    columns.into_iter().filter_map(|(column, value)| Some((column, text(&value)?))).collect()
}
