//! SCIM 2.0: a directory runs one organization's members and groups.
//!
//! Resources are JSON documents, shaped by the tables in `schema`. A write reads the document, edits it,
//! and applies the difference with the steps that the screens use. What the
//! directory says about a person is kept beside the membership, and never reaches their account.

pub mod discovery;
mod document;
mod filter;
mod groups;
mod identity;
mod matching;
mod moving;
mod patch;
mod schema;
mod settings;
mod users;

pub(crate) use identity::{detach, member_known_as};
use serde_json::{Value, json};
pub use settings::{page, set_starting_role};
pub(crate) use users::index_addresses;
use uuid::Uuid;
use wardroom_domain::{GroupId, Problem, ProblemKind, Timestamp, privileges::Privilege};

use self::{document::Document, schema::Attribute};
use crate::{
    Actor, Result,
    kernel::{tenant::Tenant, transaction::Transaction},
};

const PRIVILEGE: Privilege = Privilege::ViewUserManagement;
/// The most resources on one page.
const PAGE_LIMIT: u64 = 1_000;
/// The most members of a group with which a patch is answered unasked.
const LARGE_GROUP: u64 = 1_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    User,
    Group,
}

#[derive(Clone, Debug, Default)]
pub struct Query {
    pub filter: Option<String>,
    pub start_index: Option<i64>,
    pub count: Option<i64>,
    pub attributes: Vec<String>,
    pub excluded_attributes: Vec<String>,
}

pub enum Edit {
    Replace(Value),
    Patch(Value),
}

/// The standard's `scimType` error codes. A [`Problem`] carries one in its `field`.
const SCIM_TYPES: [&str; 6] =
    ["invalidFilter", "invalidPath", "invalidSyntax", "mutability", "noTarget", "uniqueness"];

/// The status and the body that answer a refusal.
pub fn error(problem: &Problem) -> (u16, Value) {
    let (status, kind) = match problem.field.as_deref().filter(|field| SCIM_TYPES.contains(field)) {
        Some("uniqueness") => (409, Some("uniqueness")),
        Some(kind) => (400, Some(kind)),
        None if problem.kind == ProblemKind::Invalid => (400, Some("invalidValue")),
        None => (problem.kind.http_status(), None),
    };
    (status, error_body(status, kind, &problem.message))
}

pub fn error_body(status: u16, kind: Option<&str>, detail: &str) -> Value {
    let mut body = json!({ "schemas": ["urn:ietf:params:scim:api:messages:2.0:Error"], "status": status.to_string(), "detail": detail });
    if let Some(kind) = kind {
        body["scimType"] = json!(kind);
    }
    body
}

/// Lists resources kind by kind, in the order of `kinds`. The filter must be valid for at least one kind.
pub async fn list(actor: &Actor, kinds: &[Kind], query: &Query) -> Result<Value> {
    actor.require(PRIVILEGE).await?;
    let parsed =
        kinds.iter().map(|&kind| filter::parse(kind, query.filter.as_deref()).map(|terms| (kind, terms)));
    let (suited, unsuited): (Vec<_>, Vec<_>) = parsed.partition(Result::is_ok);
    let start = query.start_index.unwrap_or(1).max(1).cast_unsigned();
    let limit = query.count.map_or(100, |count| count.max(0).cast_unsigned()).min(PAGE_LIMIT);
    let (mut total, mut resources) = (0, Vec::new());
    for parsed in if suited.is_empty() { unsuited } else { suited } {
        let (kind, terms) = parsed?;
        let (skip, take) = ((start - 1).saturating_sub(total), limit - resources.len() as u64);
        let (matching, page) = match kind {
            Kind::User => users::list(actor, &terms, skip, take).await?,
            Kind::Group => {
                groups::list(actor, &terms, skip, take, document::wants(kind, query, "members")).await?
            }
        };
        total += matching;
        resources.extend(page.into_iter().map(|resource| document::project(kind, resource, query)));
    }
    Ok(list_response(total, start, resources))
}

pub async fn read(actor: &Actor, kind: Kind, id: &str, query: &Query) -> Result<Value> {
    actor.require(PRIVILEGE).await?;
    let resource = match kind {
        Kind::User => users::read(actor, id.parse()?).await?,
        Kind::Group => groups::read(actor, id.parse()?, document::wants(kind, query, "members")).await?,
    };
    Ok(document::project(kind, resource, query))
}

/// Returns the new resource's URL, and the resource.
pub async fn create(actor: &Actor, kind: Kind, body: &Value, query: &Query) -> Result<(String, Value)> {
    check_may_write(actor).await?;
    let wanted = document::read(kind, body)?;
    let resource = match kind {
        Kind::User => users::create(Transaction::begin(actor, PRIVILEGE).await?, wanted).await?,
        Kind::Group => groups::create(actor, wanted).await?,
    };
    let location = resource["meta"]["location"].as_str().unwrap_or_default().to_owned();
    Ok((location, document::project(kind, resource, query)))
}

