//! What ServiceNow says about who has its `x_inpi_yd.*` roles.
//!
//! An assignment that is missing from the answer may have been revoked, or be hidden by a security data filter, which
//! leaves no trace in the count. Only the log of deletions tells the two apart.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use wardroom_domain::{accounts::Email, roles::canonical_key};

use super::{
    client::{Client, Row, cell, is_sys_id},
    fault::{Attempt, Fault},
};

pub(super) const PREFIX: &str = "x_inpi_yd.";
/// It also has the roles that people inherit from groups and from other roles.
const TABLE: &str = "sys_user_has_role";

/// By Wardroom's key for the role: the ids of the rows that give it.
pub(super) type Held = BTreeMap<String, BTreeSet<String>>;

pub(super) struct Assignments {
    /// By address. One that several users share has `None`.
    pub held: BTreeMap<String, Option<Held>>,
    /// ACLs hid no row and no column.
    pub is_whole: bool,
    /// The rows that are in the answer, in force or not, and those that the log of deletions names.
    accounted_for: HashSet<String>,
    logs_deletions: bool,
}

/// Why someone no longer has a role in the answer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Absence {
    Revoked,
    /// The instance logs the deletions of assignments, and has not logged this one.
    Hidden,
    Unexplained,
}

impl Assignments {
    /// `earlier` are the ids of the rows that gave roles before.
    pub async fn fetch(client: &Client, earlier: &[&str]) -> Attempt<Self> {
        let columns = ["user", "user.email", "user.active", "role.name", "state"];
        let (rows, is_whole) =
            client.list_all(TABLE, &format!("role.nameSTARTSWITH{PREFIX}"), &columns).await?;
        let is_complete =
            |row: &Row| ["user.email", "user.active", "role.name"].iter().all(|it| row.contains_key(*it));
        let mut found = Self {
            held: by_address(&rows),
            is_whole: is_whole && rows.iter().all(is_complete),
            accounted_for: rows.iter().map(|row| cell(row, "sys_id").to_owned()).collect(),
            logs_deletions: false,
        };
        let gone: Vec<&str> = earlier
            .iter()
            .copied()
            .filter(|id| is_sys_id(id) && !found.accounted_for.contains(*id))
            .collect();
        for ids in gone.chunks(40) {
            found.accounted_for.extend(client.deleted_among(ids).await?);
        }
        if gone.iter().any(|id| !found.accounted_for.contains(*id)) {
            found.logs_deletions = match client.find("sys_audit_delete", &[("tablename", TABLE)], &[]).await {
                Ok(logged) => !logged.is_empty(),
                Err(Fault::Refused(_) | Fault::NotFound) => false,
                Err(other) => return Err(other),
            };
        }
        Ok(found)
    }

    /// For a role that these rows gave, and that the member no longer has in the answer.
    pub fn explain(&self, sources: &str) -> Absence {
        match sources.split_whitespace().all(|id| self.accounted_for.contains(id)) {
            _ if sources.is_empty() => Absence::Unexplained,
            true => Absence::Revoked,
            false if self.logs_deletions => Absence::Hidden,
            false => Absence::Unexplained,
        }
    }
}

fn by_address(rows: &[Row]) -> BTreeMap<String, Option<Held>> {
    let (mut held, mut users) = (BTreeMap::new(), BTreeMap::new());
    for row in rows {
        let name = cell(row, "role.name");
        let Some(email) =
            Email::parse("email", cell(row, "user.email")).ok().filter(|_| name != canonical_key(name))
        else {
            continue;
        };
        let roles = held.entry(email.to_string()).or_insert_with(|| Some(Held::new()));
        if *users.entry(email.to_string()).or_insert(cell(row, "user")) != cell(row, "user") {
            *roles = None;
        }
        let is_in_force = matches!(cell(row, "state"), "" | "active") && cell(row, "user.active") == "true";
        if let Some(roles) = roles.as_mut().filter(|_| is_in_force) {
            let id = Some(cell(row, "sys_id")).filter(|id| is_sys_id(id));
            roles.entry(canonical_key(name).to_owned()).or_default().extend(id.map(str::to_owned));
        }
    }
    held
}
