//! The roles and groups that every organization starts with.

use super::{ADMIN, EDITOR, Role};
use crate::privileges::Privilege::{self, *};

struct DefaultRole {
    key: &'static str,
    name: &'static str,
    description: &'static str,
    includes: &'static [&'static str],
    privileges: &'static [Privilege],
}

#[rustfmt::skip]
const ROLES: &[DefaultRole] = &[
    DefaultRole {
        key: ADMIN, name: "Admin", includes: &[EDITOR],
        description: "Runs the organization: members, roles, the plan and every teamspace.",
        privileges: &[
            EditItems, ViewAdminSettings, ViewAdminUpload, ViewBilling, ViewBuyerPortal, ViewCatalog,
            ViewCommunicationChannels, ViewContacts, ViewDashboard, ViewDataModelCustomization,
            ViewDataModelExchange, ViewItemDetails, ViewMonitoring, ViewOrganizationData,
            ViewRequestsForInformation, ViewShoppingCart, ViewTasks, ViewUpload, ViewUserDetails,
            ViewUserManagement, ManageTeamspaces, EditShapes,
        ],
    },
    DefaultRole {
        key: EDITOR, name: "Editor", includes: &["viewer"],
        description: "Works on shared boards and proposes changes. Invited people start here.",
        privileges: &[
            EditItems, CreateItems, DeleteItems, ImportItems, MassUpdateItems, ViewAssetFolders, ViewBrowse,
            ViewExports, ViewExportTemplates, ViewItemDetails, ViewCatalog, ViewDashboard,
            ViewOrganizationData, ViewTasks, ViewUpload, ViewUserDetails, EditBoards,
        ],
    },
    DefaultRole {
        key: "viewer", name: "Viewer", includes: &[],
        description: "Reads the boards that are shared with them.",
        privileges: &[ViewBoards, ViewDashboard, ViewUserDetails],
    },
    DefaultRole {
        key: "publisher", name: "Commit User", includes: &[],
        description: "Commits changes to the repository, if they may also edit boards.",
        privileges: &[PublishItems],
    },
    DefaultRole {
        key: "approver", name: "Approval User", includes: &["viewer"],
        description: "Approves or rejects the changes that others submit.",
        privileges: &[ApproveBoards, ViewTasks],
    },
    DefaultRole {
        key: "shape_editor", name: "Shape Editor", includes: &[],
        description: "Defines shapes, their fields and relationship styles.",
        privileges: &[EditShapes],
    },
    DefaultRole {
        key: "reviewer", name: "Reviewer", includes: &[],
        description: "Reads the catalog and the details of items.",
        privileges: &[ViewCatalog, ViewTasks, ViewItemDetails, ViewOrganizationData, ViewUserDetails],
    },
    DefaultRole {
        key: "create_items", name: "Item Creator", includes: &[],
        description: "Proposes new items.",
        privileges: &[CreateItems, ViewBrowse],
    },
    DefaultRole {
        key: "copy_items", name: "Item Copier", includes: &[],
        description: "Proposes copies of items.",
        privileges: &[CopyItems, ViewBrowse],
    },
    DefaultRole {
        key: "delete_items", name: "Item Deleter", includes: &[],
        description: "Proposes that items be deleted.",
        privileges: &[DeleteItems, ViewBrowse],
    },
    DefaultRole {
        key: "edit_items", name: "Item Editor", includes: &[],
        description: "Proposes changes to items.",
        privileges: &[EditItems, ViewBrowse],
    },
    DefaultRole {
        key: "massupdate_items", name: "Mass Updater", includes: &[],
        description: "Proposes one change to many items at once.",
        privileges: &[MassUpdateItems, ViewBrowse],
    },
    DefaultRole {
        key: "view_browse", name: "Item Browser", includes: &[],
        description: "Browses the list of items.",
        privileges: &[ViewBrowse, ViewDashboard],
    },
];

/// Key, name and the role that the group carries. All start empty.
pub const GROUPS: [(&str, &str, &str); 4] = [
    ("admins", "Admins", ADMIN),
    ("editors", "Editors", EDITOR),
    ("viewers", "Viewers", "viewer"),
    ("publishers", "Publishers", "publisher"),
];

pub fn roles() -> impl Iterator<Item = Role> {
    ROLES.iter().map(|role| Role {
        key: role.key.to_owned(),
        name: role.name.to_owned(),
        description: role.description.to_owned(),
        includes: role.includes.iter().map(|&key| key.to_owned()).collect(),
        privileges: role.privileges.iter().copied().collect(),
    })
}

/// Whether it is one of the default roles that add a single right on items. Pickers fold those away.
pub fn is_single_privilege(key: &str) -> bool {
    matches!(
        key,
        "create_items" | "copy_items" | "delete_items" | "edit_items" | "massupdate_items" | "view_browse"
    )
}

/// Where a default role stands among the others; `None` for an organization's own.
pub fn rank(key: &str) -> Option<usize> {
    ROLES.iter().position(|role| role.key == key)
}
