//! Nodes and the shares on them.

mod views;

use std::fmt;

use serde::{Deserialize, Serialize};
pub use views::{Candidate, InvitedShare, ShareOrigin, ShareRow, Sharing};

use crate::{GroupId, MemberId, NodeId, Problem, Timestamp, text};

/// How deep folders can be nested.
pub const FOLDER_DEPTH_LIMIT: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    Viewer,
    Editor,
    Admin,
}

impl Level {
    pub const ALL: [Self; 3] = [Self::Viewer, Self::Editor, Self::Admin];

    pub fn key(self) -> &'static str {
        match self {
            Self::Viewer => "viewer",
            Self::Editor => "editor",
            Self::Admin => "admin",
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Viewer => "Viewer",
            Self::Editor => "Editor",
            Self::Admin => "Admin",
        }
    }

    pub fn parse(key: &str) -> Result<Self, Problem> {
        Self::ALL.into_iter().find(|level| level.key() == key).ok_or_else(|| {
            Problem::invalid("level", format!("{} is not viewer, editor or admin.", text::quoted(key)))
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum NodeKind {
    Teamspace,
    Folder,
    Board,
}

impl NodeKind {
    pub fn key(self) -> &'static str {
        match self {
            Self::Teamspace => "teamspace",
            Self::Folder => "folder",
            Self::Board => "board",
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Teamspace => "Teamspace",
            Self::Folder => "Folder",
            Self::Board => "Board",
        }
    }

    pub fn parse(key: &str) -> Result<Self, Problem> {
        [Self::Teamspace, Self::Folder, Self::Board].into_iter().find(|kind| kind.key() == key).ok_or_else(
            || Problem::invalid("kind", format!("{} is not teamspace, folder or board.", text::quoted(key))),
        )
    }

    /// Whether a share of this level can exist on this kind of node.
    pub fn check_level(self, level: Level) -> Result<(), Problem> {
        if level == Level::Admin && self != Self::Teamspace {
            return Err(Problem::invalid(
                "level",
                format!("Admin is given on a teamspace, not on a {self}."),
            ));
        }
        Ok(())
    }

    /// Whether this kind of node can be placed below `above`, the kinds of its ancestors from the teamspace down.
    pub fn check_place(self, above: &[Self]) -> Result<(), Problem> {
        let fault = match (self, above.last()) {
            (Self::Teamspace, None) => return Ok(()),
            (Self::Teamspace, Some(_)) => "A teamspace cannot be inside anything.".to_owned(),
            (_, None | Some(Self::Board)) => format!("A {self} belongs in a teamspace or a folder."),
            (Self::Folder, _) if above.len() > FOLDER_DEPTH_LIMIT => {
                format!("Folders can be nested up to {FOLDER_DEPTH_LIMIT} deep.")
            }
            _ => return Ok(()),
        };
        Err(Problem::invalid("parent", fault))
    }
}

impl fmt::Display for NodeKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.key())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Grantee {
    Member(MemberId),
    Group(GroupId),
}

/// A level on a node and on all below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    pub grantee: Grantee,
    pub level: Level,
    pub ends: Option<Timestamp>,
}

impl Share {
    /// Whether this gives all that `other` does, for at least as long.
    pub fn covers(&self, other: &Self) -> bool {
        self.level >= other.level && !self.ends.is_some_and(|ends| ends.is_before(other.ends))
    }

    /// Whether this holds again once `raise` has ended. Only such shares stand beside each other on a node.
    pub fn is_beneath(&self, raise: &Self) -> bool {
        self.level < raise.level && raise.ends.is_some_and(|ends| ends.is_before(self.ends))
    }
}

/// A node, as far as access is concerned.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NodeFacts {
    pub id: NodeId,
    pub kind: NodeKind,
    pub name: String,
    pub owner: MemberId,
    /// The node's shares: at least those that apply to the member in question.
    pub shares: Vec<Share>,
    /// Only a teamspace's value is used.
    pub enforcement: Enforcement,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct NodeRef {
    pub id: NodeId,
    pub kind: NodeKind,
    pub name: String,
}

/// The guidelines that decisions take into account.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Enforcement {
    /// Sharing a board needs Admin rather than Editor.
    pub only_admins_share: bool,
    /// Nobody commits by hand; changes reach the repository by approval only.
    pub approval_required: bool,
}
