//! An organization is a tenant: members, roles and nodes each belong to exactly one.

use serde::{Deserialize, Serialize};

use crate::{Problem, accounts::AccountSummary, person::Person, privileges::Privilege, text};
pub use crate::{accounts::OrganizationRef, released::organizations::*};

pub const SLUG_LIMIT: usize = 63;
/// How long a deleted organization can be restored.
pub const DELETION_DAYS: i64 = 30;

/// Whether `slug` can name an organization in URLs and commands.
pub fn check_slug(field: &str, slug: &str) -> Result<(), Problem> {
    let sound = slug.len() <= SLUG_LIMIT
        && slug.starts_with(|c: char| c.is_ascii_alphanumeric())
        && slug.chars().all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || c == '-');
    if sound {
        return Ok(());
    }
    Err(Problem::invalid(
        field,
        format!(
            "{} is not a slug. A slug has up to {SLUG_LIMIT} lower-case letters, digits and hyphens.",
            text::quoted(slug)
        ),
    ))
}

/// The entries of the sidebar.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Screen {
    Home,
    Teamspaces,
    Items,
    Catalog,
    Upload,
    Exports,
    Changes,
    Shapes,
    Tasks,
    Profile,
    Organization,
    Members,
    Roles,
    DataModel,
    Access,
    Connections,
    Monitoring,
    Plan,
    Settings,
}

impl Screen {
    pub const ALL: &[Self] = &[
        Self::Home,
        Self::Teamspaces,
        Self::Items,
        Self::Catalog,
        Self::Upload,
        Self::Exports,
        Self::Changes,
        Self::Shapes,
        Self::Profile,
        Self::Tasks,
        Self::Organization,
        Self::Members,
        Self::Roles,
        Self::Access,
        Self::DataModel,
        Self::Connections,
        Self::Monitoring,
        Self::Plan,
        Self::Settings,
    ];

    /// Any one of these opens the screen.
    pub fn privileges(self) -> &'static [Privilege] {
        match self {
            Self::Home => &[Privilege::ViewDashboard],
            Self::Teamspaces => &[Privilege::ViewBoards],
            Self::Items => &[Privilege::ViewBrowse],
            Self::Catalog => &[Privilege::ViewCatalog],
            Self::Upload => &[Privilege::ViewUpload],
            Self::Exports => &[Privilege::ViewExports, Privilege::ViewExportTemplates],
            Self::Changes => &[
                Privilege::EditBoards,
                Privilege::ApproveBoards,
                Privilege::CreateItems,
                Privilege::DeleteItems,
                Privilege::CopyItems,
                Privilege::ImportItems,
                Privilege::MassUpdateItems,
            ],
            Self::Shapes => &[Privilege::EditShapes],
            Self::Tasks => &[Privilege::ViewTasks],
            Self::Profile => &[Privilege::ViewUserDetails],
            Self::Organization => &[Privilege::ViewOrganizationData],
            Self::Members | Self::Access => &[Privilege::ViewUserManagement],
            Self::Connections => &[Privilege::ViewCommunicationChannels],
            Self::Monitoring => &[Privilege::ViewMonitoring],
            Self::Roles => &[Privilege::ViewDataModelCustomization],
            Self::DataModel => &[Privilege::ViewDataModelExchange, Privilege::ViewAdminUpload],
            Self::Plan => &[Privilege::ViewBilling],
            Self::Settings => &[Privilege::ViewAdminSettings],
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Home => "Home",
            Self::Teamspaces => "Teamspaces",
            Self::Items => "Items",
            Self::Catalog => "Catalog",
            Self::Upload => "Upload items",
            Self::Exports => "Export items",
            Self::Changes => "Changes",
            Self::Shapes => "Shapes",
            Self::Tasks => "Tasks",
            Self::Profile => "My profile",
            Self::Organization => "Organization",
            Self::Members => "Members",
            Self::Roles => "Roles",
            Self::DataModel => "Data model",
            Self::Access => "Access",
            Self::Connections => "Connections",
            Self::Monitoring => "Monitoring",
            Self::Plan => "Plan",
            Self::Settings => "Settings",
        }
    }

    /// Whether it is in Administration, rather than among the screens for everyday work.
    pub fn is_administrative(self) -> bool {
        self.privileges().iter().all(|privilege| privilege.is_administrative())
    }

    pub fn path(self, slug: &str) -> String {
        use crate::paths;
        match self {
            Self::Home => paths::home(slug),
            Self::Teamspaces => paths::teamspaces(slug),
            Self::Profile => paths::profile(slug),
            Self::Members => paths::members(slug),
            Self::Roles => paths::roles(slug),
            Self::Plan => paths::plan(slug),
            Self::Items => paths::section(slug, "items"),
            Self::Catalog => paths::section(slug, "catalog"),
            Self::Upload => paths::section(slug, "upload"),
            Self::Exports => paths::section(slug, "exports"),
            Self::Changes => paths::section(slug, "changes"),
            Self::Shapes => paths::section(slug, "shapes"),
            Self::Access => paths::section(slug, "access"),
            Self::Monitoring => paths::section(slug, "audit"),
            Self::Connections => paths::section(slug, "connections"),
            Self::Tasks => paths::section(slug, "tasks"),
            Self::Organization => paths::section(slug, "organization"),
            Self::DataModel => paths::section(slug, "data-model"),
            Self::Settings => paths::section(slug, "settings"),
        }
    }
}

