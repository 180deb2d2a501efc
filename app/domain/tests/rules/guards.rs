use wardroom_domain::{
    Problem,
    access::{MemberFacts, Policy, Subject},
    guards::*,
    privileges::{Privilege, PrivilegeSet},
    roles::RoleBook,
    sharing::{Grantee, Level, Share},
};

use crate::facts::*;

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Problem>, words: &str) {
    let message = result.unwrap_err().message;
    assert!(message.contains(words), "“{message}” should contain “{words}”");
}

fn edited(key: &str, edit: impl FnOnce(&mut wardroom_domain::roles::Role)) -> RoleBook {
    let mut book = policy().roles;
    let mut role = book.get(key).unwrap().clone();
    edit(&mut role);
    book.put(role);
    book
}

fn gaining(key: &str, privilege: &str) -> RoleBook {
    edited(key, |role| role.privileges.add(&PrivilegeSet::from_keys([privilege])))
}

#[test]
fn an_organization_must_keep_an_active_admin_without_an_end_time() {
    let temporary = Subject::new(facts(ME, &[("admin", Some(in_days(900)))]), &policy());
    let suspended = Subject::new(MemberFacts { suspended: true, ..facts(ME, &[("admin", None)]) }, &policy());
    assert_refused(keep_an_admin([&temporary, &suspended, &me(&["hr"])]), "must keep an active admin");
    assert_eq!(keep_an_admin([&temporary, &me(&["admin"])]), Ok(()));
}

#[test]
fn admin_keeps_its_two_privileges_and_never_gains_commit_or_approval() {
    assert_eq!(check_roles(&policy().roles), Ok(()));
    for kept in ["view.usermanagement", "view.datamodelcustomization"] {
        let book = edited("admin", |role| {
            role.privileges = role.privileges.without(&PrivilegeSet::from_keys([kept]))
        });
        assert_refused(check_roles(&book), "Admin cannot lose");
    }
    for role in ["admin", "editor", "viewer"] {
        for never in ["publish.items", "approve.boards"] {
            assert_refused(check_roles(&gaining(role, never)), "Admin cannot gain");
        }
    }
    assert_refused(
        check_roles(&edited("admin", |role| role.includes.push("approver".into()))),
        "by including Approval User",
    );
}

#[test]
fn editor_gains_no_administrative_privilege_even_through_a_role_it_includes() {
    let administrative = "manage.teamspaces view.usermanagement view.datamodelcustomization view.datamodelexchange \
                          view.adminupload view.adminsettings view.billing view.communicationchannels view.monitoring";
    for privilege in administrative.split_whitespace() {
        assert_refused(check_roles(&gaining("editor", privilege)), "Editor cannot gain");
        assert_refused(check_roles(&gaining("viewer", privilege)), "by including Viewer");
    }
    assert_eq!(Privilege::ALL.iter().filter(|privilege| privilege.is_administrative()).count(), 9);
}

#[test]
fn the_role_editor_locks_exactly_the_privileges_that_the_guards_would_refuse() {
    let book = policy().roles;
    for role in book.roles() {
        for &privilege in Privilege::ALL {
            let one = PrivilegeSet::from_iter([privilege]);
            let toggled = edited(&role.key, |role| match role.privileges.contains(privilege) {
                true => role.privileges = role.privileges.without(&one),
                false => role.privileges.add(&one),
            });
            let locked = privilege_lock(&book, &role.key, privilege).is_some();
            assert_eq!(locked, check_roles(&toggled).is_err(), "{} {privilege}", role.key);
        }
    }
}

#[test]
fn admin_and_editor_cannot_be_deleted() {
    for key in ["admin", "editor"] {
        let mut book = policy().roles;
        book.remove(key, None);
        assert_refused(check_roles(&book), "cannot be deleted");
    }
}

#[test]
fn roles_refer_to_nothing_unknown_and_form_no_cycle() {
    assert_refused(
        check_roles(&edited("reviewer", |role| role.includes.push("reviewer".into()))),
        "include itself.",
    );
    assert_refused(
        check_roles(&edited("viewer", |role| role.includes.push("approver".into()))),
        "include itself through",
    );
    assert_refused(
        check_roles(&edited("viewer", |role| role.includes.push("ghost".into()))),
        "no role “ghost”",
    );
    assert_refused(check_roles(&gaining("viewer", "launch.rockets")), "no such privilege");
}

#[test]
fn only_an_admin_hands_out_what_they_do_not_hold() {
    let (book, hr) = (policy().roles, me(&["hr"]));
    assert_eq!(may_hand_out(&me(&["admin"]), &book, "publisher", NOW), Ok(()));
    assert_eq!(may_hand_out(&hr, &book, "viewer", NOW), Ok(()));
    assert_refused(may_hand_out(&hr, &book, "publisher", NOW), "You lack “Commit changes”");
    assert_refused(
        may_define_roles(&hr, &book, &gaining("hr", "view.billing"), NOW),
        "You lack “Manage the plan”",
    );
    assert_eq!(may_define_roles(&hr, &book, &gaining("reviewer", "view.browse"), NOW), Ok(()));
    let renamed = edited("admin", |role| role.name = "Guest".to_owned());
    assert_refused(may_define_roles(&hr, &book, &renamed, NOW), "gives more than you hold");
}

