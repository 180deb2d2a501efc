//! The roles, groups and ends that a row lists.

use std::collections::{BTreeMap, BTreeSet};

use uuid::Uuid;
use wardroom_domain::{Problem, Timestamp, groups::GROUP_LIMIT, text};

use super::{
    person::decoded,
    schema::{DEPARTMENT, GROUPS, LAST_DAY, ROLE_ENDS, ROLES},
};
use crate::{
    Actor, Result,
    kernel::importer::{Dates, Sheet, ValueMap, one_line, spellings},
    organization::{
        groups::{self, Catalogue},
        memberships::TimedRole,
    },
    storage::{
        files::{Row, fault},
        names::Lookup,
        tables::group,
    },
};

pub(super) struct Grants {
    pub roles: Vec<TimedRole>,
    /// Ends of roles that `roles` does not list.
    pub other_ends: Vec<TimedRole>,
    pub groups: Vec<Uuid>,
    pub last_day: Option<Timestamp>,
    /// A sentence for the report if the row's department has no group, and otherwise empty.
    pub remark: String,
}

pub(super) struct Reader<'a> {
    actor: &'a Actor,
    sheet: &'a Sheet,
    roles: Lookup<String>,
    groups: Lookup<Uuid>,
    /// Includes the groups that are to be created.
    pub catalogue: Catalogue,
    /// The groups that are to be created, whether or not a row that names them is applied.
    pub proposed: BTreeSet<Uuid>,
    /// Departments that were left out because they have no group, by their plain names.
    pub unmatched_departments: BTreeMap<String, String>,
    dates: BTreeMap<usize, Dates>,
}

impl<'a> Reader<'a> {
    pub async fn new(actor: &'a Actor, sheet: &'a Sheet) -> Result<Self> {
        let (catalogue, roles) = (Catalogue::load(actor).await?, actor.book().roles());
        let dated = [ROLE_ENDS, LAST_DAY].into_iter().flat_map(|target| sheet.positions(target));
        Ok(Self {
            actor,
            sheet,
            roles: Lookup::new(
                "role",
                roles.into_iter().map(|role| (&*role.key, &*role.name, role.key.clone())),
            ),
            groups: catalogue.lookup(),
            catalogue,
            proposed: BTreeSet::new(),
            unmatched_departments: BTreeMap::new(),
            dates: dated.map(|&position| (position, sheet.dates(position))).collect(),
        })
    }

    pub fn role(&self, written: &str) -> Result<String, Problem> {
        self.roles.find(written)?.ok_or_else(|| self.roles.unknown(written))
    }

    pub fn read(&mut self, row: &Row, values: &mut ValueMap) -> Result<Grants, Problem> {
        // Roles and groups are both read before either error is returned, so that one preview offers every value to
        // map.
        let (roles, groups) = (self.roles(row, values), self.groups(row, values));
        let (mut roles, (groups, remark)) = (roles?, groups?);
        let mut other_ends = Vec::new();
        for (key, ends) in self.role_ends(row, &roles)? {
            if ends <= self.actor.now {
                return Err(fault(format!("The end time of the role {key} has passed.")));
            }
            match roles.iter_mut().find(|role| role.key == key) {
                Some(role) => role.ends = Some(ends),
                None => other_ends.push(TimedRole { key, ends: Some(ends) }),
            }
        }
        let last_day = self.sheet.cells(row, LAST_DAY).next().map(|(position, cell)| {
            let cell = self.sheet.reject_error_cell(position, cell)?;
            self.end(position, cell.date().unwrap_or(cell.text()))
        });
        Ok(Grants { roles, other_ends, groups, last_day: last_day.transpose()?, remark })
    }

    fn roles(&self, row: &Row, values: &mut ValueMap) -> Result<Vec<TimedRole>, Problem> {
        let (mut roles, mut fault) = (Vec::new(), None);
        for piece in self.roles.pieces(self.sheet.text(row, ROLES)?, &|piece| values.is_mapped(ROLES, piece))
        {
            match self.roles.list(&values.mapped(ROLES, piece).unwrap_or_else(|| piece.to_owned())) {
                Ok(keys) => roles.extend(
                    keys.iter()
                        .map(|key| TimedRole::permanent(key))
                        .filter(|role| !roles.contains(role))
                        .collect::<Vec<_>>(),
                ),
                Err(problem) => {
                    if !values.is_mapped(ROLES, piece) {
                        values.offer(ROLES, piece, "Refuse the row");
                    }
                    fault.get_or_insert(problem);
                }
            }
        }
        fault.map_or(Ok(roles), Err)
    }

    fn groups(&mut self, row: &Row, values: &mut ValueMap) -> Result<(Vec<Uuid>, String), Problem> {
        let (sheet, mut found, mut remark, mut fault) = (self.sheet, Vec::new(), String::new(), None);
        let listed = decoded(sheet.text(row, GROUPS)?);
        let pieces = common_names(&listed).or_else(|| addresses(&listed)).unwrap_or_else(|| {
            self.groups
                .pieces(&listed, &|piece| values.is_mapped(GROUPS, piece))
                .into_iter()
                .map(str::to_owned)
                .collect()
        });
        // Google Workspace writes the department as a path, and `/` for none.
        let department = one_line(decoded(sheet.text(row, DEPARTMENT)?).trim_start_matches('/'));
        let department = Some((DEPARTMENT, department))
            .filter(|(_, name)| name.contains(char::is_alphanumeric) && !spellings::is_placeholder(name));
        for (target, name) in pieces.into_iter().map(|piece| (GROUPS, piece)).chain(department) {
            match self.group(target, &name, values) {
                Ok(Some(group)) => found.extend(group.filter(|id| !found.contains(id))),
                Ok(None) => {
                    remark = format!(" No group stands for the department {}.", text::quoted(&name));
                    self.unmatched_departments.entry(text::plain(&name)).or_insert(name);
                }
                Err(problem) => drop(fault.get_or_insert(problem)),
            }
        }
        fault.map_or(Ok((found, remark)), Err)
    }

