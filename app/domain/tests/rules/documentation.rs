//! `docs/roles-and-privileges.md` is written from the code. `UPDATE_DOCS=1` writes it again.

use wardroom_domain::{privileges::Privilege, roles::defaults};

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
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/roles-and-privileges.md");
    if std::env::var_os("UPDATE_DOCS").is_some() {
        std::fs::write(file, page()).unwrap();
    }
    assert_eq!(std::fs::read_to_string(file).unwrap(), page(), "run this test with UPDATE_DOCS=1");
}
