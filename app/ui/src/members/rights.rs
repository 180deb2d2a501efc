//! A member's roles and privileges, as they and their managers both see them.

use wardroom_domain::{
    Timestamp,
    members::{HeldPrivilege, HeldRole},
    privileges::{AREAS_BY_WEIGHT, Area, abilities},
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

/// What the member can do, in a sentence or two for each area. Each opens to its privileges and their sources.
#[component]
pub fn AbilitiesCard(who: &'static str, privileges: Vec<HeldPrivilege>, suspended: bool) -> impl IntoView {
    let in_effect = privileges.iter().filter(|held| !held.withheld);
    let in_effect: Vec<_> = in_effect.map(|held| held.info.clone()).collect();
    let area = |area: Area| {
        let rows = privileges.iter().filter(|held| held.info.area == area).cloned();
        let rows: Vec<AnyView> = rows.map(|held| view! { <PrivilegeRow held /> }.into_any()).collect();
        let words = Some(abilities(who, area, &in_effect)).filter(|words| !words.is_empty());
        let words = words.unwrap_or_else(|| "Strict separation withholds all of this.".to_owned());
        (!rows.is_empty()).then(|| {
            view! {
                <Disclosure name=area.label() words>
                    <Table headings=&["Privilege", "Given by"] rows />
                </Disclosure>
            }
        })
    };
    let areas: Vec<_> = AREAS_BY_WEIGHT.into_iter().filter_map(area).collect();
    let nothing = areas.is_empty().then(|| {
        view! { <Empty icon=icons::LuLock title="No privileges" advice="Privileges come with roles." /> }
    });
    let title =
        format!("What {} can do{}", who.to_lowercase(), if suspended { ", once restored" } else { "" });
    view! {
        <Card title about="Open a line for its privileges, and the role that gives each." flush=true>
            {areas}
            {nothing}
        </Card>
    }
    .into_any()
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