    /// `None` for a department without a group, and `Some(None)` for a value that is to be left out.
    fn group(
        &mut self,
        target: &str,
        written: &str,
        values: &mut ValueMap,
    ) -> Result<Option<Option<Uuid>>, Problem> {
        let mapped = values.mapped(target, written);
        let (name, is_department) =
            (mapped.as_deref().unwrap_or(written), target == DEPARTMENT && mapped.is_none());
        let creates = self.sheet.reading.create_groups;
        let found = match self.groups.named(name) {
            _ if name.is_empty() => return Ok(Some(None)),
            // A department that happens to be called Editors or Admins does not mean the group that carries that role.
            &[only] if is_department && self.catalogue.get(only).is_some_and(group::Model::is_default) => {
                values.offer(target, written, "Leave it out");
                return Ok(None);
            }
            &[only] if is_department => Ok(Some(only)),
            [] if is_department => Ok(None),
            _ => self.groups.find(name),
        };
        if mapped.is_none()
            && !found.as_ref().is_ok_and(|found| found.is_some_and(|id| !self.proposed.contains(&id)))
        {
            let unmapped = match (found.is_ok() && creates, is_department && found.is_ok()) {
                (true, _) => "Create the group",
                (false, true) => "Leave it out",
                (false, false) => "Refuse the row",
            };
            values.offer(target, written, unmapped);
        }
        match found? {
            Some(id) => Ok(Some(Some(id))),
            None if creates => self.propose(name).map(|id| Some(Some(id))),
            None if is_department => Ok(None),
            None => Err(fault(format!(
                "{} Have the groups created, or map the value.",
                self.groups.unknown(name)
            ))),
        }
    }

    fn propose(&mut self, name: &str) -> Result<Uuid, Problem> {
        if self.catalogue.len() as u64 >= GROUP_LIMIT {
            return Err(Problem::conflict(format!("An organization can have up to {GROUP_LIMIT} groups.")));
        }
        let group = groups::new_group(self.actor, "", &text::name("file", name)?);
        let id = group.id;
        self.groups.add(name, id);
        self.proposed.insert(id);
        self.catalogue.add(group);
        Ok(id)
    }

    /// Reads `admin 2031-03-27T23:59:59Z; auditor 2031-06-30`, or a date alone for all the row's roles.
    fn role_ends(&self, row: &Row, listed: &[TimedRole]) -> Result<Vec<(String, Timestamp)>, Problem> {
        let Some((position, cell)) = self.sheet.cells(row, ROLE_ENDS).next() else { return Ok(Vec::new()) };
        let written = cell.date().unwrap_or(self.sheet.reject_error_cell(position, cell)?.text());
        if written.starts_with(|c: char| c.is_ascii_digit())
            && !listed.is_empty()
            && let Ok(ends) = self.end(position, written)
        {
            return Ok(listed.iter().map(|role| (role.key.clone(), ends)).collect());
        }
        let mut all = Vec::new();
        for entry in written.split([';', '\n']).map(str::trim).filter(|entry| !entry.is_empty()) {
            let unreadable = || {
                fault(format!(
                    "{} is not a role and its end, like “auditor 2031-06-30”.",
                    text::quoted(entry)
                ))
            };
            let (roles, ends) = entry.rsplit_once(' ').ok_or_else(unreadable)?;
            let ends =
                self.end(position, ends).map_err(|problem| fault(format!("{} {problem}", unreadable())))?;
            all.extend(
                self.roles.list(roles.trim_end_matches([':', ' ']))?.into_iter().map(|key| (key, ends)),
            );
        }
        Ok(all)
    }

    /// Parses a timestamp, or a date, which means the end of that day.
    fn end(&self, position: usize, written: &str) -> Result<Timestamp, Problem> {
        if let Some(moment) = Timestamp::from_rfc3339(written) {
            return Ok(moment);
        }
        let refuse = |cause: &str| fault(format!("{} {cause}.", text::quoted(written)));
        let date = self
            .dates
            .get(&position)
            .ok_or_else(Problem::unavailable)?
            .read_text(written)
            .map_err(|cause| refuse(&cause))?;
        Timestamp::from_rfc3339(&format!("{date}T23:59:59Z")).ok_or_else(|| refuse("is not a date"))
    }
}

/// The groups' names in Active Directory's `CN=Sales,OU=Groups,DC=acme;CN=…`.
fn common_names(listed: &str) -> Option<Vec<String>> {
    let name = |entry: &str| {
        let escaped = entry.trim().strip_prefix("CN=")?.replace("\\\\", "\\").replace("\\,", "\0");
        Some(escaped.split(',').next()?.replace('\0', ","))
    };
    listed.split(';').map(name).collect()
}

/// The groups in Google's format: their addresses, separated by spaces.
fn addresses(listed: &str) -> Option<Vec<String>> {
    listed
        .split(' ')
        .map(|word| (word.contains('@') && !word.contains([',', ';', '|', '\n'])).then(|| word.to_owned()))
        .collect()
}
