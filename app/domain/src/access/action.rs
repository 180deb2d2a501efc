//! The actions and permissions that an access decision can be asked about.

use crate::sharing::Level;
use crate::{privileges::Privilege, sharing::NodeKind};

macro_rules! actions {
    ($($name:ident $key:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Action { $($name,)* }

        impl Action {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            pub fn key(self) -> &'static str {
                match self { $(Self::$name => $key,)* }
            }

            pub fn from_key(key: &str) -> Option<Self> {
                match key { $($key => Some(Self::$name),)* _ => None }
            }
        }
    };
}

actions! {
    TeamspaceCreate "teamspace.create",
    View "view",
    TeamspaceEdit "teamspace.edit",
    TeamspaceShare "teamspace.share",
    TeamspaceDelete "teamspace.delete",
    FolderCreate "folder.create",
    FolderShare "folder.share",
    FolderDelete "folder.delete",
    BoardCreate "board.create",
    BoardEdit "board.edit",
    BoardShare "board.share",
    BoardSubmit "board.submit",
    IndicatorEdit "indicator.edit",
    BoardDelete "board.delete",
    BoardCommit "board.commit",
    ExplorerManage "explorer.manage",
    BoardApprove "board.approve",
}

impl Action {
    /// Nobody with a lower level on a node may do this to it. Searches use it to find their candidates.
    pub fn least_level(self) -> Level {
        if matches!(self, Self::View | Self::BoardApprove) { Level::Viewer } else { Level::Editor }
    }

    /// Whether the action applies to a node of this kind or, for `None`, to the organization.
    pub fn applies_to(self, kind: Option<NodeKind>) -> bool {
        use NodeKind::{Board, Folder, Teamspace};
        match self {
            Self::TeamspaceCreate => kind.is_none(),
            Self::View => kind.is_some(),
            Self::TeamspaceEdit | Self::TeamspaceShare | Self::TeamspaceDelete => kind == Some(Teamspace),
            Self::FolderCreate | Self::BoardCreate => matches!(kind, Some(Teamspace | Folder)),
            Self::FolderShare | Self::FolderDelete => kind == Some(Folder),
            Self::BoardEdit
            | Self::BoardShare
            | Self::BoardSubmit
            | Self::IndicatorEdit
            | Self::BoardDelete
            | Self::BoardCommit
            | Self::ExplorerManage
            | Self::BoardApprove => kind == Some(Board),
        }
    }

    /// Words that go before a node's name: `edit` the board Roadmap.
    pub fn verb(self) -> &'static str {
        match self {
            Self::TeamspaceCreate => "create teamspaces",
            Self::View => "view",
            Self::TeamspaceEdit | Self::BoardEdit => "edit",
            Self::TeamspaceShare | Self::FolderShare | Self::BoardShare => "share",
            Self::TeamspaceDelete | Self::FolderDelete | Self::BoardDelete => "delete",
            Self::FolderCreate => "create folders in",
            Self::BoardCreate => "create boards in",
            Self::BoardSubmit => "submit changes on",
            Self::IndicatorEdit => "edit indicators on",
            Self::BoardCommit => "commit changes on",
            Self::ExplorerManage => "manage the change set of",
            Self::BoardApprove => "approve changes on",
        }
    }

    pub fn create(kind: NodeKind) -> Self {
        match kind {
            NodeKind::Teamspace => Self::TeamspaceCreate,
            NodeKind::Folder => Self::FolderCreate,
            NodeKind::Board => Self::BoardCreate,
        }
    }

    /// The action that changes a node's name or description. Whoever may delete a folder may rename it.
    pub fn edit(kind: NodeKind) -> Self {
        match kind {
            NodeKind::Teamspace => Self::TeamspaceEdit,
            NodeKind::Folder => Self::FolderDelete,
            NodeKind::Board => Self::BoardEdit,
        }
    }

    pub fn share(kind: NodeKind) -> Self {
        match kind {
            NodeKind::Teamspace => Self::TeamspaceShare,
            NodeKind::Folder => Self::FolderShare,
            NodeKind::Board => Self::BoardShare,
        }
    }

    pub fn delete(kind: NodeKind) -> Self {
        match kind {
            NodeKind::Teamspace => Self::TeamspaceDelete,
            NodeKind::Folder => Self::FolderDelete,
            NodeKind::Board => Self::BoardDelete,
        }
    }
}

/// A privilege or an action.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Permission<'a> {
    Privilege(Privilege),
    Action(Action),
    /// Any other key. Only a role with a custom privilege of this key gives it.
    Custom(&'a str),
}

impl<'a> Permission<'a> {
    pub fn from_key(key: &'a str) -> Self {
        let known =
            Action::from_key(key).map(Self::Action).or_else(|| Privilege::from_key(key).map(Self::Privilege));
        known.unwrap_or(Self::Custom(key))
    }

    pub fn key(self) -> &'a str {
        match self {
            Self::Privilege(privilege) => privilege.key(),
            Self::Action(action) => action.key(),
            Self::Custom(key) => key,
        }
    }
}

impl From<Privilege> for Permission<'_> {
    fn from(privilege: Privilege) -> Self {
        Self::Privilege(privilege)
    }
}

impl From<Action> for Permission<'_> {
    fn from(action: Action) -> Self {
        Self::Action(action)
    }
}
