//! Decisions for other applications (AuthZEN), and the searches that go with them. A member's token has that
//! member's rights: they must manage members, and a node that they cannot see does not exist.

use std::sync::Arc;

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect};
use uuid::Uuid;
use wardroom_domain::{
    Problem,
    access::{Action, Permission, Subject, decide},
    privileges::Privilege,
    sharing::{FOLDER_DEPTH_LIMIT, NodeFacts, NodeKind},
    text,
};

use super::Verdict;
use crate::{
    Actor, Error, Result,
    kernel::{
        access::{self},
        cache::Cacheable,
        load, visibility,
    },
    storage::tables::{BATCH, member, node, share},
};

/// The most batches of nodes that one page of a search scans, however few matches it finds.
const BATCHES_A_PAGE: usize = 10;

/// A subject or a resource, as the caller names it.
#[derive(Clone, Copy)]
pub struct Named<'a> {
    pub kind: &'a str,
    pub id: &'a str,
}

pub struct Found {
    /// An address, a slug or a key.
    pub handle: String,
    pub id: Uuid,
    pub name: String,
}

/// A page of results, in the order of their ids.
#[derive(Default)]
pub struct Findings {
    pub found: Vec<Found>,
    /// Where the next page starts, if there may be one.
    pub next: Option<Uuid>,
}

#[derive(Clone, Copy)]
pub struct Span {
    pub after: Option<Uuid>,
    pub limit: usize,
}

pub struct Decider<'a>(&'a Actor);

/// One node of a path. Nodes are cached singly, so the many boards of a folder share their ancestors.
struct PathNode {
    facts: NodeFacts,
    parent: Option<Uuid>,
}

impl Cacheable for PathNode {
    fn weight(&self) -> usize {
        size_of::<Self>() + self.facts.name.len() + size_of_val(self.facts.shares.as_slice())
    }
}

impl<'a> Decider<'a> {
    pub async fn new(actor: &'a Actor) -> Result<Self> {
        actor.require(Privilege::ViewUserManagement).await?;
        Ok(Self(actor))
    }

    /// Anything unknown is denied, with the reason.
    pub async fn evaluate(&self, subject: Named<'_>, action: &str, resource: Named<'_>) -> Result<Verdict> {
        let verdict = async {
            let (subject, path) = (self.subject(subject).await?, self.resource(resource).await?);
            let decision = decide(&subject, self.0.permission(action)?, &path, self.0.now);
            Ok(Verdict { allowed: decision.is_allowed(), reason: decision.to_string() })
        };
        match verdict.await {
            Err(Error::Refused(problem)) => Ok(Verdict { allowed: false, reason: problem.message }),
            other => other,
        }
    }

    pub async fn subjects(
        &self,
        kind: &str,
        action: &str,
        resource: Named<'_>,
        span: Span,
    ) -> Result<Findings> {
        or_nothing(async {
            check_user(kind)?;
            let (permission, path) = (self.0.permission(action)?, self.resource(resource).await?);
            let path = match path.last() {
                Some(node) => Some(
                    access::full_paths_by_id(self.0, vec![node.id.0])
                        .await?
                        .pop()
                        .ok_or_else(Problem::not_found)?,
                ),
                None => None,
            };
            let mut allowed = access::members_allowed(self.0, permission, path.as_ref()).await?;
            allowed.retain(|(member, _)| Some(member.id) > span.after);
            allowed.sort_by_key(|(member, _)| member.id);
            let found = |(member, _): (member::Model, _)| Found {
                handle: member.email,
                id: member.id,
                name: member.name,
            };
            Ok(Findings::first(allowed.into_iter().map(found).collect(), span.limit, None))
        })
        .await
    }

    pub async fn resources(
        &self,
        subject: Named<'_>,
        action: &str,
        kind: &str,
        span: Span,
    ) -> Result<Findings> {
        or_nothing(async {
            let (subject, permission) = (self.subject(subject).await?, self.0.permission(action)?);
            if kind != "organization" {
                return self.nodes(&subject, permission, NodeKind::parse(kind)?, span).await;
            }
            let (row, allowed) =
                (&self.0.organization, decide(&subject, permission, &[], self.0.now).is_allowed());
            let found =
                allowed.then(|| Found { handle: row.slug.clone(), id: row.id, name: row.name.clone() });
            Ok(Findings { found: Vec::from_iter(found), next: None })
        })
        .await
    }

    pub async fn actions(&self, subject: Named<'_>, resource: Named<'_>) -> Result<Vec<String>> {
        or_nothing(async {
            let (subject, path) = (self.subject(subject).await?, self.resource(resource).await?);
            let actions = Action::ALL.iter().map(|action| action.key().to_owned());
            let all = actions.chain(self.0.book().privilege_catalogue().map(|privilege| privilege.key));
            Ok(all
                .filter(|key| decide(&subject, Permission::from_key(key), &path, self.0.now).is_allowed())
                .collect())
        })
        .await
    }

