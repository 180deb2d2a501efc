//! Members in the forms that the upload reads. Their roles are those assigned to the member themselves, so
//! uploading the file again changes nothing.

use std::{collections::HashMap, io::Write};

use uuid::Uuid;
use wardroom_domain::{GroupId, Timestamp, access::Subject, paging::Listing, privileges::Privilege, text};

use super::directory::filtered;
use crate::{
    Actor, Result,
    kernel::{access::Members, load, tenant::Tenant},
    organization::groups::Catalogue,
    storage::{
        blocking, crypto,
        files::{self, ExportCell, Xlsx},
        names::Lookup,
        tables::{count, member},
    },
};

/// All members, as CSV.
pub async fn export(actor: &Actor) -> Result<Vec<u8>> {
    export_csv(actor, &Listing::default()).await
}

/// The members that the list finds, in its order, as CSV. Roles are written as keys.
pub async fn export_csv(actor: &Actor, listing: &Listing) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    export_csv_to(actor, listing, &mut file).await.map(|()| file)
}

/// [`export_csv`], without holding the file in memory.
pub async fn export_csv_to(actor: &Actor, listing: &Listing, out: &mut (dyn Write + Send)) -> Result<()> {
    let row = |Line { member, roles, groups, carried, role_ends, state, last_active, .. }| {
        [member.email, member.name, roles, groups, carried, role_ends, state, last_active]
    };
    let header =
        ["email", "name", "roles", "groups", "roles_from_groups", "role_ends", "state", "last_active"];
    with_lines(actor, listing, false, |_, lines| {
        files::begin_csv(out, header, true)?;
        files::append_csv(out, lines.map(row))
    })
    .await
}

/// Like [`export_csv`], but as a workbook, with the names of roles and with last days.
pub async fn export_xlsx(actor: &Actor, listing: &Listing) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    export_xlsx_to(actor, listing, &mut file).await.map(|()| file)
}

/// [`export_xlsx`], without holding the file in memory.
pub async fn export_xlsx_to(actor: &Actor, listing: &Listing, out: &mut (dyn Write + Send)) -> Result<()> {
    let (all, invited) =
        (Members::all(actor).await?.len(), count(&actor.db, load::unanswered_invitations(actor)).await?);
    let about = |found: u64| {
        [
        format!("Members of {}, exported on {}.", actor.organization.name, actor.now),
        format!("It has {} of {all}. The list’s search and filters leave out {}.", text::count(found, "member"), all.saturating_sub(found)),
        format!("Also left out: {}, shares, and roles that wait in Tasks.", text::count(invited, "pending invitation")),
        "Edit Roles, Groups, Role ends or Last day, and upload this file. Only the rows that you edit are applied.".to_owned(),
        "The checksum tells which those are. Leave it as it is.".to_owned(),
    ]
    };
    let row = |Line { member, subject, roles, groups, carried, role_ends, state, last_active }| {
        use ExportCell::{Date, Text};
        let last_day = subject.ends.map(Timestamp::iso_date).unwrap_or_default();
        let checksum =
            Checksum::write(actor, [&member.email, &roles, &groups, &role_ends, &last_day], &subject);
        vec![
            Text(member.email),
            Text(member.name),
            Text(roles),
            Text(groups),
            Text(carried),
            Text(role_ends),
            Date(last_day),
            Text(state),
            Date(last_active),
            Text(checksum),
        ]
    };
    let headings = [
        "Email",
        "Name",
        "Roles",
        "Groups",
        "Roles from groups",
        "Role ends",
        "Last day",
        "State",
        "Last active",
        "Wardroom checksum",
    ];
    with_lines(actor, listing, true, |found, lines| {
        let mut workbook = Xlsx::new("Members", &headings)?;
        workbook.append(lines.map(row))?;
        workbook.finish(&about(found), "members", out)
    })
    .await
}

struct Line {
    member: member::Model,
    subject: Subject,
    roles: String,
    groups: String,
    carried: String,
    role_ends: String,
    state: String,
    last_active: String,
}

