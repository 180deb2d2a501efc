use wardroom_domain::{
    NodeId,
    access::{Action, MemberFacts, Permission, Policy, Subject, access, decide, decide_move},
    privileges::Privilege,
    sharing::{Grantee, Level, NodeFacts, Share},
};

use crate::facts::*;

fn level(subject: &Subject, path: &[NodeFacts]) -> Option<Level> {
    access(subject, path, NOW).and_then(|access| access.level)
}

#[test]
fn alias_keys_of_roles_and_privileges_are_accepted() {
    let editor = me(&["x_inpi_yd.editor"]);
    for key in ["view.export", "view.exports", "view_dashboard"] {
        assert!(decide(&editor, Permission::from_key(key), &[], NOW).is_allowed(), "{key}");
    }
    assert!(decide(&me(&["x_inpi_yd.publish"]), Privilege::PublishItems, &[], NOW).is_allowed());
}

#[test]
fn each_privilege_lists_its_transitive_implications() {
    for &privilege in Privilege::ALL {
        for further in privilege.implies().iter().flat_map(|implied| implied.implies()) {
            assert!(privilege.implies().contains(further), "{privilege} should list {further}");
        }
    }
}

#[test]
fn a_role_and_a_share_end_at_their_very_second() {
    let ends = in_days(3);
    let temporary = Subject::new(facts(ME, &[("editor", Some(ends))]), &policy());
    let (lasting, ending) = (
        path(&[(0, to_me(Level::Editor))]),
        path(&[(0, Share { ends: Some(ends), ..to_me(Level::Editor) })]),
    );
    for (subject, path) in [(&temporary, &lasting), (&me(&["editor"]), &ending)] {
        assert!(decide(subject, Action::BoardEdit, path, ends.plus(-1)).is_allowed());
        assert!(!decide(subject, Action::View, path, ends).is_allowed());
    }
}

#[test]
fn owning_a_folder_counts_only_with_editor_access_on_that_folder() {
    let owned = |shares: &[(usize, Share)]| {
        let mut path = path(shares);
        path[1].owner = ME;
        path
    };
    let editor = me(&["editor"]);
    assert_eq!(level(&editor, &owned(&[])), None);
    assert_eq!(level(&editor, &owned(&[(0, to_me(Level::Viewer))])), Some(Level::Viewer));
    assert_eq!(level(&editor, &owned(&[(2, to_me(Level::Editor))])), Some(Level::Editor));
    assert_eq!(level(&editor, &owned(&[(0, to_me(Level::Editor))])), Some(Level::Admin));
    assert_eq!(level(&editor, &owned(&[(0, to_me(Level::Editor))])[..1]), Some(Level::Editor));
    assert_eq!(level(&me(&["viewer"]), &owned(&[(0, to_me(Level::Editor))])), Some(Level::Viewer));
}

#[test]
fn strict_separation_withholds_commit_and_approval_from_managers_only() {
    let strict = Policy { strict_separation: true, ..policy() };
    let with =
        |base| Subject::new(facts(ME, &[(base, None), ("publisher", None), ("approver", None)]), &strict);
    let shared = path(&[(0, to_me(Level::Editor))]);
    for action in [Action::BoardCommit, Action::BoardApprove] {
        assert!(decide(&with("editor"), action, &shared, NOW).is_allowed());
        let admin = with("admin");
        let decision = decide(&admin, action, &shared, NOW);
        assert!(!decision.is_allowed());
        assert!(decision.to_string().starts_with("Strict separation withholds"));
    }
    assert!(!with("admin").privileges(NOW).contains(Privilege::PublishItems));
}

#[test]
fn a_suspended_member_has_nothing() {
    let suspended = Subject::new(MemberFacts { suspended: true, ..facts(ME, &[("admin", None)]) }, &policy());
    assert!(suspended.privileges(NOW).is_empty());
    assert_eq!(level(&suspended, &path(&[(0, to_me(Level::Admin))])), None);
}

#[test]
fn anything_on_the_wrong_kind_of_node_is_denied_even_to_an_admin() {
    let (admin, path) = (me(&["admin"]), path(&[]));
    assert!(!decide(&admin, Action::BoardEdit, &path[..2], NOW).is_allowed());
    assert!(!decide(&admin, Action::FolderCreate, &path, NOW).is_allowed());
    assert!(!decide(&admin, Action::TeamspaceCreate, &path[..1], NOW).is_allowed());
    assert!(!decide(&admin, Action::View, &[], NOW).is_allowed());
    assert!(!decide(&admin, Privilege::ViewBilling, &path, NOW).is_allowed());
    assert!(!decide(&admin, Permission::from_key("launch.rockets"), &[], NOW).is_allowed());
}

#[test]
fn moving_needs_delete_at_the_source_create_at_the_target_and_share_for_a_folder() {
    let editor = me(&["editor"]);
    let elsewhere = |level| {
        let mut teamspace = path(&[(0, to_me(level))]).remove(0);
        teamspace.id = NodeId(uuid::Uuid::from_u128(99));
        [teamspace]
    };
    let (as_editor, as_admin) = (path(&[(0, to_me(Level::Editor))]), path(&[(0, to_me(Level::Admin))]));
    let may = |from: &[NodeFacts], to: &[NodeFacts]| decide_move(&editor, from, to, NOW).is_allowed();
    assert!(may(&as_editor, &elsewhere(Level::Editor)));
    assert!(!may(&as_editor, &elsewhere(Level::Viewer)));
    assert!(!may(&path(&[(2, to_me(Level::Editor))]), &elsewhere(Level::Editor)));
    assert!(!may(&as_editor[..2], &elsewhere(Level::Editor)));
    assert!(may(&as_admin[..2], &elsewhere(Level::Editor)));
    assert!(!may(&as_admin[..2], &as_admin[..2]));
    assert!(!may(&as_admin[..1], &elsewhere(Level::Admin)));
}

#[test]
fn a_decisions_reason_names_the_chain_of_grants_in_plain_words() {
    let share = Share { grantee: Grantee::Group(CONTROLLING), level: Level::Editor, ends: Some(in_days(3)) };
    let path = path(&[(0, share)]);
    let chain = "Editor through the group Controlling, shared on the teamspace Finance until 3 March 2031";
    assert_eq!(decide(&me(&["editor"]), Action::BoardEdit, &path, NOW).to_string(), format!("{chain}."));
    assert_eq!(
        decide(&me(&["viewer"]), Action::BoardEdit, &path, NOW).to_string(),
        format!("Needs Editor access. Has: {chain}; only Viewer without “Edit boards” (edit.boards).")
    );
}

#[test]
fn of_two_equal_shares_the_longer_one_is_the_reason() {
    let path =
        path(&[(0, Share { ends: Some(in_days(3)), ..to_me(Level::Editor) }), (2, to_me(Level::Editor))]);
    assert_eq!(
        decide(&me(&["editor"]), Action::View, &path, NOW).to_string(),
        "Editor, shared on the board Ledger."
    );
}
