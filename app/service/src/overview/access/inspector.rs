//! The access inspector, which answers "why?" and "who can?". Every answer comes from the decision function.

use std::sync::Arc;

use wardroom_domain::{
    Problem,
    access::{Action, Answer, DatedInspection, Finding, Inspection, Permission, Reason, decide},
    members::Person,
    paging::Listing,
    privileges::Privilege,
    sharing::{Candidate, NodeFacts, NodeKind},
    text,
};

use super::vantage::{self, Vantage};
use crate::{
    Actor, Error, Result,
    kernel::{
        access::{self, Members, SharesOf},
        index::{Index, Member, MemberOrder, Slot},
        sight::Sight,
        visibility,
    },
    storage::{files, names::Search, tables::member},
};

struct Question<'a> {
    vantage: Vantage<'a>,
    index: Arc<Index>,
    permission: Permission<'a>,
    node: Option<Slot>,
    /// The node's path with everyone's shares, and without the names that the asker may not see.
    facts: Vec<NodeFacts>,
}

/// The options are `action`, `node` (a key or a name), `who` (an address or a name), and `at` with its `time` and `zone`.
/// Without `who`, it finds everyone who can.
pub async fn inspect(actor: &Actor, listing: &Listing) -> Result<Inspection> {
    Ok(inspect_dated(actor, listing, false).await?.inspection)
}

/// Like [`inspect`], but about the actor's own access.
pub async fn inspect_own(actor: &Actor, listing: &Listing) -> Result<Inspection> {
    Ok(inspect_dated(actor, listing, true).await?.inspection)
}

/// [`inspect`] or, with `own`, [`inspect_own`].
pub async fn inspect_dated(actor: &Actor, listing: &Listing, own: bool) -> Result<DatedInspection> {
    actor.require(if own { Privilege::ViewUserDetails } else { Privilege::ViewUserManagement }).await?;
    let about = if own { About::Actor } else { listing.option("who").map_or(About::Everyone, About::Named) };
    inspection(actor, listing, about).await
}

#[derive(Clone, Copy)]
enum About<'a> {
    Everyone,
    Named(&'a str),
    Actor,
}

/// The answer to "who can?", as CSV. The caller holds a turn for its memory.
pub async fn export_who_can(actor: &Actor, listing: &Listing) -> Result<Vec<u8>> {
    actor.require(Privilege::ViewUserManagement).await?;
    let question = Question::read(actor, listing).await?;
    let node = question.facts.last().map(|node| node.name.clone()).unwrap_or_default();
    let moment = question.vantage.moment().map(|moment| moment.at.to_rfc3339());
    let row = |(person, reason): (Person, String)| {
        [person.email, person.name, question.permission.key().to_owned(), node.clone(), reason]
            .into_iter()
            .chain(moment.clone())
    };
    let header =
        ["email", "name", "action", "node", "reason"].into_iter().chain(moment.as_ref().map(|_| "as_of"));
    files::write_csv(header, question.who_can().by_name().map(|member| row(question.reason(member))))
}

/// Suggestions among the nodes that the actor can see.
pub async fn node_candidates(actor: &Actor, typed: &str) -> Result<Vec<Candidate>> {
    actor.require(Privilege::ViewBoards).await?;
    let found = visibility::visible_nodes(actor).await?.matching(&Search::new(typed)?);
    let (sight, mut candidates) = (Sight::of(actor).await?, Vec::new());
    for path in visibility::first_few(actor, &found).await? {
        let location = Some(visibility::location(actor, &path)).filter(|at| !at.is_empty());
        let detail =
            format!("{} {}", path.kind.label(), location.map(|at| format!("in {at}")).unwrap_or_default());
        candidates.push(Candidate {
            value: sight.handle(&path.row.key).await?,
            name: path.row.name,
            detail,
            is_group: true,
        });
    }
    Ok(candidates)
}

async fn inspection(actor: &Actor, listing: &Listing, about: About<'_>) -> Result<DatedInspection> {
    let dated = |finding, moment, others_inside| DatedInspection {
        inspection: Inspection { permissions: permissions(actor), finding },
        moment,
        others_inside,
    };
    if listing.option("action").is_none() {
        return Ok(dated(None, None, 0));
    }
    let _turn = match listing.option("at") {
        Some(_) => Some(vantage::turn(actor).await?),
        None => None,
    };
    let find = async {
        let question = Question::read(actor, listing).await?;
        let (finding, others_inside) = match about {
            About::Everyone => question.everyone(listing),
            About::Named(typed) => (question.answer(&question.vantage.member("who", typed).await?).await?, 0),
            About::Actor => {
                let own = question.index.people.members.with_id(actor.member.id);
                (
                    question
                        .answer(
                            &own.ok_or_else(|| Problem::invalid("at", "You were not a member then."))?.row,
                        )
                        .await?,
                    0,
                )
            }
        };
        Ok(dated(Some(Ok(finding)), question.vantage.moment(), others_inside))
    };
    match find.await {
        Err(Error::Refused(problem)) => Ok(dated(Some(Err(problem)), None, 0)),
        other => other,
    }
}

