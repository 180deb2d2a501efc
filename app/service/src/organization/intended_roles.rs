//! The roles and groups that invitations intended, waiting for a user manager.

use std::collections::BTreeMap;

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect, Select};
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
        access,
        audit::{Event, EventKind},
        load,
        transaction::Transaction,
    },
    organization::{
        groups::Catalogue,
        memberships::{self, Intention, TimedRole, intentions},
    },
    storage::tables::{matching, member, member_ids},
};

/// The most tasks listed at a time, oldest first. There is a limit because every page counts them for the sidebar.
const OFFERED: u64 = 100;
/// Matches every intended role in [`settle_intended_roles`].
pub const ANY_ROLE: &str = "*";

/// What a member was meant to get, and does not have.
struct OpenIntention {
    member: member::Model,
    subject: Subject,
    roles: Vec<TimedRole>,
    groups: Vec<Uuid>,
    replaces_editor: bool,
}

impl OpenIntention {
    fn new(
        actor: &Actor,
        member: member::Model,
        subject: Subject,
        catalogue: &Catalogue,
    ) -> Result<Self, Problem> {
        let mut intention = Intention::of(&member);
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
        Ok(Self { member, subject, roles: intention.roles, groups: intention.groups, replaces_editor })
    }

    fn is_editor_by_group(&self, actor: &Actor, catalogue: &Catalogue) -> bool {
        let held = self
            .subject
            .grants(actor.now)
            .map(|grant| &grant.holding)
            .filter(|holding| holding.group.is_some());
        let mut carried =
            held.map(|holding| &holding.role).chain(self.groups.iter().flat_map(|&id| catalogue.roles(id)));
        carried.any(|role| actor.book().gives_role(role, EDITOR))
    }

    fn key(&self) -> &str {
        self.member.intended_role.as_deref().unwrap_or_default()
    }

    /// `the role Viewer`, `the group Sales`
    fn in_words(&self, actor: &Actor, catalogue: &Catalogue) -> Vec<String> {
        let roles = self.roles.iter().map(|role| format!("the role {}", role.in_words(actor.book())));
        roles.chain(catalogue.in_words(&self.groups)).collect()
    }

    fn task(&self, actor: &Actor, catalogue: &Catalogue) -> Task {
        let (book, mut gains) = (actor.book(), PrivilegeSet::default());
        let carried = self.groups.iter().flat_map(|&id| catalogue.roles(id));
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
            gets: self.in_words(actor, catalogue),
            replaces: self.replaces_editor.then(|| {
                book.reference(EDITOR).name
                    + if self.is_editor_by_group(actor, catalogue) {
                        ", which a group still gives them"
                    } else {
                        ""
                    }
            }),
        }
    }
}

fn waiting(actor: &Actor) -> Select<member::Entity> {
    let keys = memberships::roles_to_hand_out(actor).into_iter().chain([String::new()]);
    (actor.find(member::Entity).filter(member::Column::IntendedRole.is_in(keys)))
        .order_by_asc(member::Column::JoinedAt)
        .order_by_asc(member::Column::Id)
}

/// For each of these members, the open intention, or why the actor may not decide on it.
async fn judge(
    actor: &Actor,
    members: Vec<member::Model>,
) -> Result<(Vec<Result<OpenIntention, Problem>>, Catalogue)> {
    let has_groups = members.iter().any(|member| !member.intention.is_empty());
    let catalogue = if has_groups { Catalogue::load(actor).await? } else { Catalogue::default() };
    let subjects = access::subjects_of(actor, &members).await?;
    let judged = members
        .into_iter()
        .zip(subjects)
        .map(|(member, subject)| OpenIntention::new(actor, member, subject, &catalogue));
    Ok((judged.collect(), catalogue))
}

async fn decidable(
    actor: &Actor,
    members: Select<member::Entity>,
) -> Result<(Vec<OpenIntention>, Catalogue)> {
    if !actor.may(Privilege::ViewUserManagement, &[]) {
        return Ok(Default::default());
    }
    let (judged, catalogue) = judge(actor, members.all(&actor.db).await?).await?;
    Ok((judged.into_iter().flatten().collect(), catalogue))
}

pub(crate) async fn open(actor: &Actor, search: &str) -> Result<Vec<Task>> {
    let found = waiting(actor).filter(matching(member::Column::SearchText, search)?).limit(OFFERED);
    let (open, catalogue) = decidable(actor, found).await?;
    Ok(open.iter().map(|open| open.task(actor, &catalogue)).collect())
}

/// The task about this member, for the member's page.
pub(crate) async fn task_about(actor: &Actor, member: &member::Model) -> Result<Option<Task>> {
    let (open, catalogue) = decidable(actor, waiting(actor).filter(member::Column::Id.eq(member.id))).await?;
    Ok(open.first().map(|open| open.task(actor, &catalogue)))
}

