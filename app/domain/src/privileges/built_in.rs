//! The privileges that every organization has.

use std::fmt;

use serde::{Deserialize, Serialize};

/// How privileges are grouped for people.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Area {
    Everyday,
    Boards,
    Items,
    Repository,
    Administration,
    OtherApplications,
    Custom,
}

impl Area {
    pub fn label(self) -> &'static str {
        match self {
            Self::Everyday => "Everyday screens",
            Self::Boards => "Teamspaces and boards",
            Self::Items => "Item library",
            Self::Repository => "Commit and approval",
            Self::Administration => "Administration",
            Self::OtherApplications => "Other applications",
            Self::Custom => "Custom privileges",
        }
    }
}

macro_rules! privileges {
    ($($area:ident { $($name:ident $key:literal $label:literal $description:literal)* })*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Privilege { $($($name,)*)* }

        impl Privilege {
            pub const ALL: &[Self] = &[$($(Self::$name,)*)*];

            pub fn key(self) -> &'static str {
                match self { $($(Self::$name => $key,)*)* }
            }

            pub fn label(self) -> &'static str {
                match self { $($(Self::$name => $label,)*)* }
            }

            pub fn description(self) -> &'static str {
                match self { $($(Self::$name => $description,)*)* }
            }

            pub fn area(self) -> Area {
                match self { $($(Self::$name => Area::$area,)*)* }
            }

            /// Reads a key in any of its accepted spellings.
            pub fn from_key(key: &str) -> Option<Self> {
                match key {
                    $($($key => Some(Self::$name),)*)*
                    "view.export" => Some(Self::ViewExports),
                    "view_dashboard" => Some(Self::ViewDashboard),
                    _ => None,
                }
            }
        }
    };
}

privileges! {
    Everyday {
        ViewDashboard "view.dashboard" "Open Home" "See the start page of the organization."
        ViewUserDetails "view.userdetails" "See own rights" "Open their profile, with their roles and privileges."
        ViewOrganizationData "view.organizationdata" "See organization data" "Read the organization’s details."
        ViewTasks "view.tasks" "Open Tasks" "See what is waiting for their decision."
    }
    Boards {
        ViewBoards "view.boards" "View boards" "Open the teamspaces, folders and boards shared with them."
        EditBoards "edit.boards" "Edit boards" "Create, change and share where they are at least Editor."
        ManageTeamspaces "manage.teamspaces" "Manage all teamspaces" "Create teamspaces, and be Admin on every one."
        EditShapes "edit.shapes" "Edit shapes" "Define shapes, fields and relationship styles. Opens no board."
    }
    Items {
        ViewBrowse "view.browse" "Browse items" "Open and search the list of items."
        ViewItemDetails "view.itemdetails" "See item details" "Open one item, with its fields and dependencies."
        ViewItemEditor "view.itemeditor" "Open the item form" "Open the form in which an item is edited."
        ViewCatalog "view.catalog" "Open the catalog" "Read committed items by category."
        CreateItems "create.items" "Create items" "Propose new items."
        EditItems "edit.items" "Edit items" "Propose changes to items, and new and deleted ones."
        DeleteItems "delete.items" "Delete items" "Propose that items be deleted."
        CopyItems "copy.items" "Copy items" "Propose copies of items."
        MassUpdateItems "massupdate.items" "Update many items" "Propose one change to many items at once."
        ViewUpload "view.upload" "Open item upload" "Open the screen for uploading spreadsheets of items."
        ImportItems "import.items" "Import items" "Propose the items in an uploaded file."
        ViewExports "view.exports" "Export items" "Download items as a file."
        ViewExportTemplates "view.exportTemplates" "Use export templates" "Save and reuse sets of export columns."
        AuditItems "audit.items" "See item history" "See who changed an item, and when."
    }
    Repository {
        PublishItems "publish.items" "Commit changes" "Write proposed changes to the repository."
        ApproveBoards "approve.boards" "Approve changes" "Approve or reject the changes that others submit."
    }
    Administration {
        ViewUserManagement "view.usermanagement" "Manage members" "Invite and remove people, and assign their roles."
        ViewDataModelCustomization "view.datamodelcustomization" "Edit roles" "Define roles and custom privileges."
        ViewDataModelExchange "view.datamodelexchange" "Download the data model" "Download roles, privileges and shapes."
        ViewAdminUpload "view.adminupload" "Upload the data model" "Replace roles, privileges and shapes from a file."
        ViewAdminSettings "view.adminsettings" "Change settings" "Edit the organization’s data and settings."
        ViewBilling "view.billing" "Manage the plan" "See seats and prices, and change the plan."
        ViewMonitoring "view.monitoring" "Open Monitoring" "Read the audit log, the mail queue and commit runs."
        ViewCommunicationChannels "view.communicationchannels" "Manage connections" "Set up ServiceNow, API tokens and single sign-on."
    }
    OtherApplications {
        ViewAssetFolders "view.assetfolders" "Asset folders" "Open asset folders in a connected application."
        ViewBuyerPortal "view.buyerportal" "Buyer portal" "Open the buyer portal in a connected application."
        ViewContacts "view.contacts" "Contacts" "Open contacts in a connected application."
        ViewRequestsForInformation "view.requestsforinformation" "Requests for information" "Open requests for information in a connected application."
        ViewShoppingCart "view.shoppingcart" "Shopping cart" "Open the shopping cart in a connected application."
    }
}

impl Privilege {
    /// Every privilege that comes with this one, directly or in turn.
    pub fn implies(self) -> &'static [Self] {
        match self {
            Self::EditItems => &[Self::CreateItems, Self::DeleteItems, Self::ViewItemEditor],
            Self::ManageTeamspaces => &[Self::EditBoards, Self::ViewBoards],
            Self::EditBoards | Self::ApproveBoards => &[Self::ViewBoards],
            _ => &[],
        }
    }

    /// The privileges that an invitation must never bring.
    pub fn is_administrative(self) -> bool {
        self == Self::ManageTeamspaces || self.area() == Area::Administration
    }
}

impl fmt::Display for Privilege {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "“{}” ({})", self.label(), self.key())
    }
}
