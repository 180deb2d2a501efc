//! The decision function. It denies by default, and returns its reason without allocating.

use super::{Access, Action, Grant, Permission, Source, Subject, access};
use crate::{
    Timestamp,
    privileges::Privilege,
    sharing::{Enforcement, Level, NodeFacts, NodeKind},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason<'a> {
    /// Allowed: a role gives the privilege.
    Holds(Permission<'a>, &'a Grant),
    /// Allowed: the member has the level needed, and any privilege that the action needs besides.
    Reaches {
        access: Access<'a>,
        on_parent: bool,
        with: Option<(Privilege, &'a Grant)>,
    },
    Suspended,
    /// No role gives the privilege.
    Lacks(Permission<'a>),
    /// Strict separation withholds the privilege.
    Separated(Privilege),
    /// The permission does not apply to this kind of node, or to the organization.
    WrongTarget(Permission<'a>, Option<NodeKind>),
    /// The member has less than the level needed, or nothing.
    Below {
        needs: Level,
        access: Option<Access<'a>>,
    },
    /// The member may see the node, but has none of the ways to delete it.
    CannotDelete(NodeKind, Access<'a>),
    /// The rules would allow it, but the teamspace's guidelines do not.
    Guideline(&'static str),
    /// A node cannot be moved into itself.
    IntoItself,
}

/// The answer to an access question. Its `Display` is the reason in plain words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decision<'a> {
    pub reason: Reason<'a>,
    pub(super) subject: &'a Subject,
}

impl Decision<'_> {
    pub fn is_allowed(&self) -> bool {
        matches!(self.reason, Reason::Holds(..) | Reason::Reaches { .. })
    }
}

/// May the member do this, now? `path` runs from the teamspace down to the node in question, and
/// is empty for a question about the organization.
pub fn decide<'a>(
    subject: &'a Subject,
    permission: impl Into<Permission<'a>>,
    path: &'a [NodeFacts],
    now: Timestamp,
) -> Decision<'a> {
    let permission = permission.into();
    let kind = path.last().map(|node| node.kind);
    let question = Question { subject, path, now };
    let reason = match permission {
        _ if subject.is_suspended(now) => Reason::Suspended,
        Permission::Action(action) if action.applies_to(kind) => question.action(action),
        Permission::Privilege(privilege) if path.is_empty() => question.privilege(privilege),
        Permission::Custom(key) if path.is_empty() => subject
            .grants(now)
            .find(|grant| grant.privileges.custom().any(|custom| custom == key))
            .map_or(Reason::Lacks(permission), |grant| Reason::Holds(permission, grant)),
        _ => Reason::WrongTarget(permission, kind),
    };
    Decision { reason, subject }
}

/// May the member move the last node of `path` out of its parent? The destination is not checked.
pub fn decide_leave<'a>(subject: &'a Subject, path: &'a [NodeFacts], now: Timestamp) -> Decision<'a> {
    let kind = path.last().map(|node| node.kind);
    let Some(kind @ (NodeKind::Folder | NodeKind::Board)) = kind else {
        return Decision { reason: Reason::WrongTarget(Permission::Custom("move"), kind), subject };
    };
    // A moved node inherits other shares, so moving is a way of sharing.
    let is_sharing = kind == NodeKind::Folder || enforcement(path).only_admins_share;
    let delete = decide(subject, Action::delete(kind), path, now);
    if delete.is_allowed() && is_sharing { decide(subject, Action::share(kind), path, now) } else { delete }
}

/// May the member move the last node of `path` into the last node of `destination`?
pub fn decide_move<'a>(
    subject: &'a Subject,
    path: &'a [NodeFacts],
    destination: &'a [NodeFacts],
    now: Timestamp,
) -> Decision<'a> {
    let leave = decide_leave(subject, path, now);
    let (true, Some(node)) = (leave.is_allowed(), path.last()) else { return leave };
    if destination.iter().any(|above| above.id == node.id) {
        return Decision { reason: Reason::IntoItself, subject };
    }
    // Otherwise a board could be moved out, and committed there without approval.
    let teamspace = |path: &[NodeFacts]| path.first().map(|teamspace| teamspace.id);
    if enforcement(path).approval_required && teamspace(path) != teamspace(destination) {
        let by_admin = Decision {
            reason: Question { subject, path: &path[..1], now }
                .admins_only("only its admins may move things out of it"),
            subject,
        };
        if !by_admin.is_allowed() {
            return by_admin;
        }
    }
    decide(subject, Action::create(node.kind), destination, now)
}