/// The data for the layout around every page of an organization.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shell {
    pub organization: OrganizationRef,
    pub plan: String,
    pub account: AccountSummary,
    /// The person has only an SSO sign-in, and is not signed in to their account.
    pub by_pass: bool,
    /// The screens that the member may open.
    pub screens: Vec<Screen>,
    pub tasks: u64,
    /// The member whom a user manager is impersonating with "view as".
    pub viewing_as: Option<Person>,
    /// The member's first few teamspaces.
    #[serde(default)]
    pub teamspaces: Vec<crate::teamspaces::NodeRef>,
    #[serde(default)]
    pub suspended: bool,
    /// Only for those who see the plan.
    #[serde(default)]
    pub payment_trouble: Option<crate::plans::PaymentTrouble>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OrganizationData {
    pub organization: OrganizationRef,
    pub description: String,
    /// An address for questions; may be empty.
    pub contact: String,
    pub created: crate::Timestamp,
    pub plan: String,
    pub strict_separation: bool,
    pub require_second_factor: bool,
    pub admins: Vec<Person>,
    pub can_edit: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SettingsPage {
    pub data: OrganizationData,
    pub members: u64,
    pub members_without_second_factor: u64,
    pub limit_invitations: bool,
    pub can_delete: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DeletedOrganization {
    /// What it is restored by. Several may have had one slug.
    pub key: String,
    pub organization: OrganizationRef,
    pub erased: crate::Timestamp,
}

/// What a member sees at an organization's root URL.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Landing {
    Home(Box<Home>),
    /// The member's roles do not open Home, so they are sent to this screen.
    Elsewhere(Screen),
    NoScreen {
        suspended: bool,
        ask: Vec<Person>,
    },
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Home {
    pub member_name: String,
    pub organization_name: String,
    /// Absent if the member's roles do not open teamspaces.
    pub reach: Option<crate::teamspaces::Reach>,
    /// The boards that the member opened last.
    pub recent: Vec<crate::teamspaces::NodeRow>,
    /// The steps of setting up that are open to the member, and whether each is done.
    pub steps: Vec<(SetupStep, bool)>,
    /// What waits for the member, or on their behalf.
    #[serde(default)]
    pub waiting: Vec<LinkRow>,
    /// The member's roles and groups, in words.
    #[serde(default)]
    pub standing: String,
    /// Whom to ask for a share, if the member has none.
    #[serde(default)]
    pub ask: Vec<Person>,
}

/// A line that leads to a page.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LinkRow {
    pub name: String,
    pub detail: String,
    pub href: String,
}

impl LinkRow {
    pub fn new(name: impl Into<String>, detail: impl Into<String>, href: String) -> Self {
        Self { name: name.into(), detail: detail.into(), href }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum SetupStep {
    ChoosePlan,
    Invite,
    CreateTeamspace,
    ConfirmAddress,
    DrawBoard,
    AppointApprover,
}
