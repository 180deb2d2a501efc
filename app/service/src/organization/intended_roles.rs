//! The roles and groups that invitations intended, waiting for a user manager.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;
use uuid::Uuid;
use wardroom_domain::{
    GroupId, MemberId, Problem,
    access::Subject,
    guards,
    privileges::{Privilege, PrivilegeSet},
    roles::EDITOR,
    tasks::{Task, Waiting},
    text,
};

use crate::{
    Actor, Result,
    kernel::{
        access::Members,
        audit::{Event, EventKind},
        index::MemberOrder,
        load,
        transaction::Transaction,
    },
    organization::{
        groups::Catalogue,
        memberships::{self, Intention, TimedRole},
    },
    storage::{names::Search, tables::member},
};

/// The most tasks listed at a time, oldest first. There is a limit because every page counts them for the sidebar.
const OFFERED: usize = 100;
/// Matches every intended role in [`settle_intended_roles`].
pub const ANY_ROLE: &str = "*";

/// What some members were meant to get, and do not have. It is the same for each of them.
struct OpenIntention {
    members: Members,
    /// One of them, who stands for all.
    member: member::Model,
    subject: Subject,
    roles: Vec<TimedRole>,
    groups: Vec<Uuid>,
    catalogue: Catalogue,
    replaces_editor: bool,
}

impl OpenIntention {
    /// Fails with the reason if the actor may not decide on it.
    fn new(actor: &Actor, members: Members) -> Result<Self, Problem> {
        let one = members.any().ok_or_else(Problem::not_found)?;
        let (member, subject) = (one.row.clone(), members.index.subject(one));
        let mut intention = Intention::of(&member);
        let catalogue =
            Catalogue::of(intention.groups.iter().filter_map(|&id| members.index.people.groups.with_id(id)));
        // Computed before expired roles are dropped: the member was meant to have less than `editor`, and now
        // nothing.
        let replaces_editor =
            intention.replaces_editor(actor.book()) && subject.is_assigned(EDITOR, actor.now);
        intention
            .roles
            .retain(|role| actor.now.is_before(role.ends) && !subject.is_assigned(&role.key, actor.now));
        intention.groups.retain(|&id| catalogue.get(id).is_some() && subject.group(GroupId(id)).is_none());
        for role in &intention.roles {
            guards::may_hand_out(&actor.subject, actor.book(), &role.key, actor.now)?;
        }
        catalogue.may_hand_out(actor, &intention.groups)?;
        guards::may_touch_member(&actor.subject, &subject, &member.name, actor.now)?;
        let Intention { roles, groups, .. } = intention;
        Ok(Self { members, member, subject, roles, groups, catalogue, replaces_editor })
    }

    fn is_editor_by_group(&self, actor: &Actor) -> bool {
        let held = self
            .subject
            .grants(actor.now)
            .map(|grant| &grant.holding)
            .filter(|holding| holding.group.is_some());
        let mut carried = held
            .map(|holding| &holding.role)
            .chain(self.groups.iter().flat_map(|&id| self.catalogue.roles(id)));
        carried.any(|role| actor.book().gives_role(role, EDITOR))
    }

    fn key(&self) -> &str {
        self.member.intended_role.as_deref().unwrap_or_default()
    }

    /// `the role Viewer`, `the group Sales`
    fn in_words(&self, actor: &Actor) -> Vec<String> {
        let roles = self.roles.iter().map(|role| format!("the role {}", role.in_words(actor.book())));
        roles.chain(self.catalogue.in_words(&self.groups)).collect()
    }

    fn task(&self, actor: &Actor) -> Task {
        let (book, mut gains) = (actor.book(), PrivilegeSet::default());
        let carried = self.groups.iter().flat_map(|&id| self.catalogue.roles(id));
        self.roles
            .iter()
            .map(|role| &role.key)
            .chain(carried)
            .for_each(|role| gains.add(&book.privileges(role)));
        let gains = gains.without(&self.subject.assigned_privileges(actor.now));
        Task::IntendedRole {
            member: self.member.person(),
            role: book.reference(self.key()),
            gains: book
                .privilege_catalogue()
                .filter(|info| gains.contains_key(&info.key))
                .map(|info| info.label)
                .collect(),
            gets: self.in_words(actor),
            replaces: self.replaces_editor.then(|| {
                book.reference(EDITOR).name
                    + if self.is_editor_by_group(actor) { ", which a group still gives them" } else { "" }
            }),
        }
    }
}

