//! `docs/roles-and-privileges.md` is generated from the code. `UPDATE_DOCS=1` regenerates it.

use wardroom_domain::{
    access::{Action, decide},
    privileges::Privilege,
    roles::defaults,
    sharing::Level,
};

use crate::facts::*;

/// For each action and role, the lowest share on the teamspace with which it is allowed.
fn matrix() -> String {
    let columns: [(&str, &[&str]); 7] = [
        ("Admin", &["admin"]),
        ("Editor", &["editor"]),
        ("Viewer", &["viewer"]),
        ("Approval User", &["approver"]),
        ("Editor and Commit User", &["editor", "publisher"]),
        ("Admin and Commit User", &["admin", "publisher"]),
        (
            "Any other alone",
            &[
                "publisher",
                "shape_editor",
                "reviewer",
                "create_items",
                "copy_items",
                "delete_items",
                "edit_items",
                "massupdate_items",
                "view_browse",
            ],
        ),
    ];
    let mut table = format!(
        "\n## Roles by actions\n\nThe lowest share on the teamspace with which each role may do each action, on something that it does \
         not own.\n\n| Action | {} |\n|{}\n",
        columns.map(|(name, _)| name).join(" | "),
        " --- |".repeat(columns.len() + 1),
    );
    for &action in Action::ALL {
        let cell = |(_, roles): (&str, &[&str])| {
            let allowed = |level: &Option<Level>| {
                let path = path(&Vec::from_iter(level.map(|level| (0, to_me(level)))));
                (0..=path.len()).any(|depth| decide(&me(roles), action, &path[..depth], NOW).is_allowed())
            };
            [None]
                .into_iter()
                .chain(Level::ALL.map(Some))
                .find(allowed)
                .map_or("never", |level| level.map_or("always", Level::key))
        };
        table += &format!("| `{}` | {} |\n", action.key(), columns.map(cell).join(" | "));
    }
    table
}

fn page() -> String {
    let code = |keys: Vec<&str>| keys.iter().map(|key| format!("`{key}`")).collect::<Vec<_>>().join(" ");
    let mut page = String::from(
        "# Roles and privileges\n\nWhat a new organization starts with. A test writes this page from the code.\n\n\
         ## Default roles\n\n| Role | Key | Includes | Own privileges |\n| --- | --- | --- | --- |\n",
    );
    for role in defaults::roles() {
        let includes = code(role.includes.iter().map(String::as_str).collect());
        page += &format!(
            "| {} | `{}` | {includes} | {} |\n",
            role.name,
            role.key,
            code(role.privileges.keys().collect())
        );
    }
    page += &matrix();
    for area in Privilege::ALL.chunk_by(|a, b| a.area() == b.area()) {
        page += &format!(
            "\n## {}\n\n| Privilege | Key | Lets a member |\n| --- | --- | --- |\n",
            area[0].area().label()
        );
        for privilege in area {
            page +=
                &format!("| {} | `{}` | {} |\n", privilege.label(), privilege.key(), privilege.description());
        }
    }
    page
}

#[test]
fn the_page_on_roles_and_privileges_is_current() {
    let file = "../../docs/roles-and-privileges.md";
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(file, page()).unwrap();
    }
    assert_eq!(std::fs::read_to_string(file).unwrap(), page(), "run this test with UPDATE_DOCS=1");
}
