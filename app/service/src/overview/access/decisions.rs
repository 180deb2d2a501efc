//! Decisions for other applications (AuthZEN), and the searches that go with them. A member's token has that
//! member's rights: they must manage members, and a node that they cannot see does not exist.

use uuid::Uuid;
use wardroom_domain::{
    Problem,
    access::{Action, Permission, Subject, decide},
    privileges::Privilege,
    sharing::{NodeFacts, NodeKind},
    text,
};

use super::Verdict;
use crate::{
    Actor, Error, Result,
    kernel::{
        access::{self, Members, Nodes},
        index::{Index, Member, SharesOf, Slot, Tree},
        load, visibility,
    },
};

/// The most nodes that one page of a search looks at, however few of them match.
const NODES_A_PAGE: usize = 10_000;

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

impl<'a> Decider<'a> {
    pub async fn new(actor: &'a Actor) -> Result<Self> {
        actor.require(Privilege::ViewUserManagement).await?;
        Ok(Self(actor))
    }

    /// Anything unknown is denied, with the reason.
    pub async fn evaluate(&self, subject: Named<'_>, action: &str, resource: Named<'_>) -> Result<Verdict> {
        let index = self.0.index().await?;
        let verdict = self.facts(&index, subject, resource).and_then(|(subject, path)| {
            let decision = decide(&subject, self.0.permission(action)?, &path, self.0.now);
            Ok(Verdict { allowed: decision.is_allowed(), reason: decision.to_string() })
        });
        Ok(verdict.unwrap_or_else(|problem| Verdict { allowed: false, reason: problem.message }))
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
            let all = Members::all(self.0).await?;
            let node = self
                .resource(&all.index, resource)?
                .and_then(|node| all.index.tree.nodes.get(node))
                .map(|node| node.id);
            let allowed = all.allowed(self.0.permission(action)?, node);
            let found = |Member { row, .. }: &Member| Found {
                handle: row.email.clone(),
                id: row.id,
                name: row.name.clone(),
            };
            Ok(Findings::first(
                allowed.after(span.after).take(span.limit.saturating_add(1)).map(found).collect(),
                span.limit,
                None,
            ))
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
            let visible = if self.0.is_operator() {
                Nodes::live(self.0).await?
            } else {
                visibility::visible_nodes(self.0).await?
            };
            let (subject, permission) = (self.subject(&visible.index, subject)?, self.0.permission(action)?);
            if kind != "organization" {
                return Ok(self.nodes(visible, &subject, permission, NodeKind::parse(kind)?, span));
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
            let (subject, path) = self.facts(&*self.0.index().await?, subject, resource)?;
            let actions = Action::ALL.iter().map(|action| action.key().to_owned());
            let all = actions.chain(self.0.book().privilege_catalogue().map(|privilege| privilege.key));
            Ok(all
                .filter(|key| decide(&subject, Permission::from_key(key), &path, self.0.now).is_allowed())
                .collect())
        })
        .await
    }

    fn nodes(
        &self,
        visible: Nodes,
        subject: &Subject,
        permission: Permission<'_>,
        kind: NodeKind,
        span: Span,
    ) -> Findings {
        let candidates = match permission {
            Permission::Action(action) if action.applies_to(Some(kind)) => {
                visible.of_kind(kind).reached_at(subject, action.least_level())
            }
            _ => return Findings::default(),
        };
        let (tree, mut found) = (&candidates.index.tree, Vec::new());
        for (seen, (slot, node)) in (1..).zip(candidates.after(span.after)) {
            if decide(subject, permission, &tree.path(slot, SharesOf::Member(subject)), self.0.now)
                .is_allowed()
                && self.sees(tree, slot)
            {
                found.push(Found { handle: node.key.to_string(), id: node.id, name: node.name.to_string() });
            }
            if seen == NODES_A_PAGE || found.len() > span.limit {
                return Findings::first(found, span.limit, Some(node.id));
            }
        }
        Findings { found, next: None }
    }

    /// The subject, and the path to the resource without the names that the caller may not see.
    fn facts(
        &self,
        index: &Index,
        subject: Named<'_>,
        resource: Named<'_>,
    ) -> Result<(Subject, Vec<NodeFacts>), Problem> {
        let (subject, tree) = (self.subject(index, subject)?, &index.tree);
        let Some(node) = self.resource(index, resource)? else { return Ok((subject, Vec::new())) };
        let mut path = tree.path(node, SharesOf::Member(&subject));
        if !self.0.is_operator() {
            access::hide_names(
                &mut path,
                &visibility::hidden_depths(self.0, &tree.path(node, visibility::own_shares(self.0))),
            );
        }
        Ok((subject, path))
    }

    fn subject(&self, index: &Index, Named { kind, id }: Named<'_>) -> Result<Subject, Problem> {
        check_user(kind)?;
        let member = match id.parse() {
            Ok(id) => index.people.members.with_id(id).ok_or_else(Problem::not_found)?,
            Err(_) => load::addressed(index, "subject", id)?,
        };
        Ok(index.subject(member))
    }

    /// `None` for the organization.
    fn resource(&self, index: &Index, Named { kind, id }: Named<'_>) -> Result<Option<Slot>, Problem> {
        let unknown = || {
            Problem::invalid(
                "resource",
                format!("There is no {} {}.", text::sanitized(kind, 20, false), text::quoted(id)),
            )
        };
        if kind == "organization" {
            let is_this_one = id == self.0.slug() || id.parse() == Ok(self.0.id());
            return if is_this_one { Ok(None) } else { Err(unknown()) };
        }
        let (kind, tree) = (NodeKind::parse(kind)?, &index.tree);
        // Try the id first, so that nobody can shadow a node by using its id as another node's key.
        let by_id = id.parse().ok().and_then(|id| tree.live_with_id(id));
        let node = by_id.or_else(|| tree.live_with_key(&text::key("resource", id).ok()?));
        node.filter(|&node| tree.of_kind(kind).contains(node) && self.sees(tree, node))
            .map(Some)
            .ok_or_else(unknown)
    }

    fn sees(&self, tree: &Tree, node: Slot) -> bool {
        self.0.is_operator() || self.0.may(Action::View, &tree.path(node, visibility::own_shares(self.0)))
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
