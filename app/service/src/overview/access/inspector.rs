//! The access inspector, which answers "why?" and "who can?". Every answer comes from the decision function.

use wardroom_domain::{
    Problem,
    access::Reason,
    access::{Action, Answer, Finding, Inspection, Permission, decide},
    members::Person,
    paging::Listing,
    privileges::{self, Privilege},
    sharing::{Candidate, NodeFacts, NodeKind},
    text,
};

use crate::{
    Actor, Error, Result,
    kernel::{
        access::{self, FullPath, Members, NodePath},
        index::{Index, Member, MemberOrder},
        visibility,
    },
    organization::picker::{self, Wanted},
    storage::{files, names::Search, tables::member},
};

struct Question<'a> {
    permission: Permission<'a>,
    /// The node's path, with the names that the asker may not see hidden.
    path: Option<FullPath>,
}

/// The options are `action`, `node` (a key or a name) and `who` (an address or a name). Without
/// `who`, it finds everyone who can.
pub async fn inspect(actor: &Actor, listing: &Listing) -> Result<Inspection> {
    actor.require(Privilege::ViewUserManagement).await?;
    let find = async {
        let question = Question::read(actor, listing).await?;
        match listing.option("who") {
            None => {
                let allowed = question.who_can(actor).await?;
                let members = allowed.page(MemberOrder::Name, listing);
                Ok(Finding::All {
                    members: members.map(|member| question.reason(actor, &allowed.index, member)),
                    doing: question.doing(),
                })
            }
            Some(who) => {
                let chosen = picker::choose(actor, "who", who, Wanted::Members).await?;
                question.answer(actor, chosen.member().ok_or_else(Problem::not_found)?).await
            }
        }
    };
    inspection(actor, listing, find).await
}

/// Like [`inspect`], but about the actor's own access.
pub async fn inspect_own(actor: &Actor, listing: &Listing) -> Result<Inspection> {
    actor.require(Privilege::ViewUserDetails).await?;
    inspection(actor, listing, async {
        Question::read(actor, listing).await?.answer(actor, &actor.member).await
    })
    .await
}

/// The answer to "who can?", as CSV.
pub async fn export_who_can(actor: &Actor, listing: &Listing) -> Result<Vec<u8>> {
    actor.require(Privilege::ViewUserManagement).await?;
    let question = Question::read(actor, listing).await?;
    let (action, node) =
        (question.permission.key(), question.path.as_ref().map(|path| path.row.name.as_str()));
    let row = |(person, reason): (Person, String)| {
        [person.email, person.name, action.to_owned(), node.unwrap_or_default().to_owned(), reason]
    };
    let allowed = question.who_can(actor).await?;
    files::write_csv(
        ["email", "name", "action", "node", "reason"],
        allowed.by_name().map(|member| row(question.reason(actor, &allowed.index, member))),
    )
}

/// Suggestions among the nodes that the actor can see.
pub async fn node_candidates(actor: &Actor, typed: &str) -> Result<Vec<Candidate>> {
    actor.require(Privilege::ViewBoards).await?;
    let candidate = |path: NodePath| {
        let detail = format!(
            "{} {}",
            path.kind.label(),
            Some(visibility::location(actor, &path))
                .filter(|at| !at.is_empty())
                .map(|at| format!("in {at}"))
                .unwrap_or_default()
        );
        Candidate { value: path.row.key, name: path.row.name, detail, is_group: true }
    };
    let found = visibility::visible_nodes(actor).await?.matching(&Search::new(typed)?);
    Ok(visibility::first_few(actor, &found).await?.into_iter().map(candidate).collect())
}

async fn inspection(
    actor: &Actor,
    listing: &Listing,
    find: impl Future<Output = Result<Finding>>,
) -> Result<Inspection> {
    let finding = match listing.option("action") {
        None => None,
        Some(_) => Some(match find.await {
            Err(Error::Refused(problem)) => Err(problem),
            found => Ok(found?),
        }),
    };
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
    Ok(Inspection { permissions: Action::ALL.iter().map(action).chain(privileges).collect(), finding })
}

impl<'a> Question<'a> {
    async fn read(actor: &Actor, listing: &'a Listing) -> Result<Self> {
        let permission = actor.permission(listing.option("action").unwrap_or_default())?;
        let needs_node = matches!(permission, Permission::Action(action) if !action.applies_to(None));
        let path = match (needs_node, listing.option("node")) {
            (false, _) => None,
            (true, None) => {
                return Err(Problem::invalid("node", "Choose the teamspace, folder or board.").into());
            }
            (true, Some(typed)) => {
                let path =
                    access::with_all_shares(actor, &visibility::choose_node(actor, "node", typed).await?)
                        .await?;
                let hidden = visibility::hidden_depths(actor, &path.facts);
                Some(path.with_names_hidden(&hidden))
            }
        };
        if let (Permission::Action(action), Some(path)) = (permission, &path)
            && !action.applies_to(Some(path.kind))
        {
            return Err(Problem::invalid(
                "action",
                format!("{} is a {}; this action is not for one.", path.row.name, path.kind),
            )
            .into());
        }
        Ok(Self { permission, path })
    }

    fn facts(&self) -> &[NodeFacts] {
        self.path.as_ref().map_or(&[], |path| &path.facts)
    }

    fn doing(&self) -> String {
        match (self.permission, &self.path) {
            (Permission::Action(action), Some(path)) => format!("{} {}", action.verb(), path.in_words()),
            (Permission::Action(action), None) => action.verb().to_owned(),
            (privilege, _) => format!("use {}", privileges::in_words(privilege.key())),
        }
    }

    async fn answer(&self, actor: &Actor, member: &member::Model) -> Result<Finding> {
        let subject = access::subject_of(actor, member).await?;
        let decision = decide(&subject, self.permission, self.facts(), actor.now);
        Ok(Finding::One(Answer {
            doing: self.doing(),
            member: member.person(),
            allowed: decision.is_allowed(),
            reason: decision.to_string(),
            ask: access::grantors(actor, &decision, self.path.as_deref()).await?,
            missing: if let Reason::Lacks(privilege) = decision.reason {
                Some(privilege.key().to_owned())
            } else {
                None
            },
        }))
    }

    async fn who_can(&self, actor: &Actor) -> Result<Members> {
        Ok(Members::all(actor).await?.allowed(self.permission, self.path.as_ref().map(|path| path.row.id)))
    }

    fn reason(&self, actor: &Actor, index: &Index, member: &Member) -> (Person, String) {
        (
            member.row.person(),
            decide(&index.subject(member), self.permission, self.facts(), actor.now).to_string(),
        )
    }
}
