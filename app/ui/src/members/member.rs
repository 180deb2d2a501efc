//! One member, for a user manager.

use wardroom_domain::{
    MemberId, Timestamp,
    access::GroupRef,
    members::{MemberPage, MemberRow},
    paging::Page,
    questions::TimelineEntry,
    roles::RoleChoice,
    tasks::Task,
    teamspaces::NodeRow,
};

use super::{
    bulk::JoinDialog,
    dialogs::{EndSignInsAction, LastDayAction, RemovalDialog, SuspendAction, TimedRoleDialog},
    moving::{ChangeGroupsAction, CopyAccessAction},
    rights::{AbilitiesCard, RoleBadges},
};
use crate::{
    access::{TimelineCard, ViewAsButton, load_timeline},
    groups::LeaveGroupButton,
    prelude::*,
    roles::RoleChecks,
    tasks::intended,
    teamspaces,
};

#[server(endpoint = "members/page", input = Json)]
async fn load_member(slug: String, member: String, listing: Listing) -> Result<MemberPage, Failure> {
    let (actor, id) = (actor(&slug).await?, member.parse()?);
    let page = service::members::page(&actor, id, &listing).await?;
    Ok(MemberPage { leaves: service::offboarding::outlook(&actor, id).await?, ..page })
}

#[server(endpoint = "members/edit-roles")]
async fn edit_roles(
    slug: String,
    member: String,
    #[server(default)] shown: Vec<String>,
    #[server(default)] roles: Vec<String>,
) -> Result<Done, Failure> {
    let person = service::members::edit_roles(&*actor(&slug).await?, member.parse()?, &shown, &roles).await?;
    Ok(Done::saying(format!("Saved the roles of {}.", person.name)))
}

pub fn member_page() -> AnyView {
    let load = |url: PageUrl| async move {
        let page = load_member(url.slug.clone(), url.id.clone(), url.listing()).await?;
        let timeline = match url.get("tab") {
            "history" => Some(load_timeline(url.slug.clone(), url.id.clone(), url.listing()).await?),
            _ => None,
        };
        Ok((page, timeline))
    };
    page(load, member)
}

fn member(url: &PageUrl, (page, timeline): (MemberPage, Option<Page<TimelineEntry>>)) -> AnyView {
    let MemberPage {
        rights,
        roles,
        task,
        owned_nodes,
        shares,
        hidden_shares,
        pending_invitations,
        locked,
        leaves,
        ..
    } = page;
    let (row, can_manage) = (rights.row, locked.is_none());
    let (person, suspended) = (row.person.clone(), row.suspended);
    let facts = summary(&row, shares.position.total + hidden_shares, page.has_second_factor);
    let content = match url.get("tab") {
        "groups" => view! { <GroupsCard member=person.id groups=rights.groups can_manage /> }.into_any(),
        "shares" => view! { <SharesCard shares hidden=hidden_shares /> }.into_any(),
        "history" => timeline.map(|entries| view! { <TimelineCard member=person.id entries /> }).into_any(),
        "privileges" => {
            view! { <AbilitiesCard who="They" privileges=rights.privileges suspended /> }.into_any()
        }
        _ if can_manage => view! {
            <TimedRoleDialog person=person.clone() roles=roles.clone() />
            <RolesForm row=row.clone() roles />
        }
        .into_any(),
        _ => view! { <RoleBadges roles=row.roles.clone() suspended ends=row.ends /> }.into_any(),
    };
    let tabs = [
        ("Roles", ""),
        ("Groups", "groups"),
        ("Shares", "shares"),
        ("Privileges", "privileges"),
        ("History", "history"),
    ];
    view! {
        <MemberHeader row=row.clone() can_manage />
        <SuspensionNotice suspended ends=row.ends />
        {locked.map(|reason| view! { <Callout>{reason}</Callout> })}
        <Summary facts />
        <InvitationTask task=task.filter(|_| can_manage) />
        {page_tabs(url, &tabs)}
        {content}
        {can_manage.then(|| view! { <RemovalDialog person owned_nodes pending_invitations leaves /> })}
    }
    .into_any()
}

fn summary(row: &MemberRow, shares: u64, has_second_factor: bool) -> Vec<(&'static str, String, String)> {
    let named = |mut names: Vec<String>| {
        names.dedup();
        if names.is_empty() { "None".to_owned() } else { text::some_of(&names, 2, "and") }
    };
    let factor = if has_second_factor { "Has a second factor" } else { "No second factor" };
    let through_groups = row.roles.iter().filter(|held| held.group.is_some()).count() as u64;
    let through_groups =
        if through_groups == 0 { String::new() } else { format!("{through_groups} through a group") };
    let mut roles: Vec<String> = row.roles.iter().map(|held| held.role.name.clone()).collect();
    roles.sort();
    vec![
        ("Roles", named(roles), through_groups),
        ("Groups", named(row.groups.iter().map(|group| group.name.clone()).collect()), String::new()),
        ("Shared with them", text::count(shares, "place"), String::new()),
        ("Last active", row.last_active.map_or_else(|| "Never".to_owned(), clock::day), factor.to_owned()),
    ]
}