fn permissions(actor: &Actor) -> Vec<(String, String)> {
    let action = |&action: &Action| {
        let kinds = [NodeKind::Teamspace, NodeKind::Folder, NodeKind::Board]
            .into_iter()
            .filter(|&kind| action.applies_to(Some(kind)));
        let kinds: Vec<String> = kinds.map(|kind| kind.to_string()).collect();
        let object =
            if kinds.is_empty() { String::new() } else { format!(" a {}", text::list(&kinds, "or")) };
        let (first, rest) = action.verb().split_at(1);
        (action.key().to_owned(), format!("{}{rest}{object}", first.to_uppercase()))
    };
    let privileges =
        actor.book().privilege_catalogue().map(|info| (info.key, format!("Privilege: {}", info.label)));
    Action::ALL.iter().map(action).chain(privileges).collect()
}

impl<'a> Question<'a> {
    async fn read(actor: &'a Actor, listing: &'a Listing) -> Result<Self> {
        let (vantage, key) =
            (Vantage::of(actor, listing).await?, listing.option("action").unwrap_or_default());
        let (index, permission) =
            (vantage.index().await?, vantage.permission(key).or_else(|_| actor.permission(key))?);
        let (mut node, mut facts) = (None, Vec::new());
        if let Permission::Action(action) = permission
            && !action.applies_to(None)
        {
            let slot = vantage.node(listing).await?;
            (node, facts) = (Some(slot), vantage.sight.facts(&index.tree, slot, SharesOf::Everyone));
            if let Some(last) = facts.last().filter(|last| !action.applies_to(Some(last.kind))) {
                let message = format!("{} is a {}; this action is not for one.", last.name, last.kind);
                return Err(Problem::invalid("action", message).into());
            }
        }
        Ok(Self { vantage, index, permission, node, facts })
    }

    fn doing(&self) -> String {
        match (self.permission, self.facts.last()) {
            (Permission::Action(action), Some(node)) => {
                format!("{} the {} {}", action.verb(), node.kind, node.name)
            }
            (Permission::Action(action), None) => action.verb().to_owned(),
            (privilege, _) => format!("use {}", self.vantage.book().privilege_in_words(privilege.key())),
        }
    }

    async fn answer(&self, member: &member::Model) -> Result<Finding> {
        let (actor, subject) = (self.vantage.actor, self.index.subject_or_blank(member));
        let decision = decide(&subject, self.permission, &self.facts, self.vantage.now);
        let (mut ask, mut missing) = (Vec::new(), None);
        if self.vantage.moment().is_none() {
            let path =
                access::full_paths_by_id(actor, Vec::from_iter(self.facts.last().map(|node| node.id.0)))
                    .await?
                    .pop();
            ask = access::grantors(actor, &decision, path.as_deref()).await?;
            if let Reason::Lacks(privilege) = decision.reason {
                missing = Some(privilege.key().to_owned());
            }
        }
        let (allowed, reason) = (decision.is_allowed(), decision.to_string());
        Ok(Finding::One(Answer {
            doing: self.doing(),
            member: member.person(),
            allowed,
            reason,
            ask,
            missing,
        }))
    }

    /// Also returns how many others reach something inside a node that they cannot view.
    fn everyone(&self, listing: &Listing) -> (Finding, u64) {
        let allowed = self.who_can();
        let inside = self.node.filter(|_| self.permission == Action::View.into());
        let others = inside.map_or(0, |node| self.all().reaching_within(node).except(&allowed).len());
        let members = allowed.page(MemberOrder::Name, listing).map(|member| self.reason(member));
        (Finding::All { members, doing: self.doing() }, others)
    }

    fn all(&self) -> Members {
        Members::of(self.index.clone(), self.vantage.now)
    }

    fn who_can(&self) -> Members {
        self.all().allowed(self.permission, self.facts.last().map(|node| node.id.0))
    }

    fn reason(&self, member: &Member) -> (Person, String) {
        let subject = self.index.subject(member);
        (member.row.person(), decide(&subject, self.permission, &self.facts, self.vantage.now).to_string())
    }
}
