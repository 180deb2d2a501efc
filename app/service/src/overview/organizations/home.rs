//! Home: a new organization's next steps, what waits, and where the member can go.

use wardroom_domain::{
    Timestamp,
    access::Action,
    organizations::{Home, LinkRow, Screen, SetupStep},
    paging::Listing,
    paths,
    privileges::Privilege,
    sharing::NodeKind,
    text,
};

use crate::{
    Actor, Result,
    kernel::access::{self, Members, Nodes},
    landscape::change_sets,
    organization::{memberships::Intention, plans, teamspaces},
    overview::tasks,
};

/// For how long the steps that an organization can do without are suggested.
const NEW_FOR: i64 = 30 * Timestamp::DAY;

pub(super) async fn load(actor: &Actor, screens: &[Screen], listing: &Listing) -> Result<Home> {
    let reach = match screens.contains(&Screen::Teamspaces) {
        true => Some(teamspaces::reach(actor, listing).await?),
        false => None,
    };
    let has_nothing =
        reach.as_ref().is_none_or(|reach| reach.nodes.rows.is_empty() && !reach.can_create_teamspace);
    Ok(Home {
        member_name: actor.member.name.clone(),
        organization_name: actor.organization.name.clone(),
        reach,
        recent: teamspaces::recent_boards(actor).await?,
        steps: steps(actor, screens).await?,
        waiting: waiting(actor, screens).await?,
        standing: standing(actor),
        ask: if has_nothing { actor.others(access::some_admins(actor).await?) } else { Vec::new() },
    })
}

async fn steps(actor: &Actor, screens: &[Screen]) -> Result<Vec<(SetupStep, bool)>> {
    let (is_new, invites) =
        (actor.now.0 < actor.organization.created_at + NEW_FOR, screens.contains(&Screen::Members));
    let mut steps = Vec::new();
    if screens.contains(&Screen::Plan) {
        steps.push((SetupStep::ChoosePlan, plans::current(actor).invitations));
    }
    if invites && actor.impersonator.is_none() && actor.unconfirmed("invite anyone").await?.is_some() {
        steps.push((SetupStep::ConfirmAddress, false));
    }
    if invites {
        steps.push((
            SetupStep::Invite,
            plans::seats(actor).await?.used() > 1 || Members::all(actor).await?.len() > 1,
        ));
    }
    if actor.may(Action::TeamspaceCreate, &[]) {
        let nodes = Nodes::live(actor).await?;
        steps.push((SetupStep::CreateTeamspace, !nodes.is_empty()));
        steps.extend(is_new.then(|| (SetupStep::DrawBoard, !nodes.of_kind(NodeKind::Board).is_empty())));
    }
    if is_new && invites && actor.subject.is_admin(actor.now) {
        let active = Members::all(actor).await?.active();
        let is_held = |privilege| active.clone().with_role_giving(privilege).len() > 0;
        steps.push((
            SetupStep::AppointApprover,
            is_held(Privilege::ApproveBoards) || is_held(Privilege::PublishItems),
        ));
    }
    Ok(steps)
}

async fn waiting(actor: &Actor, screens: &[Screen]) -> Result<Vec<LinkRow>> {
    let (mut rows, slug) = (tasks::overview(actor).await?, actor.slug());
    let mut add = |count: u64, noun: &str, detail: &str, href: String| {
        rows.extend((count > 0).then(|| LinkRow::new(text::count(count, noun), detail, href)));
    };
    if screens.contains(&Screen::Changes) {
        let draft = change_sets::own_draft(actor).await?;
        let size = if draft.frozen().is_none() { draft.size() } else { 0 };
        add(
            size,
            "change",
            "In your draft, and not yet submitted or committed.",
            paths::changes(slug, draft.id()),
        );
        let submitted = change_sets::count_undecided(actor).await?;
        add(submitted, "submission", "Yours, waiting for an approver.", Screen::Changes.path(slug));
    }
    let asked = tasks::requests::count_own(actor, actor.member.id).await?;
    add(asked, "request", "Yours, waiting for an answer.", paths::section(slug, "me/requests"));
    if screens.contains(&Screen::Members) {
        let invited = plans::seats(actor).await?.invitations;
        add(invited, "invitation", "Sent, and not accepted yet.", paths::invitations(slug));
    }
    Ok(rows)
}

fn standing(actor: &Actor) -> String {
    let mut roles: Vec<String> =
        actor.subject.grants(actor.now).map(|grant| grant.role_name.clone()).collect();
    roles.sort();
    roles.dedup();
    let groups: Vec<String> = actor.subject.groups.iter().map(|group| group.name.clone()).collect();
    let mut words = format!("You are {}", text::some_of(&roles, 3, "and"));
    if !groups.is_empty() {
        words += &format!(", in {}", text::some_of(&groups, 3, "and"));
    }
    if let Some(ends) = actor.subject.ends {
        words += &format!(", until {ends}");
    }
    let intended = Intention::of(&actor.member).first_role().map(|key| actor.book().reference(&key).name);
    words
        + "."
        + &intended
            .map(|role| format!(" You were invited to be {role}, which an admin has yet to confirm."))
            .unwrap_or_default()
}