    async fn nodes(
        &self,
        subject: &Subject,
        permission: Permission<'_>,
        kind: NodeKind,
        span: Span,
    ) -> Result<Findings> {
        let actor = self.0;
        if !matches!(permission, Permission::Action(action) if action.applies_to(Some(kind))) {
            return Ok(Findings::default());
        }
        let candidates = visibility::reachable_by(actor, access::live_nodes(actor), subject)
            .filter(node::Column::Kind.eq(kind.key()));
        let (mut found, mut after) = (Vec::new(), span.after);
        for _ in 0..BATCHES_A_PAGE {
            let batch = candidates.clone().filter(node::Column::Id.gt(after.unwrap_or_default()));
            let rows = batch.order_by_asc(node::Column::Id).limit(BATCH as u64).all(&actor.db).await?;
            after = rows.get(BATCH - 1).map(|last| last.id);
            for path in access::load_full_paths(actor, rows).await? {
                if self.sees(&path.facts) && decide(subject, permission, &path.facts, actor.now).is_allowed()
                {
                    let row = path.into_path().row;
                    found.push(Found { handle: row.key, id: row.id, name: row.name });
                }
            }
            if after.is_none() || found.len() > span.limit {
                break;
            }
        }
        Ok(Findings::first(found, span.limit, after))
    }

    async fn subject(&self, Named { kind, id }: Named<'_>) -> Result<Arc<Subject>> {
        check_user(kind)?;
        let load = async {
            let member = match id.parse() {
                Ok(id) => load::member(self.0, id).await?,
                Err(_) => load::member_by_address(self.0, "subject", id).await?,
            };
            Ok(access::query_subjects(self.0, &[member]).await?.pop().ok_or_else(Problem::not_found)?)
        };
        self.0.cached("subject named", id, load).await
    }

    /// The path to the resource; empty for the organization.
    async fn resource(&self, Named { kind, id }: Named<'_>) -> Result<Vec<NodeFacts>> {
        let actor = self.0;
        let unknown = || {
            Problem::invalid(
                "resource",
                format!("There is no {} {}.", text::sanitized(kind, 20, false), text::quoted(id)),
            )
        };
        if kind == "organization" {
            let is_this_one = id == actor.slug() || id.parse() == Ok(actor.id());
            return if is_this_one { Ok(Vec::new()) } else { Err(unknown().into()) };
        }
        let kind = NodeKind::parse(kind)?;
        let load = async {
            let by_key = node::Column::Key.eq(text::key("resource", id).map_err(|_| unknown())?);
            // Try the id first, so that nobody can shadow a node by using its id as another node's key.
            for which in id.parse::<Uuid>().ok().map(|id| node::Column::Id.eq(id)).into_iter().chain([by_key])
            {
                if let Some(step) = self.step(which).await? {
                    return Ok(step);
                }
            }
            Err(unknown().into())
        };
        let mut step = actor.cached("node named", id, load).await?;
        let mut path = vec![step.facts.clone()];
        while let Some(parent) = step.parent {
            // Reads that race with moves could piece together a loop.
            if path.len() > FOLDER_DEPTH_LIMIT + 1 {
                return Err(unknown().into());
            }
            let load = async { Ok(self.step(node::Column::Id.eq(parent)).await?.ok_or_else(unknown)?) };
            step = actor.cached("node above", parent, load).await?;
            path.insert(0, step.facts.clone());
        }
        if path.last().is_none_or(|node| node.kind != kind) || !self.sees(&path) {
            return Err(unknown().into());
        }
        Ok(if self.sees(&path[..1]) { path } else { visibility::masked_facts(actor, &path) })
    }

    async fn step(&self, which: sea_orm::sea_query::Expr) -> Result<Option<PathNode>> {
        let actor = self.0;
        let Some(row) = access::live_nodes(actor).filter(which).one(&actor.db).await? else {
            return Ok(None);
        };
        let shares =
            actor.find(share::Entity).filter(share::Column::NodeId.eq(row.id)).all(&actor.db).await?;
        let facts = row.facts(shares.iter().map(share::Model::facts).collect::<Result<_>>()?)?;
        Ok(Some(PathNode { facts, parent: row.parent_id }))
    }

    fn sees(&self, path: &[NodeFacts]) -> bool {
        self.0.is_operator() || self.0.may(Action::View, path)
    }
}

impl Findings {
    /// The first `limit` results. `beyond` is the next cursor if none have to be cut off.
    fn first(mut found: Vec<Found>, limit: usize, beyond: Option<Uuid>) -> Self {
        let is_cut = found.len() > limit;
        found.truncate(limit);
        Self { next: if is_cut { found.last().map(|last| last.id) } else { beyond }, found }
    }
}

fn check_user(kind: &str) -> Result<(), Problem> {
    match kind {
        "user" => Ok(()),
        other => Err(Problem::invalid(
            "subject",
            format!("A subject is of the type user, not {}.", text::quoted(other)),
        )),
    }
}

/// A search about something unknown finds nothing, as every evaluation of it would deny.
async fn or_nothing<T: Default>(search: impl Future<Output = Result<T>>) -> Result<T> {
    match search.await {
        Err(Error::Refused(_)) => Ok(T::default()),
        other => other,
    }
}
