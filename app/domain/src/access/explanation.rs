//! Reasons in plain words. They name only nodes on which the member has a share, so they can be
//! shown to that member.

use std::fmt;

use super::{Access, Decision, Grant, Reason, Source, Subject};
use crate::{
    Timestamp,
    privileges::{self, Privilege},
    sharing::{Grantee, Level, NodeKind},
    text,
};

impl fmt::Display for Decision<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let explain = |access: Access<'_>| access.explain(self.subject);
        match self.reason {
            Reason::Holds(permission, grant) => {
                write!(f, "Has {} through {grant}.", privileges::in_words(permission.key()))
            }
            Reason::Reaches { access, on_parent, with } => {
                write!(f, "{}{}", if on_parent { "On its parent: " } else { "" }, explain(access))?;
                with.map_or(Ok(()), |(privilege, grant)| write!(f, " Has {privilege} through {grant}."))
            }
            Reason::Suspended => match self.subject.ends.filter(|_| !self.subject.suspended) {
                Some(ends) => write!(f, "The membership ended on {ends}, and counts as suspended."),
                None => f.write_str("The membership is suspended."),
            },
            Reason::Lacks(permission) => {
                write!(f, "Needs {}, which no role held gives.", privileges::in_words(permission.key()))
            }
            Reason::Separated(privilege) => {
                write!(f, "Strict separation withholds {privilege} from those who manage all teamspaces.")
            }
            Reason::WrongTarget(permission, Some(kind)) => {
                write!(f, "{} does not apply to a {kind}.", text::quoted(permission.key()))
            }
            Reason::WrongTarget(permission, None) => {
                write!(f, "{} needs a teamspace, folder or board.", text::quoted(permission.key()))
            }
            Reason::Below { needs, access: None } => {
                write!(f, "Needs {} access, and no share in force gives any.", needs.label())
            }
            Reason::Below { needs, access: Some(access) } => {
                write!(f, "Needs {} access. Has: {}", needs.label(), explain(access))
            }
            Reason::CannotDelete(kind, access) => {
                let other_way =
                    if kind == NodeKind::Board { "Editor access as its owner" } else { "Admin access" };
                write!(
                    f,
                    "Needs Editor access on the {kind}’s parent, or {other_way}. Has: {}",
                    explain(access)
                )
            }
            Reason::Guideline(rule) => write!(f, "The teamspace’s guidelines say that {rule}."),
            Reason::IntoItself => f.write_str("A folder cannot be moved into itself."),
        }
    }
}

impl Subject {
    /// Why a share of `level` would give the member less than that level. `None` if it would give all of it.
    pub fn explain_cap(&self, level: Level, now: Timestamp) -> Option<String> {
        match self.level_cap(now) {
            None if self.is_suspended(now) => Some("No access while suspended".to_owned()),
            None => Some("No access: their roles do not let them view boards".to_owned()),
            Some(cap) => (cap < level)
                .then(|| format!("Only {}: their roles do not let them edit boards", cap.label())),
        }
    }
}

impl Access<'_> {
    /// `Editor through the group Controlling, shared on the teamspace Finance until 3 March 2031.`
    pub fn explain(&self, subject: &Subject) -> String {
        let given = self.given.label();
        let until = self.ends.map(|ends| format!(" until {ends}")).unwrap_or_default();
        let chain = match self.source {
            Source::Manager(grant) => format!("{given} on every teamspace through {grant}"),
            Source::Owner(folder) => format!("{given} as the owner of the folder {}{until}", folder.name),
            Source::Share(node, share) => {
                let group = match share.grantee {
                    Grantee::Group(id) => {
                        subject.group(id).map(|group| format!(" through the group {}", group.name))
                    }
                    Grantee::Member(_) => None,
                };
                format!(
                    "{given}{}, shared on the {} {}{until}",
                    group.unwrap_or_default(),
                    node.kind,
                    node.name
                )
            }
        };
        match self.level {
            Some(level) if level == self.given => format!("{chain}."),
            Some(level) => format!("{chain}; only {} without {}.", level.label(), Privilege::EditBoards),
            None if subject.suspended => format!("{chain}; nothing while suspended."),
            None => format!("{chain}; nothing without {}.", Privilege::ViewBoards),
        }
    }
}

/// `the role Editor, from the group Editors`
impl fmt::Display for Grant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the role {}", self.role_name)?;
        if let Some(group) = &self.holding.group {
            write!(f, ", from the group {}", group.name)?;
        }
        self.holding.ends.map_or(Ok(()), |ends| write!(f, ", until {ends}"))
    }
}
