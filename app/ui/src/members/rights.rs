//! A member's roles and privileges, as they and their managers both see them.

use wardroom_domain::{
    Timestamp,
    access::GroupRef,
    members::{HeldPrivilege, HeldRole, MemberRow},
    roles::ADMIN,
};

use crate::{prelude::*, roles::privilege_label};

/// Whether the member is suspended or will be, then their roles. `ends` is the membership's last day.
#[component]
pub fn RoleBadges(roles: Vec<HeldRole>, suspended: bool, ends: Option<Timestamp>) -> impl IntoView {
    let has_none = roles.is_empty();
    let status = match ends {
        _ if suspended => Some(("Suspended".to_owned(), Tone::Warning)),
        ends => ends.map(|ends| (format!("Member until {}", clock::end(ends)), Tone::Plain)),
    };
    view! {
        <span class="badges">
            {status.map(|(text, tone)| view! { <Badge text tone /> })}
            {roles.into_iter().map(|held| view! { <RoleBadge held /> }).collect_view()}
            {has_none.then(|| view! { <span class="quiet">"No roles"</span> })}
        </span>
    }
    .into_any()
}

#[component]
fn RoleBadge(held: HeldRole) -> impl IntoView {
    let tone = if held.role.key == ADMIN { Tone::Accent } else { Tone::Plain };
    let group = held.group.map(|group| format!(" · group {group}")).unwrap_or_default();
    let ends = held.ends.map(|ends| format!(" · until {}", clock::end(ends))).unwrap_or_default();
    view! { <Badge text=format!("{}{group}{ends}", held.role.name) tone /> }
}

#[component]
pub fn RolesCard(row: MemberRow, groups: Vec<GroupRef>) -> impl IntoView {
    let names: Vec<String> = groups.into_iter().map(|group| group.name).collect();
    let about =
        if names.is_empty() { String::new() } else { format!("Member of {}.", text::list(&names, "and")) };
    view! {
        <Card title="Roles" about>
            <RoleBadges roles=row.roles suspended=row.suspended ends=row.ends />
        </Card>
    }
}

#[component]
pub fn PrivilegesCard(privileges: Vec<HeldPrivilege>) -> impl IntoView {
    let areas = privileges.chunk_by(|a, b| a.info.area == b.info.area).map(<[_]>::to_vec);
    let rows: Vec<AnyView> = areas.map(|privileges| view! { <AreaRows privileges /> }.into_any()).collect();
    view! {
        <Card title="Privileges" about="Each with the role that gives it." flush=true>
            {match rows.is_empty() {
                true => {
                    view! {
                        <Empty
                            icon=icons::LuLock
                            title="No privileges"
                            advice="Privileges come with roles."
                        />
                    }
                        .into_any()
                }
                false => view! { <Table headings=&["Privilege", "Given by"] rows /> }.into_any(),
            }}
        </Card>
    }
}

/// The privileges of one area, under its name.
#[component]
fn AreaRows(privileges: Vec<HeldPrivilege>) -> impl IntoView {
    view! {
        <tr class="group">
            <th colspan="2" scope="colgroup">
                {privileges.first().map(|first| first.info.area.label())}
            </th>
        </tr>
        {privileges.into_iter().map(|held| view! { <PrivilegeRow held /> }).collect_view()}
    }
}

#[component]
fn PrivilegeRow(held: HeldPrivilege) -> impl IntoView {
    view! {
        <tr>
            <td>
                <span class="lines">{privilege_label(held.info)}</span>
            </td>
            <td>
                <span class="lines">
                    {held.sources.into_iter().map(|source| view! { <span>{source}</span> }).collect_view()}
                    {held
                        .withheld
                        .then(|| {
                            view! {
                                <span>
                                    <Badge text="Withheld by strict separation" tone=Tone::Warning />
                                </span>
                            }
                        })}
                </span>
            </td>
        </tr>
    }
    .into_any()
}