#[component]
fn MemberHeader(row: MemberRow, can_manage: bool) -> impl IntoView {
    let (MemberRow { person, joined, suspended, ends, is_viewer, .. }, slug) = (row, PageUrl::current().slug);
    let about = format!("{} · joined on {}", person.email, clock::day(joined));
    let why = PageUrl::link(&paths::section(&slug, "access"), [("who", person.email.as_str())]);
    view! {
        <PageHeader title=person.name.clone() about trail=vec![("Members".to_owned(), paths::members(&slug))]>
            <LinkButton href=why label="Ask why" />
            {(!is_viewer).then(|| view! { <ViewAsButton member=person.id /> })}
            {can_manage
                .then(|| {
                    view! {
                        <CopyAccessAction person=person.clone() />
                        <LastDayAction person=person.clone() ends />
                        <EndSignInsAction person=person.clone() />
                        <SuspendAction person suspended />
                        <DialogButton opens="remove" label="Delete member" icon=icons::LuTrash2 />
                    }
                })}
        </PageHeader>
    }
}

/// Nothing for a member who is active and has no last day.
#[component]
fn SuspensionNotice(suspended: bool, ends: Option<Timestamp>) -> impl IntoView {
    let nothing = "This member is suspended: their roles and shares give them nothing.";
    let words = match (suspended, ends.map(clock::end)) {
        (true, Some(ends)) => format!("{nothing} Last day: {ends}."),
        (true, None) => nothing.to_owned(),
        (false, Some(ends)) => format!("Their last day is {ends}. After it, they count as suspended."),
        (false, None) => return None,
    };
    Some(view! { <Callout tone=Tone::Warning>{words}</Callout> })
}

/// What the member's invitation intended for them and has not been given yet.
#[component]
fn InvitationTask(task: Option<Task>) -> impl IntoView {
    task.and_then(intended::parts).map(|parts| {
        view! {
            <Card title="From their invitation" flush=true>
                <ul class="rows">
                    <li>{parts}</li>
                </ul>
            </Card>
        }
    })
}

#[component]
fn RolesForm(row: MemberRow, roles: Vec<RoleChoice>) -> impl IntoView {
    // The checkboxes cannot show that a role ends, or comes from a group.
    let mut qualified = row.roles;
    qualified.retain(|held| held.group.is_some() || held.ends.is_some());
    view! {
        <Card
            title="Roles"
            about="Their privileges are the sum of these roles and of those that their groups carry."
        >
            <Form id="roles" action=EditRoles::PATH>
                <Hidden name="member" value=row.person.id.to_string() />
                {(!qualified.is_empty())
                    .then(|| view! { <RoleBadges roles=qualified suspended=false ends=None /> })}
                <RoleChecks name="roles[]" legend="Roles" roles />
                <div class="actions">
                    <Submit label="Save roles" />
                    <DialogButton opens="end-time" label="Set an end time" />
                </div>
            </Form>
        </Card>
    }
}

#[component]
fn GroupsCard(member: MemberId, groups: Vec<GroupRef>, can_manage: bool) -> impl IntoView {
    let slug = PageUrl::current().slug;
    let entry = |GroupRef { id, name }| {
        let href = paths::group(&slug, id);
        view! {
            <li>
                <Who name=name.clone() detail="Group" href square=true />
                {can_manage.then(|| view! { <LeaveGroupButton group=id member spoken=name /> })}
            </li>
        }
    };
    let entries: Vec<_> = groups.iter().cloned().map(entry).collect();
    let about =
        if entries.is_empty() { "They are in none." } else { "They have each one’s roles and shares." };
    let add = can_manage.then(|| {
        view! {
            <li>
                <div class="actions">
                    <DialogButton opens="join" label="Add to a group" icon=icons::LuPlus />
                    {(!groups.is_empty()).then(|| view! { <ChangeGroupsAction member groups /> })}
                </div>
            </li>
        }
    });
    view! {
        <Card title="Groups" about flush=true>
            <ul class="rows">{entries} {add}</ul>
        </Card>
        {can_manage.then(|| view! { <JoinDialog member /> })}
    }
}

/// `hidden` counts the shares on teamspaces, folders and boards that the viewer cannot see.
#[component]
fn SharesCard(shares: Page<NodeRow>, hidden: u64) -> impl IntoView {
    let about = match hidden {
        0 => String::new(),
        _ => format!("Besides {} that you cannot see.", text::count(hidden, "place")),
    };
    view! {
        <Card title="Shared with them" about flush=true>
            {teamspaces::reasons(&PageUrl::current(), shares)
                .unwrap_or_else(|| {
                    view! {
                        <Empty
                            icon=icons::LuShare2
                            title="Nothing to show"
                            advice="Shares are given on a teamspace, folder or board."
                        />
                    }
                        .into_any()
                })}
        </Card>
    }
}
