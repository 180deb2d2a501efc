//! What a user manager can do to one member: a last day, suspending, a role for a time, and deleting.

use wardroom_domain::{Timestamp, members::Person, roles::RoleChoice, sharing::Candidate};

use super::bulk::AssignRole;
use crate::{prelude::*, roles::RoleSelect};

#[server(endpoint = "members/candidates", input = Json)]
pub async fn find_members(slug: String, typed: String) -> Result<Vec<Candidate>, Failure> {
    Ok(service::members::candidates(&*actor(&slug).await?, &typed).await?)
}

#[server(endpoint = "members/suspend")]
async fn suspend_member(slug: String, member: String, suspended: bool) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    let (person, done) = service::members::change_suspension(&actor, member.parse()?, suspended).await?;
    let done = Done::saying(format!("{done}."));
    Ok(if person.id == actor.member_id() { done.then(paths::home(&slug)) } else { done })
}

#[server(endpoint = "members/last-day")]
async fn set_last_day(
    slug: String,
    member: String,
    #[server(default)] ends: String,
) -> Result<Done, Failure> {
    Ok(Done::saying(
        service::members::set_last_day(&*actor(&slug).await?, member.parse()?, &ends).await? + ".",
    ))
}

#[server(endpoint = "members/end-sign-ins")]
async fn end_sign_ins(slug: String, member: String) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    let person = service::members::end_sign_ins(&actor, member.parse()?).await?;
    let done = Done::saying(format!("Ended the sign-ins of {} to this organization.", person.name));
    Ok(if person.id == actor.member_id() { done.then_reload("/login") } else { done })
}

#[server(endpoint = "members/remove")]
async fn remove_member(
    slug: String,
    member: String,
    #[server(default)] heir: String,
    #[server(default)] revoke_invitations: bool,
    #[server(default)] share: bool,
) -> Result<Done, Failure> {
    let (actor, removal) =
        (actor(&slug).await?, service::members::Removal { heir: &heir, revoke_invitations });
    let (person, fates) = service::offboarding::offboard(&actor, member.parse()?, removal, share).await?;
    Ok(match person.id == actor.member_id() {
        true => Done::saying("You have left the organization.").then_reload("/account"),
        false => Done::saying(format!("Deleted {} from the organization.", person.name))
            .with_details(fates)
            .then(paths::members(&slug)),
    })
}

/// A button, and the dialog that it opens.
#[component]
pub fn LastDayAction(person: Person, ends: Option<Timestamp>) -> impl IntoView {
    view! {
        <DialogButton opens="last-day" label="Last day" />
        <Dialog
            id="last-day"
            title=format!("The last day of {}", person.name)
            action=SetLastDay::PATH
            edit=true
        >
            <Hidden name="member" value=person.id.to_string() />
            <Field
                name="ends"
                label="Member until"
                kind="date"
                value=ends.map(Timestamp::iso_date).unwrap_or_default()
                hint="In UTC. After it, they count as suspended and free their seat. Leave it empty for no end."
                optional=true
            />
            <DialogActions label="Save" />
        </Dialog>
    }
    .into_any()
}

#[component]
pub fn EndSignInsAction(person: Person) -> impl IntoView {
    view! {
        <DialogButton opens="end-sign-ins" label="End sign-ins" />
        <Dialog
            id="end-sign-ins"
            title=format!("End the sign-ins of {}?", person.name)
            action=EndSignIns::PATH
        >
            <Hidden name="member" value=person.id.to_string() />
            <p>
                "In every browser, they have to sign in again to open this organization. Their account, its other organizations and their API tokens are not touched. To keep them out, suspend them."
            </p>
            <DialogActions label="End them" />
        </Dialog>
    }
    .into_any()
}

/// Suspends the member or, if they are suspended, restores them.
#[component]
pub fn SuspendAction(person: Person, suspended: bool) -> impl IntoView {
    let (label, effect) = match suspended {
        true => ("Restore", "They get their roles, groups and shares back, and take a seat again."),
        false => (
            "Suspend",
            "They lose all access at once and free their seat. Their roles, groups and shares are kept for when you restore them.",
        ),
    };
    view! {
        <DialogButton opens="suspend" label />
        <Dialog id="suspend" title=format!("{label} {}?", person.name) action=SuspendMember::PATH>
            <Hidden name="member" value=person.id.to_string() />
            <Hidden name="suspended" value=(!suspended).to_string() />
            <p>{effect}</p>
            <DialogActions label />
        </Dialog>
    }
    .into_any()
}

#[component]
pub fn TimedRoleDialog(person: Person, roles: Vec<RoleChoice>) -> impl IntoView {
    let first = roles.iter().find(|role| role.chosen).map_or("viewer", |role| &role.key).to_owned();
    let options: Vec<_> =
        roles.into_iter().filter(|role| role.available).map(|role| (role.key, role.name)).collect();
    view! {
        <Dialog id="end-time" title="A role for a limited time" action=AssignRole::PATH>
            <Hidden name="members[]" value=person.id.to_string() />
            <RoleSelect
                name="assigned"
                label="Role"
                options
                value=first
                hint="One that they have, or a new one."
            />
            <Field
                name="ends"
                label="Last day"
                kind="date"
                hint="In UTC. Leave it empty for no end."
                optional=true
            />
            <DialogActions label="Save" />
        </Dialog>
    }
    .into_any()
}

#[component]
pub fn RemovalDialog(
    person: Person,
    owned_nodes: u64,
    pending_invitations: u64,
    leaves: Vec<(String, String)>,
) -> impl IntoView {
    let line = |(label, fate): (String, String)| {
        view! {
            <dt>{label}</dt>
            <dd>{fate}</dd>
        }
    };
    let (Person { id, name, email }, slug) = (person, PageUrl::current().slug);
    let warning = format!(
        "{name} ({email}) loses access at once, along with their roles, groups and shares, and their seat is freed. \
         History keeps their name, and their account stays. This cannot be undone."
    );
    view! {
        <Dialog id="remove" title=format!("Delete {name}?") action=RemoveMember::PATH>
            <Hidden name="member" value=id.to_string() />
            <p>{warning}</p>
            <dl class="facts">{leaves.into_iter().map(line).collect_view()}</dl>
            {(owned_nodes > 0)
                .then(|| {
                    view! {
                        <Picker
                            name="heir"
                            label="New owner of their work"
                            hint=format!(
                                "Teamspaces, folders and boards that pass to them: {}.",
                                text::number(owned_nodes),
                            )
                            find=move |typed| find_members(slug.clone(), typed)
                        />
                        <Check name="share" value="true" checked=true>
                            <span>"Make the new owner an Editor of it"</span>
                            <span class="detail">
                                "Where they are not one, and you may share. Without a share, they cannot open what they own."
                            </span>
                        </Check>
                    }
                })}
            {(pending_invitations > 0)
                .then(|| {
                    view! {
                        <Check name="revoke_invitations" value="true">
                            {format!(
                                "Also revoke the {} that they sent",
                                text::count(pending_invitations, "pending invitation"),
                            )}
                        </Check>
                    }
                })}
            <DialogActions label="Delete member" tone=Tone::Danger />
        </Dialog>
    }
    .into_any()
}
