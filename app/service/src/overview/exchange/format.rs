//! The file's shape. Unknown fields are refused, so that a misspelt one cannot be lost silently.
//! Anything added later must be optional: released files stay readable.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize, de::DeserializeOwned};
use wardroom_domain::{
    Problem, Timestamp, guards,
    privileges::{Area, PrivilegeInfo, PrivilegeSet},
    roles::{Role, RoleBook, canonical_key, defaults},
    shapes::ShapeBook,
    sharing::{Level, NodeKind},
    teamspaces::{Enforcement, Guidelines},
    text,
};

use super::records::Records;
use crate::{
    Result,
    storage::{
        crypto,
        files::{self, fault},
    },
};

pub(crate) const FORMAT: u32 = 1;

/// Reads the format number first, so that a newer file is refused for its version and not for its unknown fields.
pub(crate) fn read<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, Problem> {
    #[derive(Deserialize)]
    #[serde(expecting = "an object with a format number")]
    struct Header {
        format: u32,
    }

    match files::json::<Header>(bytes)?.format {
        FORMAT => files::json(bytes),
        other => Err(fault(format!(
            "The file has format {other}; this version of Wardroom reads format {FORMAT}."
        ))),
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct File {
    pub format: u32,
    pub organization: Organization,
    #[serde(default)]
    pub privileges: Vec<CustomPrivilege>,
    #[serde(default)]
    pub roles: Vec<RoleEntry>,
    /// Default roles that the organization has deleted.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub deleted_roles: Vec<String>,
    pub members: Vec<Member>,
    #[serde(default)]
    pub groups: Vec<Group>,
    #[serde(default)]
    pub nodes: Vec<Node>,
    #[serde(default)]
    pub shares: Vec<Share>,
    /// If absent, the default shapes are used.
    #[serde(default)]
    pub shapes: ShapeBook,
    #[serde(default, skip_serializing_if = "Records::is_empty")]
    pub records: Records,
}

impl File {
    /// The hash of the whole file. Call it while `records.digest` is empty.
    pub fn digest(&self) -> crate::Result<String> {
        Ok(crypto::sha256_hex(serde_json::to_vec(self)?))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Organization {
    pub slug: String,
    pub name: String,
    pub plan: String,
    #[serde(default)]
    pub strict_separation: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub require_second_factor: bool,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub description: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub contact: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub require_sso: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub limit_invitations: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub starting_role: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(
    untagged,
    deny_unknown_fields,
    expecting = "expected a key, or an object with key, label and description"
)]
pub(crate) enum CustomPrivilege {
    Key(String),
    Described {
        key: String,
        label: String,
        #[serde(default)]
        description: String,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RoleEntry {
    pub key: String,
    pub name: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub description: String,
    #[serde(default)]
    pub includes: Vec<String>,
    #[serde(default)]
    pub privileges: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Member {
    pub email: String,
    pub name: String,
    #[serde(default)]
    pub roles: Vec<String>,
    /// End times of some of `roles`.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub role_expires: BTreeMap<String, String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub intended_role: Option<String>,
    #[serde(default)]
    pub suspended: bool,
    /// When the membership ends. From then on the member counts as suspended.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expires: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Group {
    pub key: String,
    pub name: String,
    #[serde(default)]
    pub roles: Vec<String>,
    #[serde(default)]
    pub members: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Node {
    pub key: String,
    pub kind: NodeKind,
    pub name: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub description: String,
    pub parent: Option<String>,
    pub owner: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub guidelines: Option<GuidelinesEntry>,
    /// When the node was put in the trash, with all that is in it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trashed: Option<String>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct GuidelinesEntry {
    text: String,
    forbidden_words: Vec<String>,
    only_admins_share: bool,
    approval_required: bool,
}

impl GuidelinesEntry {
    pub fn write(guidelines: Guidelines) -> Option<Self> {
        let Enforcement { only_admins_share, approval_required } = guidelines.enforcement;
        (!guidelines.is_empty()).then_some(Self {
            text: guidelines.text,
            forbidden_words: guidelines.forbidden_words,
            only_admins_share,
            approval_required,
        })
    }

    pub fn read(&self) -> Result<Guidelines, Problem> {
        let enforcement = Enforcement {
            only_admins_share: self.only_admins_share,
            approval_required: self.approval_required,
        };
        Guidelines::parse(&self.text, &self.forbidden_words.join("\n"), enforcement)
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Share {
    pub node: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub member: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub group: Option<String>,
    pub level: Level,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expires: Option<String>,
}

/// Reads every entry of a list. A refusal's message is prefixed with the entry's position, as in `members[3]`.
pub(crate) fn each<'a, E, T>(
    list: &str,
    entries: &'a [E],
    mut read: impl FnMut(&'a E) -> Result<T, Problem>,
) -> Result<Vec<T>, Problem> {
    let located = |index, problem: Problem| Problem::invalid("file", format!("{list}[{index}]: {problem}"));
    entries
        .iter()
        .enumerate()
        .map(|(index, entry)| read(entry).map_err(|problem| located(index, problem)))
        .collect()
}

pub(crate) fn listed_twice(what: &str) -> Problem {
    fault(format!("{} is listed twice.", text::quoted(what)))
}

pub(crate) fn parse_time(written: &str) -> Result<Timestamp, Problem> {
    Timestamp::from_rfc3339(written)
        .ok_or_else(|| fault(format!("{} is not a time like 2031-03-27T00:00:00Z.", text::quoted(written))))
}

/// The default roles, less the deleted ones, with the file's roles and privileges put over them.
pub(crate) fn read_book(
    privileges: &[CustomPrivilege],
    roles: &[RoleEntry],
    deleted: &[String],
) -> Result<RoleBook, Problem> {
    let mut book = RoleBook::with_defaults();
    each("deleted_roles", deleted, |key| {
        let key = book.named("file", key)?.key.clone();
        book.remove(&key, None);
        Ok(())
    })?;
    let mut seen = BTreeSet::new();
    each("privileges", privileges, |entry| {
        let (key, label, description) = match entry {
            CustomPrivilege::Key(key) => (key, key, ""),
            CustomPrivilege::Described { key, label, description } => (key, label, description.as_str()),
        };
        if !seen.insert(key) {
            return Err(listed_twice(key));
        }
        book.put_privilege(PrivilegeInfo {
            key: text::key("key", key)?,
            label: text::name("label", label)?,
            description: text::description("description", description)?,
            area: Area::Custom,
        });
        Ok(())
    })?;
    let mut seen = BTreeSet::new();
    each("roles", roles, |entry| {
        let key = text::key("key", canonical_key(&entry.key))?;
        if !seen.insert(key.clone()) {
            return Err(listed_twice(&key));
        }
        let includes: BTreeSet<&str> = entry.includes.iter().map(|key| canonical_key(key)).collect();
        book.put(Role {
            key,
            name: text::name("name", &entry.name)?,
            description: text::description("description", &entry.description)?,
            includes: includes.into_iter().map(str::to_owned).collect(),
            privileges: PrivilegeSet::from_keys(&entry.privileges),
        });
        Ok(())
    })?;
    guards::check_roles(&book)?;
    Ok(book)
}

/// Lists default roles too, so that the file means the same if a later version's defaults differ.
pub(crate) fn write_book(book: &RoleBook) -> (Vec<CustomPrivilege>, Vec<RoleEntry>, Vec<String>) {
    let privilege = |info: &PrivilegeInfo| match info.clone() {
        PrivilegeInfo { key, label, description, .. } if label == key && description.is_empty() => {
            CustomPrivilege::Key(key)
        }
        PrivilegeInfo { key, label, description, .. } => {
            CustomPrivilege::Described { key, label, description }
        }
    };
    let role = |role: &Role| RoleEntry {
        key: role.key.clone(),
        name: role.name.clone(),
        description: role.description.clone(),
        includes: role.includes.iter().cloned().collect::<BTreeSet<_>>().into_iter().collect(),
        privileges: role.privileges.keys().map(str::to_owned).collect::<BTreeSet<_>>().into_iter().collect(),
    };
    (
        book.custom_privileges().map(privilege).collect(),
        book.roles().into_iter().map(role).collect(),
        defaults::roles().map(|default| default.key).filter(|key| book.get(key).is_none()).collect(),
    )
}
