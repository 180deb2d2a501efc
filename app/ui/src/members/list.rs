use wardroom_domain::members::{MemberList, MemberRow};

use super::rights::role_badges;
use crate::{invitations, prelude::*};

#[server(endpoint = "members/list", input = Json)]
async fn list_members(slug: String, listing: Listing) -> Result<MemberList, Failure> {
    Ok(service::members::list(&*actor(&slug).await?, &listing).await?)
}

pub fn list_page() -> AnyView {
    page(|place| list_members(place.slug.clone(), place.listing()), list)
}

/// The heading and tabs that the pages of user management share.
pub fn section_header(place: &Place) -> AnyView {
    let tabs = vec![
        ("Members".to_owned(), paths::members(&place.slug)),
        ("Invitations".to_owned(), paths::invitations(&place.slug)),
    ];
    view! { <PageHeader title="Members" about="Who is in the organization, and with which roles." /> <Tabs tabs /> }.into_any()
}

fn list(place: &Place, MemberList { members, invitation }: MemberList) -> AnyView {
    let rows: Vec<AnyView> = members.rows.into_iter().map(|member| row(&place.slug, member)).collect();
    let table = match rows.is_empty() {
        true => no_match().into_any(),
        false => view! {
            <Table headings=&["Member", "Roles", "Joined", ""] rows />
            <Pager position=members.position noun="member" />
        }
        .into_any(),
    };
    view! {
        {section_header(place)}
        {invitations::form(invitation)}
        <Search label="Search members" />
        <div class="card">{table}</div>
    }
    .into_any()
}

fn row(slug: &str, member: MemberRow) -> AnyView {
    let href = paths::member(slug, member.person.id);
    let detail =
        if member.is_viewer { format!("{} · you", member.person.email) } else { member.person.email };
    let spoken = format!("Manage {}", member.person.name);
    view! {
        <tr>
            <td><Who name=member.person.name detail href=href.clone() /></td>
            <td>{role_badges(member.roles, member.suspended)}</td>
            <td class="quiet minor">{member.joined.date()}</td>
            <td class="row-actions minor"><a class="button" href=href aria-label=spoken>"Manage"</a></td>
        </tr>
    }
    .into_any()
}
