//! OpenID AuthZEN Authorization API 1.0.

use std::sync::Arc;

use axum::{
    Json,
    extract::State,
    routing::{get, post},
};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use wardroom_domain::{Problem, text};
use wardroom_service::access::{
    Verdict,
    decisions::{Decider, Findings, Named, Span},
};

use super::{caller::Caller, errors::ApiResult};
use crate::http::{Route, Site};

/// The most evaluations in a batch, and the most results on a page.
const LIMIT: usize = 1_000;

pub fn routes() -> Vec<Route> {
    let routes = [
        ("/.well-known/authzen-configuration", get(metadata)),
        ("/access/v1/evaluation", post(evaluation)),
        ("/access/v1/evaluations", post(evaluations)),
        ("/access/v1/search/subject", post(search_subject)),
        ("/access/v1/search/resource", post(search_resource)),
        ("/access/v1/search/action", post(search_action)),
    ];
    routes.into_iter().map(|(path, route)| (path.to_owned(), route)).collect()
}

/// Which parts are needed depends on the endpoint. Unknown members are ignored, as is `context`.
#[derive(Default, Deserialize)]
#[serde(default)]
struct Question {
    subject: Option<Entity>,
    action: Option<Action>,
    resource: Option<Entity>,
    /// Parsed one by one, so that a malformed entry does not fail the others.
    #[serde(deserialize_with = "or_default")]
    evaluations: Vec<Value>,
    #[serde(deserialize_with = "or_default")]
    options: Options,
    #[serde(deserialize_with = "or_default")]
    page: Paging,
}

fn or_default<'de, T: Deserialize<'de> + Default, D: serde::Deserializer<'de>>(
    deserializer: D,
) -> Result<T, D::Error> {
    Option::deserialize(deserializer).map(Option::unwrap_or_default)
}

#[derive(Default, Deserialize)]
struct Item {
    subject: Option<Entity>,
    action: Option<Action>,
    resource: Option<Entity>,
}

#[derive(Deserialize)]
struct Entity {
    #[serde(rename = "type")]
    kind: Option<String>,
    id: Option<String>,
}