/// May the member give the last node of `path` another owner? A board's owner may pass it on.
pub fn decide_transfer<'a>(subject: &'a Subject, path: &'a [NodeFacts], now: Timestamp) -> Decision<'a> {
    let owns_board = path.last().is_some_and(|node| node.kind == NodeKind::Board && node.owner == subject.id);
    Decision {
        reason: Question { subject, path, now }.level(if owns_board { Level::Editor } else { Level::Admin }),
        subject,
    }
}

fn enforcement(path: &[NodeFacts]) -> Enforcement {
    path.first().map(|teamspace| teamspace.enforcement).unwrap_or_default()
}

struct Question<'a> {
    subject: &'a Subject,
    path: &'a [NodeFacts],
    now: Timestamp,
}

impl<'a> Question<'a> {
    fn action(&self, action: Action) -> Reason<'a> {
        use Action::*;
        match action {
            TeamspaceCreate => self.privilege(Privilege::ManageTeamspaces),
            View => self.level(Level::Viewer),
            BoardShare if enforcement(self.path).only_admins_share => {
                self.admins_only("only its admins may share")
            }
            FolderShare if enforcement(self.path).only_admins_share => {
                self.admins_only("only its admins may share")
            }
            BoardCommit if enforcement(self.path).approval_required => match self.action(ExplorerManage) {
                Reason::Reaches { .. } => Reason::Guideline("changes are committed only by approval"),
                refusal => refusal,
            },
            TeamspaceEdit | TeamspaceShare | TeamspaceDelete | FolderShare => self.level(Level::Admin),
            FolderCreate | BoardCreate | BoardEdit | BoardShare | BoardSubmit | IndicatorEdit => {
                self.level(Level::Editor)
            }
            FolderDelete => self.deletion(NodeKind::Folder, Some(Level::Admin)),
            BoardDelete => {
                let owns = self.path.last().is_some_and(|board| board.owner == self.subject.id);
                self.deletion(NodeKind::Board, owns.then_some(Level::Editor))
            }
            BoardCommit | ExplorerManage => self.level_with(Level::Editor, Privilege::PublishItems),
            BoardApprove => self.level_with(Level::Viewer, Privilege::ApproveBoards),
        }
    }

    fn privilege(&self, privilege: Privilege) -> Reason<'a> {
        match self.subject.grant_of(privilege, self.now) {
            Some(grant) => Reason::Holds(privilege.into(), grant),
            None if self.subject.is_separated_from(privilege, self.now) => Reason::Separated(privilege),
            None => Reason::Lacks(privilege.into()),
        }
    }

    fn level(&self, needs: Level) -> Reason<'a> {
        match access(self.subject, self.path, self.now) {
            Some(access) if access.level >= Some(needs) => {
                Reason::Reaches { access, on_parent: false, with: None }
            }
            access => Reason::Below { needs, access },
        }
    }

    /// Requires Admin for an action that would need less without the guideline. Owning a folder does not count.
    fn admins_only(&self, guideline: &'static str) -> Reason<'a> {
        match self.level(Level::Admin) {
            Reason::Below { access: Some(access), .. } if access.level == Some(Level::Editor) => {
                Reason::Guideline(guideline)
            }
            Reason::Reaches { access: Access { source: Source::Owner(_), .. }, .. } => {
                Reason::Guideline(guideline)
            }
            other => other,
        }
    }

    fn level_with(&self, needs: Level, privilege: Privilege) -> Reason<'a> {
        match (self.level(needs), self.privilege(privilege)) {
            (Reason::Reaches { access, .. }, Reason::Holds(_, grant)) => {
                Reason::Reaches { access, on_parent: false, with: Some((privilege, grant)) }
            }
            (Reason::Reaches { .. }, refusal) | (refusal, _) => refusal,
        }
    }

    /// Editor on the parent always suffices. `on_node` is the level on the node itself that also suffices, if any.
    fn deletion(&self, kind: NodeKind, on_node: Option<Level>) -> Reason<'a> {
        let parent = self.path.split_last().map_or(self.path, |(_, above)| above);
        if let Some(access) = access(self.subject, parent, self.now)
            && access.level >= Some(Level::Editor)
        {
            return Reason::Reaches { access, on_parent: true, with: None };
        }
        match self.level(Level::Viewer) {
            Reason::Reaches { access, .. } if on_node.is_none() || access.level < on_node => {
                Reason::CannotDelete(kind, access)
            }
            other => other,
        }
    }
}