/// The members who wait for groups, or first for a role that the actor may hand out.
async fn waiting(actor: &Actor) -> Result<Members> {
    let mut waiting = Members::all(actor).await?.waiting();
    if waiting.len() == 0 || !actor.may(Privilege::ViewUserManagement, &[]) {
        return Ok(waiting.with_ids([]));
    }
    let keys = memberships::roles_to_hand_out(actor);
    for alike in waiting.clone().by_intention() {
        let role = alike.any().and_then(|member| member.row.intended_role.as_ref());
        if role.is_some_and(|role| !role.is_empty() && !keys.contains(role)) {
            waiting = waiting.except(&alike);
        }
    }
    Ok(waiting)
}

/// All that the actor can decide, for whole classes of members.
async fn decidable(actor: &Actor) -> Result<Vec<OpenIntention>> {
    let waiting = waiting(actor).await?;
    let classes = waiting.by_intention().flat_map(|same| {
        same.alike(&same.any().map(|member| Intention::of(&member.row).groups).unwrap_or_default())
    });
    Ok(classes.filter_map(|class| OpenIntention::new(actor, class).ok()).collect())
}

/// Those of the oldest that the actor can decide, each about one member.
fn offered(actor: &Actor, waiting: &Members) -> impl Iterator<Item = OpenIntention> {
    waiting.each(MemberOrder::FirstJoined, OFFERED).filter_map(|alone| OpenIntention::new(actor, alone).ok())
}

pub(crate) async fn open(actor: &Actor, search: &str) -> Result<Vec<Task>> {
    let found = waiting(actor).await?.matching(&Search::new(search)?);
    Ok(offered(actor, &found).map(|open| open.task(actor)).collect())
}

/// How many tasks [`open`] lists without a search.
pub(crate) async fn count_open(actor: &Actor) -> Result<usize> {
    Ok(offered(actor, &waiting(actor).await?).count())
}

/// The task about this member, for the member's page.
pub(crate) async fn task_about(actor: &Actor, member: &member::Model) -> Result<Option<Task>> {
    Ok(offered(actor, &waiting(actor).await?.with_ids([member.id])).next().map(|open| open.task(actor)))
}

/// Counts the tasks that the actor can decide, by intended role.
pub(crate) async fn summary(actor: &Actor) -> Result<Vec<Waiting>> {
    let mut by_role: BTreeMap<String, Waiting> = BTreeMap::new();
    for open in decidable(actor).await? {
        let role = actor.book().reference(open.key());
        let entry =
            by_role.entry(open.key().to_owned()).or_insert(Waiting { role, members: 0, replaces: None });
        entry.members += open.members.len();
        if open.replaces_editor {
            entry.replaces = Some(actor.book().reference(EDITOR).name);
        }
    }
    Ok(by_role.into_values().collect())
}

/// Gives what the task showed, or dismisses it. `role` is the role that the task named. Returns what was done, in
/// words.
pub async fn settle_intended_role(actor: &Actor, id: MemberId, role: &str, give: bool) -> Result<String> {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let member = load::member(&tx, id).await?;
    if member.intended_role.as_deref() != Some(role) {
        return Err(Problem::conflict("This task has been settled or has changed. Reload the page.").into());
    }
    let open = OpenIntention::new(&tx, Members::all(&tx).await?.with_ids([member.id]))?;
    let (summary, event) = settle(&mut tx, &[open], give).await?;
    tx.commit(event).await?;
    Ok(summary)
}