/// Counts the tasks that the actor can decide, by intended role.
pub(crate) async fn summary(actor: &Actor) -> Result<Vec<Waiting>> {
    let mut by_role: BTreeMap<String, Waiting> = BTreeMap::new();
    for open in decidable(actor, waiting(actor)).await?.0 {
        let role = actor.book().reference(open.key());
        let entry =
            by_role.entry(open.key().to_owned()).or_insert(Waiting { role, members: 0, replaces: None });
        entry.members += 1;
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
    let (judged, catalogue) = judge(&tx, vec![member]).await?;
    let open = judged.into_iter().collect::<Result<Vec<_>, _>>()?;
    let (summary, event) = settle(&mut tx, &open, &catalogue, give).await?;
    tx.commit(event).await?;
    Ok(summary)
}

/// Settles the tasks of everyone with this intended role, or with [`ANY_ROLE`]. `shown` is the number that the actor
/// saw; if it has changed, nothing is done.
pub async fn settle_intended_roles(actor: &Actor, role: &str, shown: u64, give: bool) -> Result<String> {
    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    let (mut open, catalogue) = decidable(&tx, waiting(&tx)).await?;
    open.retain(|open| role == ANY_ROLE || open.key() == role);
    if open.is_empty() || open.len() as u64 != shown {
        let message = format!(
            "Nothing was done: by now this is about {}. Reload the page.",
            text::count(open.len() as u64, "member")
        );
        return Err(Problem::conflict(message).into());
    }
    let (summary, event) = settle(&mut tx, &open, &catalogue, give).await?;
    tx.commit_once_confirmed(event).await?;
    Ok(summary)
}

async fn settle(
    tx: &mut Transaction,
    open: &[OpenIntention],
    catalogue: &Catalogue,
    give: bool,
) -> Result<(String, Event)> {
    let rows: Vec<member::Model> = open.iter().map(|open| open.member.clone()).collect();
    let ids: Vec<Uuid> = rows.iter().map(|member| member.id).collect();
    let targeted = tx.target_members(&rows).await?;
    intentions::revise(tx, Some(&ids), |intention| *intention = Intention::default()).await?;
    let editors: Vec<Uuid> =
        open.iter().filter(|open| give && open.replaces_editor).map(|open| open.member.id).collect();
    if give {
        let (mut roles, mut joins) = (BTreeMap::<_, Vec<Uuid>>::new(), BTreeMap::<_, Vec<Uuid>>::new());
        for open in open {
            open.roles.iter().for_each(|role| roles.entry(role).or_default().push(open.member.id));
            open.groups.iter().for_each(|&group| joins.entry(group).or_default().push(open.member.id));
        }
        tx.unassign_role(&targeted.only(&editors)?, EDITOR).await?;
        for (role, members) in roles {
            memberships::assign(tx, &targeted.only(&members)?, &role.key, role.ends).await?;
        }
        for (group, members) in joins {
            memberships::join(tx, &targeted.only(&members)?, group).await?;
        }
    }

    let each: BTreeMap<&str, Vec<String>> =
        open.iter().map(|open| (&*open.member.email, open.in_words(tx, catalogue))).collect();
    let mut all: Vec<String> = each.values().flatten().cloned().collect();
    all.sort();
    all.dedup();
    let what = match all.as_slice() {
        [] => "nothing, since nothing that was intended is left to give".to_owned(),
        [only] => only.replacen("the ", "the intended ", 1),
        _ if open.len() == 1 => format!("what was intended: {}", text::list(&all, "and")),
        _ => "the roles and groups intended for each".to_owned(),
    };
    let (who, editor) = (memberships::in_words(&rows), tx.book().reference(EDITOR).name);
    let members = member_ids(&rows);
    let (kind, mut summary) = match editors.len() {
        _ if !give => (EventKind::IntentionDismissed { members }, format!("Did not give {who} {what}")),
        0 => (EventKind::RolesChanged { members }, format!("Gave {who} {what}")),
        all if all == open.len() => {
            (EventKind::RolesChanged { members }, format!("Gave {who} {what}, in place of {editor}"))
        }
        some => (
            EventKind::RolesChanged { members },
            format!("Gave {who} {what}, for {some} in place of {editor}"),
        ),
    };
    match open
        .iter()
        .filter(|open| give && open.replaces_editor && open.is_editor_by_group(tx, catalogue))
        .count()
    {
        0 => {}
        still => {
            summary += &format!("; a group still gives {editor} to {}", text::count(still as u64, "member"))
        }
    }
    let role = open.first().map(OpenIntention::key).filter(|&key| open.iter().all(|open| open.key() == key));
    let event = Event::new(kind, &summary).after(json!({ "role": role, "given": give, "members": each }));
    Ok((summary, event))
}