/// Gives `write` the number of members that the list finds, and a line for each as it asks for them.
async fn with_lines(
    actor: &Actor,
    listing: &Listing,
    by_name: bool,
    write: impl FnOnce(u64, &mut dyn Iterator<Item = Line>) -> Result<()>,
) -> Result<()> {
    actor.require(Privilege::ViewUserManagement).await?;
    let group = listing.option("group").map(str::parse::<GroupId>).transpose()?;
    let (found, order) = filtered(actor, listing, group).await?;
    let (roles, catalogue) = (actor.book().roles(), Catalogue::load(actor).await?);
    let (role_lookup, group_lookup) = (
        Lookup::new("role", roles.iter().map(|role| (&*role.key, &*role.name, &role.key))),
        catalogue.lookup(),
    );
    let roles: HashMap<&str, String> = roles
        .iter()
        .map(|role| {
            (&*role.key, role_lookup.spelling(if by_name { &role.name } else { &role.key }, &role.key))
        })
        .collect();
    let groups: HashMap<Uuid, String> =
        catalogue.all().map(|group| (group.id, group_lookup.spelling(&group.name, &group.key))).collect();
    let line = |(member, subject): (member::Model, Subject)| {
        let held = || {
            subject
                .grants(actor.now)
                .filter_map(|grant| Some((&grant.holding, roles.get(&*grant.holding.role)?.as_str())))
        };
        let listed = |own: bool| {
            let mut names: Vec<&str> =
                held().filter(|(holding, _)| holding.group.is_none() == own).map(|(_, name)| name).collect();
            names.dedup();
            names.join("; ")
        };
        let ends =
            held().filter_map(|(holding, name)| Some(format!("{name} {}", holding.ends?.to_rfc3339())));
        Line {
            roles: listed(true),
            carried: listed(false),
            groups: subject
                .groups
                .iter()
                .filter_map(|group| groups.get(&group.id.0).map(String::as_str))
                .collect::<Vec<_>>()
                .join("; "),
            role_ends: ends.collect::<Vec<_>>().join("; "),
            state: if member.is_suspended(actor.now) { "suspended" } else { "active" }.to_owned(),
            last_active: if member.last_active_at == 0 {
                String::new()
            } else {
                Timestamp(member.last_active_at).iso_date()
            },
            member,
            subject,
        }
    };
    let members = found.sorted(order).map(|member| (member.row.clone(), found.index.subject(member)));
    blocking::in_place(|| write(found.len(), &mut members.map(line)))
}

/// Tells whether a row has been edited since its export, and whether the member has changed.
pub(super) struct Checksum {
    cells: String,
    member: String,
}

impl Checksum {
    fn write(tenant: &Tenant, cells: [&str; 5], subject: &Subject) -> String {
        format!("{}-{}-{}", short(tenant.id()), short(cells.join("\n")), Self::of_member(subject, tenant.now))
    }

    /// `None` if the checksum is malformed or from another organization.
    pub fn read(tenant: &Tenant, written: &str) -> Option<Self> {
        let (cells, member) =
            written.strip_prefix(&short(tenant.id()))?.strip_prefix('-')?.split_once('-')?;
        Some(Self { cells: cells.to_owned(), member: member.to_owned() })
    }

    /// Whether these cells are as they were exported: the address, roles, groups, role ends and last day.
    pub fn is_of_cells(&self, cells: [&str; 5]) -> bool {
        self.cells == short(cells.join("\n"))
    }

    pub fn is_of_member(&self, subject: &Subject, now: Timestamp) -> bool {
        self.member == Self::of_member(subject, now)
    }

    fn of_member(subject: &Subject, now: Timestamp) -> String {
        let own = subject.grants(now).map(|grant| &grant.holding).filter(|holding| holding.group.is_none());
        let roles = own.map(|holding| format!("{} {}", holding.role, holding.ends.map_or(0, |ends| ends.0)));
        let mut parts: Vec<String> =
            roles.chain(subject.groups.iter().map(|group| group.id.to_string())).collect();
        parts.sort();
        short(format!("{} {}", parts.join(" "), subject.ends.map_or(0, |ends| ends.0)))
    }
}

fn short(content: impl AsRef<[u8]>) -> String {
    crypto::sha256_hex(content).chars().take(8).collect()
}
