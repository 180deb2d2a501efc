//! What a set of privileges lets someone do, in everyday words.

use super::{
    Area,
    Privilege::{self, *},
    PrivilegeInfo,
};
use crate::text;

/// The areas, starting with those that say most about a person's work.
pub const AREAS_BY_WEIGHT: [Area; 7] = [
    Area::Administration,
    Area::Boards,
    Area::Items,
    Area::Repository,
    Area::Custom,
    Area::OtherApplications,
    Area::Everyday,
];

/// What `held` allows in one area, as sentences about `who`. Empty if it has no privilege there.
pub fn abilities(who: &str, area: Area, held: &[PrivilegeInfo]) -> String {
    let has = |privilege: Privilege| held.iter().any(|info| info.key == privilege.key());
    let among = |phrases: &[(Privilege, &str)]| -> Vec<String> {
        phrases
            .iter()
            .filter(|(privilege, _)| has(*privilege))
            .map(|(_, phrase)| (*phrase).to_owned())
            .collect()
    };
    let around = |before: &str, words: Vec<String>, after: &str| {
        (!words.is_empty()).then(|| format!("{before}{}{after}", text::some_of(&words, 8, "and")))
    };
    let all = |phrases: &[(Privilege, &str)]| around("", among(phrases), "");
    let first = |phrases: &[(Privilege, &str)]| among(phrases).into_iter().next();
    let labels =
        || held.iter().filter(|info| info.area == area).map(|info| format!("“{}”", info.label)).collect();
    let deeds = match area {
        Area::Administration => [all(ADMINISTERING), None],
        Area::Boards => [first(ON_BOARDS), all(&[(EditShapes, "define shapes and their fields")])],
        Area::Items => [all(READING), around("propose to ", among(PROPOSING), " items")],
        Area::Repository => {
            let commit = match has(EditBoards) {
                true => "commit changes to the repository",
                false => "commit changes, but only once a role also gives “Edit boards”",
            };
            [
                all(&[(PublishItems, commit)]),
                all(&[(ApproveBoards, "approve or reject the changes that others submit")]),
            ]
        }
        Area::Custom | Area::OtherApplications => {
            [around("use ", labels(), " in connected applications"), None]
        }
        Area::Everyday => [around("open ", among(SCREENS), ""), None],
    };
    match deeds {
        [Some(one), Some(other)] => format!("{who} can {one}. {who} can also {other}."),
        [Some(only), None] | [None, Some(only)] => format!("{who} can {only}."),
        [None, None] => around(&format!("{who} can use "), labels(), ".").unwrap_or_default(),
    }
}

/// The sentences of all areas but the everyday screens, unless those are all that there is.
pub fn main_abilities(who: &str, held: &[PrivilegeInfo]) -> Vec<String> {
    let of = |areas: &[Area]| -> Vec<String> {
        areas.iter().map(|&area| abilities(who, area, held)).filter(|words| !words.is_empty()).collect()
    };
    Some(of(&AREAS_BY_WEIGHT[..5])).filter(|main| !main.is_empty()).unwrap_or_else(|| of(&AREAS_BY_WEIGHT))
}

const ADMINISTERING: &[(Privilege, &str)] = &[
    (ViewUserManagement, "invite and manage members"),
    (ViewDataModelCustomization, "edit roles"),
    (ViewAdminSettings, "change the settings"),
    (ViewBilling, "choose the plan"),
    (ViewMonitoring, "read the audit log"),
    (ViewCommunicationChannels, "connect other systems"),
    (ViewDataModelExchange, "download the data model"),
    (ViewAdminUpload, "replace the data model"),
];

/// Each includes those after it.
const ON_BOARDS: &[(Privilege, &str)] = &[
    (ManageTeamspaces, "create teamspaces, and open, edit and share everything in every one"),
    (EditBoards, "open shared boards, and create and edit boards wherever a share says Editor"),
    (ViewBoards, "open and read shared boards"),
];

const READING: &[(Privilege, &str)] = &[
    (ViewBrowse, "browse items"),
    (ViewItemDetails, "open an item’s details"),
    (AuditItems, "see an item’s history"),
    (ViewCatalog, "read the catalog"),
    (ViewExports, "export items"),
];

const PROPOSING: &[(Privilege, &str)] = &[
    (CreateItems, "create"),
    (EditItems, "change"),
    (MassUpdateItems, "bulk-edit"),
    (CopyItems, "copy"),
    (DeleteItems, "delete"),
    (ImportItems, "import"),
];

const SCREENS: &[(Privilege, &str)] = &[
    (ViewDashboard, "Home"),
    (ViewTasks, "Tasks"),
    (ViewUserDetails, "My profile"),
    (ViewOrganizationData, "the organization’s details"),
];

#[cfg(test)]
mod tests {
    use super::*;

    fn of(privileges: &[Privilege]) -> Vec<String> {
        main_abilities("You", &privileges.iter().map(|&it| it.into()).collect::<Vec<_>>())
    }

    #[test]
    fn every_privilege_has_words() {
        for &privilege in Privilege::ALL {
            assert_eq!(of(&[privilege]).len(), 1, "{privilege}");
        }
    }

    #[test]
    fn the_sentences_claim_no_more_than_the_privileges_give() {
        assert_eq!(of(&[ViewBoards, ViewDashboard]), ["You can open and read shared boards."]);
        assert_eq!(
            of(&[ViewBrowse, CreateItems, CopyItems, PublishItems]),
            [
                "You can browse items. You can also propose to create and copy items.",
                "You can commit changes, but only once a role also gives “Edit boards”."
            ]
        );
    }
}
