//! What can be done to several members at once.

use leptos::wasm_bindgen::JsCast;
use wardroom_domain::{MemberId, roles::RoleRef};

use crate::{
    groups::find_groups,
    page::{TabState, in_document},
    prelude::*,
    roles::RoleSelect,
};

const CHANGES: &[(&str, &str)] = &[
    ("give", "Give a role"),
    ("take", "Take a role away"),
    ("join", "Add to a group"),
    ("leave", "Remove from a group"),
    ("suspend", "Suspend"),
    ("restore", "Restore"),
];

#[server(endpoint = "members/assign")]
pub async fn assign_role(
    slug: String,
    #[server(default)] members: Vec<String>,
    assigned: String,
    #[server(default)] take: bool,
    #[server(default)] ends: String,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    let members = members.iter().map(|id| id.parse()).collect::<Result<Vec<_>, _>>()?;
    let done = match take {
        true => service::members::take_role_after(&actor, &members, &assigned, &ends).await?,
        false => service::members::give_role(&actor, &members, &assigned, &ends).await?,
    };
    Ok(Done::saying(format!("{done}.")))
}

/// `change` is one of [`CHANGES`].
#[server(endpoint = "members/act")]
pub async fn act_on_members(
    slug: String,
    change: String,
    #[server(default)] members: Vec<String>,
    #[server(default)] assigned: String,
    #[server(default)] ends: String,
    #[server(default)] group: String,
) -> Result<Done, Failure> {
    if matches!(change.as_str(), "give" | "take") {
        return assign_role(slug, members, assigned, change == "take", ends).await;
    }
    let actor = actor(&slug).await?;
    let members = members.iter().map(|id| id.parse()).collect::<Result<Vec<MemberId>, _>>()?;
    let done = match change.as_str() {
        "join" | "leave" => {
            service::members::set_in_group(&actor, &members, &group, change == "join").await?
        }
        "suspend" | "restore" => {
            service::members::set_all_suspended(&actor, &members, change == "suspend").await?
        }
        _ => return Err(wardroom_domain::Problem::invalid("change", "Choose what to do.").into()),
    };
    let done = Done::saying(done + ".");
    Ok(if change == "suspend" && members.contains(&actor.member_id()) {
        done.then(paths::home(&slug))
    } else {
        done
    })
}

/// The stylesheet shows this bar once a member is ticked, and in it the fields that the chosen change needs.
#[component]
pub fn BulkBar(roles: Vec<RoleRef>) -> impl IntoView {
    let (unsaved, path) = (TabState::current().unsaved, PageUrl::current().path);
    let tick_none = move |_| {
        unsaved.untick(&path, "bulk");
        tick_all(false);
    };
    let roles: Vec<_> = roles.into_iter().map(|role| (role.key, role.name)).collect();
    view! {
        <div class="bulk-bar card">
            <TickedElsewhere form="bulk" noun="member" />
            <div class="columns">
                <Select name="change" label="For the ticked members" options=options(CHANGES) />
                <div class="for-role">
                    <RoleSelect name="assigned" label="The role" options=roles value="viewer" />
                </div>
                <div class="for-role">
                    <Field name="ends" label="Last day, if any" kind="date" optional=true />
                </div>
                <div class="for-group">
                    <GroupPicker label="The group" optional=true />
                </div>
            </div>
            <div class="actions">
                <Submit label="Review the change" on_enter=false />
                {tick_all_button()}
                <button type="button" class="button hydrated" on:click=tick_none>
                    "Tick none"
                </button>
            </div>
        </div>
    }
    .into_any()
}

pub fn tick_all_button() -> AnyView {
    view! {
        <button type="button" class="button hydrated" on:click=|_| tick_all(true)>
            "Tick all"
        </button>
    }
    .into_any()
}

fn tick_all(ticked: bool) {
    for element in in_document("#bulk td input, td input[form=bulk]") {
        element.unchecked_into::<web_sys::HtmlInputElement>().set_checked(ticked);
    }
}

#[component]
pub fn JoinDialog(member: MemberId) -> impl IntoView {
    view! {
        <Dialog id="join" title="Add to a group" action=ActOnMembers::PATH>
            <Hidden name="change" value="join" />
            <Hidden name="members[]" value=member.to_string() />
            <GroupPicker label="Group" optional=false />
            <DialogActions label="Add" />
        </Dialog>
    }
}

#[component]
fn GroupPicker(label: &'static str, optional: bool) -> impl IntoView {
    let slug = PageUrl::current().slug;
    view! {
        <Picker
            name="group"
            label
            placeholder="Its name"
            optional
            find=move |typed| find_groups(slug.clone(), typed)
        />
    }
}
