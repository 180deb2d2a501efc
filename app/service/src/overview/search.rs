//! One search for everything that a member may open.

use wardroom_domain::{
    GroupId, MemberId,
    organizations::{LinkRow, Screen},
    paging::Listing,
    paths,
    privileges::Privilege,
    text,
};

use crate::{
    Actor, Result,
    kernel::{access::Members, visibility},
    landscape::items,
    overview::organizations::screens,
    storage::names::Search,
};

/// The most results of each kind.
const SHOWN: usize = 6;

/// Besides the screens: the name, other words that find it, the privilege that it needs, and its path.
#[rustfmt::skip]
const COMMANDS: &[(&str, &str, Privilege, &str)] = &[
    ("Invite colleagues", "add new member user people", Privilege::ViewUserManagement, "members#invite-dialog"),
    ("New teamspace", "create add", Privilege::ManageTeamspaces, "teamspaces#new-teamspace-dialog"),
    ("New board or folder", "create add share", Privilege::EditBoards, "teamspaces"),
    ("New item", "create add", Privilege::CreateItems, "items/new"),
    ("Upload items", "import csv excel", Privilege::ViewUpload, "upload"),
    ("Export items", "download csv excel", Privilege::ViewExports, "exports"),
    ("Can I, and why?", "rights access explain", Privilege::ViewUserDetails, "me/why"),
    ("Trash", "restore deleted", Privilege::ViewBoards, "trash"),
    ("Invitations", "pending", Privilege::ViewUserManagement, "invitations"),
    ("Groups", "", Privilege::ViewUserManagement, "groups"),
    ("Questions about access", "auditor held past idle ends compare", Privilege::ViewUserManagement, "questions"),
    ("Access reviews", "", Privilege::ViewUserManagement, "reviews"),
    ("Custom privileges", "", Privilege::ViewDataModelCustomization, "privileges"),
    ("Audit log", "history", Privilege::ViewMonitoring, "audit"),
    ("Commits", "", Privilege::ViewMonitoring, "commits"),
    ("Mail", "email queue", Privilege::ViewMonitoring, "mail"),
    ("API tokens", "", Privilege::ViewCommunicationChannels, "tokens"),
    ("SCIM", "directory", Privilege::ViewCommunicationChannels, "scim"),
    ("Single sign-on", "sso oidc", Privilege::ViewCommunicationChannels, "sso"),
];

const ACCOUNT_WORDS: &str = "your account password security second factor passkey sign-ins sign out";

/// The results under their headings. With nothing typed, it offers the first commands.
pub async fn find(actor: &Actor, typed: &str) -> Result<Vec<(String, Vec<LinkRow>)>> {
    let search = Search::new(typed)?;
    let mut found = vec![("Commands", commands(actor, &search))];
    if !search.words().is_empty() {
        found.push(("Teamspaces, folders and boards", nodes(actor, &search).await?));
        found.push(("People and groups", people(actor, &search).await?));
        found.push(("Roles", roles(actor, &search)));
        found.push(("Items", items::suggestions(actor, &Listing::searching(typed), SHOWN).await?));
    }
    found.retain(|(_, rows)| !rows.is_empty());
    // Enter opens the first result, so one that is named just as typed comes first.
    let is_other = |row: &LinkRow| !search.is_all_of(&row.name);
    found.iter_mut().for_each(|(_, rows)| rows.sort_by_key(is_other));
    found.sort_by_key(|(_, rows)| rows.iter().all(is_other));
    Ok(found.into_iter().map(|(heading, rows)| (heading.to_owned(), rows)).collect())
}

fn commands(actor: &Actor, search: &Search) -> Vec<LinkRow> {
    let allowed = COMMANDS.iter().filter(|(name, words, privilege, _)| {
        actor.may(*privilege, &[]) && search.finds(&format!("{name} {words}"))
    });
    let commands =
        allowed.map(|(name, _, _, path)| LinkRow::new(*name, "", paths::section(actor.slug(), path)));
    let screens = screens(actor).into_iter().filter(|screen| {
        !search.words().is_empty()
            && search.finds(screen.label())
            && !matches!(screen, Screen::Upload | Screen::Exports)
    });
    let screens = screens.map(|screen| LinkRow::new(screen.label(), "", screen.path(actor.slug())));
    let account = (!search.words().is_empty() && search.finds(ACCOUNT_WORDS))
        .then(|| LinkRow::new("Your account", "Password, second factor and sign-ins", "/account".to_owned()));
    screens.chain(commands).chain(account).take(SHOWN).collect()
}

async fn nodes(actor: &Actor, search: &Search) -> Result<Vec<LinkRow>> {
    let matching = visibility::visible_nodes(actor).await?.matching(search);
    let named = matching.clone().named(&search.words().join(" "));
    let mut paths = visibility::first_few(actor, &named).await?;
    let others = visibility::first_few(actor, &matching).await?;
    let others: Vec<_> =
        others.into_iter().filter(|path| paths.iter().all(|it| it.row.id != path.row.id)).collect();
    paths.extend(others);
    let row = |path| {
        let (location, node) = (visibility::location(actor, path), path.reference());
        let detail = if location.is_empty() {
            node.kind.label().to_owned()
        } else {
            format!("{} in {location}", node.kind.label())
        };
        LinkRow::new(node.name, detail, paths::node(actor.slug(), node.kind, node.id))
    };
    Ok(paths.iter().take(SHOWN).map(row).collect())
}

async fn people(actor: &Actor, search: &Search) -> Result<Vec<LinkRow>> {
    if !actor.may(Privilege::ViewUserManagement, &[]) {
        return Ok(Vec::new());
    }
    let (slug, members) = (actor.slug(), Members::all(actor).await?.matching(search));
    let people = members.by_name().take(SHOWN).map(|member| {
        let state = if member.row.is_suspended(actor.now) { " · suspended" } else { "" };
        LinkRow::new(
            &member.row.name,
            member.row.email.clone() + state,
            paths::member(slug, MemberId(member.row.id)),
        )
    });
    let groups = members.index.people.groups_matching(search, SHOWN / 2).map(|group| {
        let size = text::count(members.index.people.in_group(group.row.id).len(), "member");
        LinkRow::new(&group.row.name, format!("Group of {size}"), paths::group(slug, GroupId(group.row.id)))
    });
    Ok(people.chain(groups).collect())
}

fn roles(actor: &Actor, search: &Search) -> Vec<LinkRow> {
    if !actor.may(Privilege::ViewDataModelCustomization, &[]) {
        return Vec::new();
    }
    let found = actor.book().roles().into_iter().filter(|role| search.finds(&role.name)).take(SHOWN / 2);
    found.map(|role| LinkRow::new(&role.name, "Role", paths::role(actor.slug(), &role.key))).collect()
}
