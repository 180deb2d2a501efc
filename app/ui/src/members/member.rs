//! One member, for a user manager.

use wardroom_domain::{
    Timestamp,
    access::GroupRef,
    members::{MemberPage, MemberRow},
    paging::Page,
    roles::RoleChoice,
    tasks::Task,
    teamspaces::NodeRow,
};

use super::{
    dialogs::{LastDayAction, RemovalDialog, SuspendAction, TimedRoleDialog},
    rights::{PrivilegesCard, RoleBadges, RolesCard},
};
use crate::{access::ViewAsButton, prelude::*, roles::RoleChecks, tasks::intended, teamspaces};

#[server(endpoint = "members/page", input = Json)]
async fn load_member(slug: String, member: String, listing: Listing) -> Result<MemberPage, Failure> {
    Ok(service::members::page(&*actor(&slug).await?, member.parse()?, &listing).await?)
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
    page(|url| load_member(url.slug.clone(), url.id.clone(), url.listing()), member)
}

fn member(_: &PageUrl, page: MemberPage) -> AnyView {
    let MemberPage { rights, roles, task, owned_nodes, shares, hidden_shares, pending_invitations, .. } =
        page;
    let (row, person) = (&rights.row, || rights.row.person.clone());
    view! {
        <MemberHeader
            row=row.clone()
            has_second_factor=page.has_second_factor
            can_manage=page.locked.is_none()
        />
        <SuspensionNotice suspended=row.suspended ends=row.ends />
        {match page.locked {
            Some(reason) => {
                view! {
                    <Callout>{reason}</Callout>
                    <RolesCard row=row.clone() groups=rights.groups.clone() />
                }
                    .into_any()
            }
            None => {
                view! {
                    <TimedRoleDialog person=person() roles=roles.clone() />
                    <InvitationTask task />
                    <RolesForm row=row.clone() roles />
                    <RemovalDialog person=person() owned_nodes pending_invitations />
                }
                    .into_any()
            }
        }}
        <GroupsCard groups=rights.groups />
        <SharesCard shares hidden=hidden_shares />
        <PrivilegesCard privileges=rights.privileges />
    }
    .into_any()
}

#[component]
fn MemberHeader(row: MemberRow, has_second_factor: bool, can_manage: bool) -> impl IntoView {
    let (MemberRow { person, joined, last_active, suspended, ends, is_viewer, .. }, slug) =
        (row, PageUrl::current().slug);
    let active = last_active
        .map_or_else(|| "never active".to_owned(), |at| format!("last active on {}", clock::day(at)));
    let factor = if has_second_factor { "has a second factor" } else { "no second factor" };
    let about = format!("{} · joined on {} · {active} · {factor}", person.email, clock::day(joined));
    let why = PageUrl::link(&paths::section(&slug, "access"), [("who", person.email.as_str())]);
    view! {
        <PageHeader title=person.name.clone() about trail=vec![("Members".to_owned(), paths::members(&slug))]>
            <a class="button" href=why>
                "Ask why"
            </a>
            {(!is_viewer).then(|| view! { <ViewAsButton member=person.id /> })}
            {can_manage
                .then(|| {
                    view! {
                        <LastDayAction person=person.clone() ends />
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
fn GroupsCard(groups: Vec<GroupRef>) -> impl IntoView {
    let slug = PageUrl::current().slug;
    let entry = move |group: GroupRef| {
        view! {
            <li>
                <Who name=group.name detail="Group" href=paths::group(&slug, group.id) square=true />
            </li>
        }
    };
    (!groups.is_empty()).then(|| {
        view! {
            <Card title="Groups" flush=true>
                <ul class="rows">{groups.into_iter().map(entry).collect_view()}</ul>
            </Card>
        }
    })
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