#[derive(Deserialize)]
struct Action {
    name: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Options {
    evaluations_semantic: Semantic,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Semantic {
    #[default]
    ExecuteAll,
    DenyOnFirstDeny,
    PermitOnFirstPermit,
}

#[derive(Default, Deserialize)]
struct Paging {
    limit: Option<usize>,
    token: Option<String>,
}

#[derive(Serialize)]
struct Decision {
    context: Context,
    decision: bool,
}

#[derive(Serialize)]
struct Context {
    reason: String,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Decisions {
    One(Decision),
    Batch { evaluations: Vec<Decision> },
}

async fn metadata(State(site): State<Arc<Site>>) -> Json<Value> {
    let root = &site.app.settings().public_url;
    Json(json!({
        "policy_decision_point": root,
        "access_evaluation_endpoint": format!("{root}/access/v1/evaluation"),
        "access_evaluations_endpoint": format!("{root}/access/v1/evaluations"),
        "search_subject_endpoint": format!("{root}/access/v1/search/subject"),
        "search_resource_endpoint": format!("{root}/access/v1/search/resource"),
        "search_action_endpoint": format!("{root}/access/v1/search/action"),
    }))
}

async fn evaluation(Caller(actor): Caller, Json(question): Json<Question>) -> ApiResult<Json<Decisions>> {
    let decider = Decider::new(&actor).await?;
    let (subject, action, resource) = question.complete(&Item::NONE)?;
    Ok(Json(Decisions::One(decision(decider.evaluate(subject, action, resource).await?))))
}

async fn evaluations(caller: Caller, Json(question): Json<Question>) -> ApiResult<Json<Decisions>> {
    if question.evaluations.is_empty() {
        return evaluation(caller, Json(question)).await;
    }
    let decider = Decider::new(&caller.0).await?;
    if question.evaluations.len() > LIMIT {
        return Err(
            Problem::invalid("evaluations", format!("A request has up to {LIMIT} evaluations.")).into()
        );
    }
    let mut decisions = Vec::new();
    for item in &question.evaluations {
        let item = Item::deserialize(item).map_err(|cause| {
            Problem::invalid("evaluations", text::sanitized(&cause.to_string(), 200, false))
        });
        let verdict = match item.as_ref().map_err(Clone::clone).and_then(|item| question.complete(item)) {
            Ok((subject, action, resource)) => decider.evaluate(subject, action, resource).await?,
            Err(problem) => Verdict { allowed: false, reason: problem.message },
        };
        let short_circuits = matches!(
            (question.options.evaluations_semantic, verdict.allowed),
            (Semantic::DenyOnFirstDeny, false) | (Semantic::PermitOnFirstPermit, true)
        );
        decisions.push(decision(verdict));
        if short_circuits {
            break;
        }
    }
    Ok(Json(Decisions::Batch { evaluations: decisions }))
}

async fn search_subject(Caller(actor): Caller, Json(question): Json<Question>) -> ApiResult<Json<Value>> {
    let (decider, kind) = (Decider::new(&actor).await?, kind("subject", question.subject.as_ref())?);
    let (action, resource) =
        (action(question.action.as_ref())?, named("resource", question.resource.as_ref())?);
    Ok(results(kind, decider.subjects(kind, action, resource, question.page.span()?).await?))
}

async fn search_resource(Caller(actor): Caller, Json(question): Json<Question>) -> ApiResult<Json<Value>> {
    let (decider, kind) = (Decider::new(&actor).await?, kind("resource", question.resource.as_ref())?);
    let (subject, action) = (named("subject", question.subject.as_ref())?, action(question.action.as_ref())?);
    Ok(results(kind, decider.resources(subject, action, kind, question.page.span()?).await?))
}

async fn search_action(Caller(actor): Caller, Json(question): Json<Question>) -> ApiResult<Json<Value>> {
    let decider = Decider::new(&actor).await?;
    let (subject, resource) =
        (named("subject", question.subject.as_ref())?, named("resource", question.resource.as_ref())?);
    let found: Vec<Value> =
        decider.actions(subject, resource).await?.iter().map(|name| json!({ "name": name })).collect();
    Ok(Json(json!({ "results": found })))
}

impl Item {
    const NONE: Self = Self { subject: None, action: None, resource: None };
}

impl Question {
    /// The item's subject, action and resource, each defaulting to the one at the top level of the request.
    fn complete<'a>(&'a self, item: &'a Item) -> Result<(Named<'a>, &'a str, Named<'a>), Problem> {
        Ok((
            named("subject", item.subject.as_ref().or(self.subject.as_ref()))?,
            action(item.action.as_ref().or(self.action.as_ref()))?,
            named("resource", item.resource.as_ref().or(self.resource.as_ref()))?,
        ))
    }
}

impl Paging {
    fn span(&self) -> Result<Span, Problem> {
        let after = self.token.as_deref().filter(|token| !token.is_empty()).map(str::parse).transpose();
        Ok(Span {
            after: after
                .map_err(|_| Problem::invalid("page", "page.token is not one that a search gave."))?,
            limit: self.limit.filter(|&limit| limit > 0).unwrap_or(LIMIT).min(LIMIT),
        })
    }
}

fn required<'a>(part: &str, member: &str, value: Option<&'a String>) -> Result<&'a str, Problem> {
    value.map(String::as_str).ok_or_else(|| Problem::invalid(part, format!("{part}.{member} is missing.")))
}

fn kind<'a>(part: &str, entity: Option<&'a Entity>) -> Result<&'a str, Problem> {
    required(part, "type", entity.and_then(|entity| entity.kind.as_ref()))
}

fn named<'a>(part: &str, entity: Option<&'a Entity>) -> Result<Named<'a>, Problem> {
    Ok(Named {
        kind: kind(part, entity)?,
        id: required(part, "id", entity.and_then(|entity| entity.id.as_ref()))?,
    })
}

fn action(action: Option<&Action>) -> Result<&str, Problem> {
    required("action", "name", action.and_then(|action| action.name.as_ref()))
}

fn decision(Verdict { allowed, reason }: Verdict) -> Decision {
    Decision { decision: allowed, context: Context { reason } }
}

fn results(kind: &str, Findings { found, next }: Findings) -> Json<Value> {
    let entities: Vec<Value> = found
        .iter()
        .map(|it| json!({ "type": kind, "id": it.handle, "properties": { "id": it.id, "name": it.name } }))
        .collect();
    let next_token = next.map(|id| id.to_string()).unwrap_or_default();
    Json(json!({ "page": { "next_token": next_token, "count": entities.len() }, "results": entities }))
}
