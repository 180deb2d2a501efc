//! What an invitation intended for a member but could not give, waiting for a user manager.
//!
//! A member's `intended_role` column is null if nothing is waiting. Otherwise it holds the first role, or an empty
//! string if only groups are waiting.

use serde::{Deserialize, Serialize};
use uuid::Uuid;
use wardroom_domain::{Timestamp, roles::RoleBook};

use crate::{
    Result,
    kernel::{access::Members, transaction::Transaction},
    storage::tables::member,
};

/// Stored as JSON: anything added later must be optional.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct TimedRole {
    pub key: String,
    pub ends: Option<Timestamp>,
}

impl TimedRole {
    pub fn permanent(key: &str) -> Self {
        Self { key: key.to_owned(), ends: None }
    }

    /// `Commit User until 3 March 2031`
    pub fn in_words(&self, book: &RoleBook) -> String {
        book.reference(&self.key).name + &self.ends.map(|ends| format!(" until {ends}")).unwrap_or_default()
    }
}

/// Stored as JSON: anything added later must be optional.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Intention {
    pub roles: Vec<TimedRole>,
    /// `editor` was asked for too, so a lesser role does not replace it.
    pub keeps_editor: bool,
    pub groups: Vec<Uuid>,
}

impl Intention {
    pub fn of_role(role: Option<&str>) -> Self {
        Self {
            roles: role.into_iter().filter(|key| !key.is_empty()).map(TimedRole::permanent).collect(),
            ..Self::default()
        }
    }

    pub fn of(member: &member::Model) -> Self {
        serde_json::from_str(&member.intention)
            .unwrap_or_else(|_| Self::of_role(member.intended_role.as_deref()))
    }

    pub fn first_role(&self) -> Option<String> {
        self.roles.first().map(|role| role.key.clone())
    }

    /// The values of `intended_role` and `intention`.
    pub fn columns(&self) -> Result<(Option<String>, String)> {
        Ok(match self.first_role() {
            None if self.groups.is_empty() => (None, String::new()),
            first if *self == Self::of_role(first.as_deref()) => (first, String::new()),
            first => (Some(first.unwrap_or_default()), serde_json::to_string(self)?),
        })
    }

    pub fn replaces_editor(&self, book: &RoleBook) -> bool {
        !self.keeps_editor && self.roles.iter().any(|role| book.is_lesser(&role.key))
    }

    /// Replaces the deleted role `from` with `to`, or drops it if there is no replacement.
    pub fn redirect(&mut self, from: &str, to: Option<&str>) {
        let to = to.filter(|&to| self.roles.iter().all(|role| role.key != to));
        self.roles.retain(|role| role.key != from || to.is_some());
        for (role, to) in self.roles.iter_mut().filter(|role| role.key == from).zip(to) {
            to.clone_into(&mut role.key);
        }
    }
}

/// Alters the intentions of these members or, with `None`, of every member who has one.
pub(crate) async fn revise(
    tx: &Transaction,
    members: Option<&[Uuid]>,
    alter: impl Fn(&mut Intention),
) -> Result<()> {
    let all = Members::all(tx).await?;
    if all.by_intention().next().is_none() {
        return Ok(());
    }
    let named = members.into_iter().fold(all, |all, ids| all.with_ids(ids.iter().copied()));
    for alike in named.by_intention() {
        let Some(row) = alike.any().map(|member| &member.row) else { continue };
        let mut intention = Intention::of(row);
        alter(&mut intention);
        let (role, intention) = intention.columns()?;
        if (&role, &intention) != (&row.intended_role, &row.intention) {
            tx.set_intention(&alike, role, intention).await?;
        }
    }
    Ok(())
}

/// Whether giving the member this role takes `editor` away, because it is the lesser role that they were invited to.
pub(crate) fn is_in_place_of_editor(member: &member::Model, role: &str, book: &RoleBook) -> bool {
    let intention = Intention::of(member);
    !intention.keeps_editor
        && intention.roles.iter().any(|intended| intended.key == role)
        && book.is_lesser(role)
}