#[test]
fn holding_all_of_admins_privileges_does_not_make_one_able_to_hand_out_admin() {
    let mut policy = policy();
    let everything: Vec<String> = policy.roles.privileges("admin").keys().map(str::to_owned).collect();
    policy.roles.put(role("twin", &[], &everything.iter().map(String::as_str).collect::<Vec<_>>()));
    let twin = Subject::new(facts(ME, &[("twin", None)]), &policy);
    assert_refused(may_hand_out(&twin, &policy.roles, "admin", NOW), "Only an admin");
    let mut after = policy.roles.clone();
    after.put(role("twin", &["admin"], &[]));
    assert_refused(may_define_roles(&twin, &policy.roles, &after, NOW), "Only an admin");
    assert_refused(may_touch_member(&twin, &member(OTHER, &["admin"]), "Bo", NOW), "Only an admin");
}

#[test]
fn nobody_but_an_admin_changes_a_member_who_holds_more_even_a_suspended_one() {
    let suspended =
        Subject::new(MemberFacts { suspended: true, ..facts(OTHER, &[("publisher", None)]) }, &policy());
    assert_refused(may_change_member(&me(&["hr"]), "Bo", &suspended, None, NOW), "holds more than you do");
    assert_eq!(may_change_member(&me(&["hr"]), "Bo", &member(OTHER, &["editor"]), None, NOW), Ok(()));
    assert_eq!(may_change_member(&me(&["admin"]), "Bo", &suspended, None, NOW), Ok(()));
}

#[test]
fn nobody_gains_a_withheld_privilege_by_dropping_their_own_manager_role() {
    let mut strict = Policy { strict_separation: true, ..policy() };
    strict.roles.put(role("manager", &[], &["manage.teamspaces"]));
    let before = Subject::new(facts(ME, &[("hr", None), ("publisher", None), ("manager", None)]), &strict);
    let after = Subject::new(facts(ME, &[("hr", None), ("publisher", None)]), &strict);
    assert_refused(may_change_member(&before, "Me", &before, Some(&after), NOW), "You lack “Commit changes”");
}

#[test]
fn a_user_manager_cannot_prolong_their_own_roles() {
    let temporary = Subject::new(facts(ME, &[("hr", Some(in_days(3)))]), &policy());
    assert_refused(
        may_change_member(&temporary, "Me", &temporary, Some(&me(&["hr"])), NOW),
        "cannot prolong",
    );
}

#[test]
fn nobody_shares_above_their_own_level() {
    let to_other = |level| Share { grantee: Grantee::Member(OTHER), level, ends: None };
    let (editor, path) = (me(&["editor"]), path(&[(0, to_me(Level::Editor))]));
    assert_eq!(share_end(&editor, &path, &to_other(Level::Editor), NOW), Ok(None));
    assert_refused(share_end(&editor, &path[..1], &to_other(Level::Admin), NOW), "more than you have");
    assert_refused(share_end(&me(&["viewer"]), &path, &to_other(Level::Editor), NOW), "more than you have");
    assert_refused(
        share_end(&me(&["admin"]), &path, &to_other(Level::Admin), NOW),
        "Admin is given on a teamspace",
    );
}

#[test]
fn a_share_cannot_outlast_the_share_or_the_role_of_whoever_gives_it() {
    let noon = in_days(3).plus(-43_199);
    let by_share = (me(&["editor"]), path(&[(0, Share { ends: Some(noon), ..to_me(Level::Editor) })]));
    let by_role = (Subject::new(facts(ME, &[("admin", Some(noon)), ("editor", None)]), &policy()), path(&[]));
    for (giver, path) in [by_share, by_role] {
        for grantee in [Grantee::Member(OTHER), Grantee::Group(CONTROLLING)] {
            let until = |ends| share_end(&giver, &path, &Share { grantee, level: Level::Editor, ends }, NOW);
            assert_refused(until(None), "cannot outlast");
            assert_refused(until(Some(in_days(4))), "ends on 3 March 2031, 12:00 UTC");
            assert_eq!(until(Some(in_days(3))), Ok(Some(noon)));
            assert_eq!(until(Some(in_days(2))), Ok(Some(in_days(2))));
        }
    }
}

#[test]
fn sharing_with_oneself_can_only_narrow() {
    let editor = me(&["editor"]);
    let inherited = path(&[(0, to_me(Level::Editor))]);
    assert_refused(share_end(&editor, &inherited, &to_me(Level::Editor), NOW), "sharing with yourself");
    assert_eq!(share_end(&editor, &path(&[(2, to_me(Level::Editor))]), &to_me(Level::Viewer), NOW), Ok(None));
}

#[test]
fn nobody_approves_what_they_made_or_submitted() {
    assert_refused(may_approve(ME, ME, &[OTHER]), "made or submitted");
    assert_refused(may_approve(ME, OTHER, &[OTHER, ME]), "made or submitted");
    assert_eq!(may_approve(ME, OTHER, &[OTHER]), Ok(()));
}

#[test]
fn on_random_books_what_a_role_gives_and_may_include_agrees_with_walking_and_trying() {
    let mut random = fastrand::Rng::with_seed(14);
    let (mut book, mut refused) = (RoleBook::with_defaults(), 0);
    let keys: Vec<String> = book.roles().iter().map(|role| role.key.clone()).collect();
    for _ in 0..300 {
        let [key, other] = [(); 2].map(|()| &keys[random.usize(..keys.len())]);
        let (mut tried, mut role) = (book.clone(), book.get(key).unwrap().clone());
        role.includes.push(other.clone());
        tried.put(role);
        for key in &keys {
            let mut walked = PrivilegeSet::default();
            tried.reach(key).iter().for_each(|reached| walked.add(&reached.privileges));
            assert_eq!(tried.privileges(key), walked.with_implied());
        }
        assert_eq!(may_include(&book, key, other), check_roles(&tried).is_ok(), "{key} with {other}");
        match check_roles(&tried) {
            Ok(()) => book = tried,
            Err(_) => refused += 1,
        }
    }
    assert!((30..270).contains(&refused), "{refused}");
}