/// Settles the tasks of everyone with this intended role, or with [`ANY_ROLE`]. `shown` is the number that the actor
/// saw; if it has changed, nothing is done.
pub async fn settle_intended_roles(actor: &Actor, role: &str, shown: u64, give: bool) -> Result<String> {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let mut open = decidable(&tx).await?;
    open.retain(|open| role == ANY_ROLE || open.key() == role);
    let people = headcount(&open);
    if people == 0 || people != shown {
        let message = format!(
            "Nothing was done: by now this is about {}. Reload the page.",
            text::count(people, "member")
        );
        return Err(Problem::conflict(message).into());
    }
    let (summary, event) = settle(&mut tx, &open, give).await?;
    tx.commit_once_confirmed(event).await?;
    Ok(summary)
}

fn headcount<'a>(open: impl IntoIterator<Item = &'a OpenIntention>) -> u64 {
    open.into_iter().map(|open| open.members.len()).sum()
}

async fn settle(tx: &mut Transaction, open: &[OpenIntention], give: bool) -> Result<(String, Event)> {
    tx.allow_deferred_edits();
    let (mut roles, mut joins) = (BTreeMap::<_, Vec<Uuid>>::new(), BTreeMap::<_, Vec<Uuid>>::new());
    let (mut everyone, mut editors) = (Vec::new(), Vec::new());
    for open in open {
        let ids = open.members.ids();
        open.roles.iter().for_each(|role| roles.entry(role).or_default().extend(&ids));
        open.groups.iter().for_each(|&group| joins.entry(group).or_default().extend(&ids));
        editors.extend(ids.iter().filter(|_| open.replaces_editor));
        everyone.extend(ids);
    }
    let members = Members::all(tx).await?.with_ids(everyone);
    let targeted = tx.target_all(&members);
    tx.set_intention(&members, None, String::new()).await?;
    if give {
        tx.unassign_role(&targeted.only(&editors)?, EDITOR).await?;
        for (role, members) in roles {
            tx.assign_role(&targeted.only(&members)?, &role.key, role.ends).await?;
        }
        for (group, members) in joins {
            tx.add_to_group(&targeted.only(&members)?, group).await?;
        }
    }
    let summary = summary_of_settling(tx, open, give);
    let members = targeted.ids().into_iter().map(MemberId).collect();
    let kind =
        if give { EventKind::RolesChanged { members } } else { EventKind::IntentionDismissed { members } };
    let mut each = serde_json::Map::new();
    for open in open {
        let got = json!(open.in_words(tx));
        each.extend(open.members.after(None).map(|member| (member.row.email.clone(), got.clone())));
    }
    let role = open.first().map(OpenIntention::key).filter(|&key| open.iter().all(|open| open.key() == key));
    let mut after = json!({ "role": role, "given": give });
    after["members"] = each.into();
    Ok((summary.clone(), Event::new(kind, summary).after(after)))
}

fn summary_of_settling(actor: &Actor, open: &[OpenIntention], give: bool) -> String {
    let (people, editor) = (headcount(open), actor.book().reference(EDITOR).name);
    let all = Vec::from_iter(open.iter().flat_map(|open| open.in_words(actor)).collect::<BTreeSet<_>>());
    let what = match all.as_slice() {
        [] => "nothing, since nothing that was intended is left to give".to_owned(),
        [only] => only.replacen("the ", "the intended ", 1),
        _ if people == 1 => format!("what was intended: {}", text::list(&all, "and")),
        _ => "the roles and groups intended for each".to_owned(),
    };
    let who = match open {
        [only] if people == 1 => only.member.in_words(),
        _ => text::count(people, "member"),
    };
    let replaced = || open.iter().filter(|open| open.replaces_editor);
    let summary = match headcount(replaced()) {
        _ if !give => return format!("Did not give {who} {what}"),
        0 => format!("Gave {who} {what}"),
        all if all == people => format!("Gave {who} {what}, in place of {editor}"),
        some => format!("Gave {who} {what}, for {some} in place of {editor}"),
    };
    match headcount(replaced().filter(|open| open.is_editor_by_group(actor))) {
        0 => summary,
        still => format!("{summary}; a group still gives {editor} to {}", text::count(still, "member")),
    }
}