/// Replaces or patches a resource in one transaction.
pub async fn edit(actor: &Actor, kind: Kind, id: &str, edit: &Edit, query: &Query) -> Result<Value> {
    let user = store(actor, kind, id, edit).await?;
    answer(actor, kind, id, user, query).await
}

/// Like [`edit`] with a patch, but `None` in place of a large group, unless `query` names attributes. Directories
/// patch a group once for each member who joins it, and do not read the answer.
pub async fn patch(actor: &Actor, kind: Kind, id: &str, body: Value, query: &Query) -> Result<Option<Value>> {
    let user = store(actor, kind, id, &Edit::Patch(body)).await?;
    let is_asked_for = !(query.attributes.is_empty() && query.excluded_attributes.is_empty());
    if kind == Kind::Group
        && !is_asked_for
        && actor.index().await?.people.in_group(id.parse::<GroupId>()?.0).len() > LARGE_GROUP
    {
        return Ok(None);
    }
    answer(actor, kind, id, user, query).await.map(Some)
}

/// A group is read once the lock has been released.
async fn answer(actor: &Actor, kind: Kind, id: &str, user: Option<Document>, query: &Query) -> Result<Value> {
    let resource = match user {
        Some(user) => user,
        None => groups::read(actor, id.parse()?, document::wants(kind, query, "members")).await?,
    };
    Ok(document::project(kind, resource, query))
}

/// Returns the resource if it is a user.
async fn store(actor: &Actor, kind: Kind, id: &str, edit: &Edit) -> Result<Option<Document>> {
    check_may_write(actor).await?;
    let edited = |before: &Document| match edit {
        // A replacement without `active` keeps the present value, so a suspended user stays suspended.
        Edit::Replace(body) => document::read(kind, body).map(|mut wanted| {
            wanted.extend(
                before
                    .get("active")
                    .filter(|_| !wanted.contains_key("active"))
                    .map(|it| ("active".to_owned(), it.clone())),
            );
            wanted
        }),
        Edit::Patch(body) => patch::apply(kind, before.clone(), body),
    };
    match (kind, edit) {
        (Kind::User, _) => {
            users::edit(Transaction::begin(actor, PRIVILEGE).await?, id.parse()?, edited).await.map(Some)
        }
        (Kind::Group, Edit::Replace(_)) => {
            groups::edit(actor, id.parse()?, None, edited).await.map(|()| None)
        }
        (Kind::Group, Edit::Patch(body)) => {
            // A patch that cannot be read is refused when it is applied.
            let among = patch::members_named(body).unwrap_or_default();
            groups::edit(actor, id.parse()?, among.as_deref(), edited).await.map(|()| None)
        }
    }
}

/// Refuses before a request is read. The transaction checks again.
async fn check_may_write(actor: &Actor) -> Result<()> {
    actor.check_not_impersonating()?;
    actor.require(PRIVILEGE).await
}

pub async fn delete(actor: &Actor, kind: Kind, id: &str) -> Result<()> {
    actor.require(PRIVILEGE).await?;
    match kind {
        Kind::User => users::delete(actor, id.parse()?).await,
        Kind::Group => crate::organization::groups::delete(actor, id.parse()?).await.map(drop),
    }
}

fn list_response(total: u64, start: u64, resources: Vec<Value>) -> Value {
    json!({
        "schemas": ["urn:ietf:params:scim:api:messages:2.0:ListResponse"],
        "totalResults": total,
        "startIndex": start,
        "itemsPerPage": resources.len(),
        "Resources": resources,
    })
}

fn base_url(tenant: &Tenant) -> String {
    format!("{}/scim/v2", tenant.app.settings().public_url)
}

impl Kind {
    pub const ALL: [Self; 2] = [Self::User, Self::Group];

    pub fn name(self) -> &'static str {
        match self {
            Self::User => "User",
            Self::Group => "Group",
        }
    }

    fn urn(self) -> String {
        format!("urn:ietf:params:scim:schemas:core:2.0:{}", self.name())
    }

    fn attributes(self) -> &'static [Attribute] {
        match self {
            Self::User => schema::USER,
            Self::Group => schema::GROUP,
        }
    }

    fn location(self, tenant: &Tenant, id: Uuid) -> String {
        format!("{}/{}s/{id}", base_url(tenant), self.name())
    }

    /// The document with what the server adds.
    fn resource(
        self,
        tenant: &Tenant,
        id: Uuid,
        mut document: Document,
        created: i64,
        modified: i64,
    ) -> Document {
        let meta = json!({
            "resourceType": self.name(),
            "created": Timestamp(created).to_rfc3339(),
            "lastModified": Timestamp(modified.max(created)).to_rfc3339(),
            "location": self.location(tenant, id),
        });
        document.extend([("id".to_owned(), json!(id)), ("meta".to_owned(), meta)]);
        document
    }
}
