//! For a member who joins a team, or moves to another.

use wardroom_domain::{MemberId, access::GroupRef, members::Person};

use super::find_members;
use crate::{groups::find_groups, prelude::*};

#[server(endpoint = "members/copy-access")]
async fn copy_access(slug: String, member: String, like: String) -> Result<Done, Failure> {
    Ok(Done::saying(
        service::members::copy_access(&*actor(&slug).await?, member.parse()?, &like).await? + ".",
    ))
}

#[server(endpoint = "members/change-groups")]
async fn change_groups(
    slug: String,
    member: String,
    #[server(default)] leave: Vec<String>,
    #[server(default)] join: String,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    let leave = leave.iter().map(|id| id.parse()).collect::<Result<Vec<_>, _>>()?;
    Ok(Done::saying(service::members::change_groups(&actor, member.parse()?, &leave, &join).await? + "."))
}

#[component]
pub fn CopyAccessAction(person: Person) -> impl IntoView {
    let slug = PageUrl::current().slug;
    view! {
        <DialogButton opens="copy-access" label="Same access as…" />
        <Dialog
            id="copy-access"
            title=format!("Give {} the same access as a colleague", person.name)
            action=CopyAccess::PATH
        >
            <Hidden name="member" value=person.id.to_string() />
            <Picker
                name="like"
                label="Colleague"
                hint="Their roles, groups and shares are added, with the same ends. Nothing is taken away."
                find=move |typed| find_members(slug.clone(), typed)
            />
            <DialogActions label="Review the change" />
        </Dialog>
    }
    .into_any()
}

#[component]
pub fn ChangeGroupsAction(member: MemberId, groups: Vec<GroupRef>) -> impl IntoView {
    let slug = PageUrl::current().slug;
    let leave = |GroupRef { id, name }| {
        view! {
            <Check name="leave[]" value=id.to_string()>
                {format!("Leave {name}")}
            </Check>
        }
    };
    view! {
        <DialogButton opens="change-groups" label="Change groups" />
        <Dialog id="change-groups" title="Move to other groups" action=ChangeGroups::PATH>
            <Hidden name="member" value=member.to_string() />
            {groups.into_iter().map(leave).collect_view()}
            <Picker
                name="join"
                label="Join"
                placeholder="A group’s name"
                hint="Put semicolons between several."
                optional=true
                find=move |typed| find_groups(slug.clone(), typed)
            />
            <DialogActions label="Review the change" />
        </Dialog>
    }
    .into_any()
}
