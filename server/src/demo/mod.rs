//! The demo's sample organization. The company and its people are made up.

mod boards;

use wardroom_domain::Timestamp;
use wardroom_service::{Actor, Result, Wardroom, change_sets, exchange, items};
use wardroom_ui::demo::Persona;

pub const SLUG: &str = "harborline";

const fn persona(
    role: &'static str,
    name: &'static str,
    email: &'static str,
    about: &'static str,
) -> Persona {
    Persona { name, email, role, about }
}

#[rustfmt::skip]
pub const PERSONAS: &[Persona] = &[
    persona("Admin", "Maren Holt", "maren@harborline.example", "Runs the organization: members, roles, the plan and every teamspace."),
    persona("Teamspace Admin", "Tomas Okafor", "tomas@harborline.example", "An editor who runs the Platform teamspace and its sharing."),
    persona("Editor", "Priya Raman", "priya@harborline.example", "Edits Platform’s boards, and owns one of its folders."),
    persona("Viewer", "Jonas Weber", "jonas@harborline.example", "Was given Editor on Finance Systems, but his role only lets him read."),
    persona("Commit User", "Elif Demir", "elif@harborline.example", "Has the role through the group Publishers."),
    persona("Approval User", "Samuel Achterberg", "samuel@harborline.example", "Reads two teamspaces, and may approve their changes."),
    persona("Consultant", "Noor Haddad", "noor@harborline.example", "An outside editor with one board, for a limited time."),
    persona("Auditor", "Lena Fischer", "lena@harborline.example", "Holds a role that this organization defined itself."),
    persona("Shape Editor", "Kenji Mori", "kenji@harborline.example", "Defines shapes, and has no right on any board."),
    persona("Reviewer", "Amara Diallo", "amara@harborline.example", "Reads the catalog, but no board."),
    persona("Item Creator", "Oskar Lindqvist", "oskar@harborline.example", "A viewer who may also propose new items."),
    persona("Item Copier", "Ines Carvalho", "ines@harborline.example", "A viewer who may also propose copies of items."),
    persona("Item Deleter", "Dmitri Volkov", "dmitri@harborline.example", "A viewer who may also propose deleting items."),
    persona("Item Editor", "Hannah Brandt", "hannah@harborline.example", "A viewer who may also propose changes to items."),
    persona("Mass Updater", "Mateo Rossi", "mateo@harborline.example", "A viewer who may also propose changes to many items at once."),
    persona("Item Browser", "Chloe Martin", "chloe@harborline.example", "Reads the list of items, and no teamspace."),
];

pub async fn populate(app: &Wardroom) -> Result<()> {
    let ends = format!("{}T23:59:59Z", app.now().plus(45 * Timestamp::DAY).iso_date());
    let file = include_str!("harborline.json").replace("IN_45_DAYS", &ends);
    exchange::import_as_operator(app, file.as_bytes()).await?;
    let committer = Actor::impersonate_as_operator(app, SLUG, "elif@harborline.example").await?;
    items::upload::import(&committer, include_bytes!("items.csv").into(), Default::default(), false).await?;
    change_sets::commit_draft(&committer).await?;
    boards::draw(app, &committer).await
}
