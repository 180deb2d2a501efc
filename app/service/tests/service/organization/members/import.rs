//! People from directories' exports, with their access.

use wardroom_service::{groups, invitations, sharing, tasks};

use crate::fixtures::sheets::*;

fn creating_groups() -> Reading {
    Reading { create_groups: true, ..Reading::default() }
}

#[tokio::test]
async fn each_directorys_export_is_read_as_it_is() {
    let (_cast, admin) = Cast::nord(Backend::Sqlite).await;
    let preview = async |file: Vec<u8>| members::import(&admin, file, true).await.unwrap();
    for file in ["m-google.csv", "m-m365.csv", "m-ad-upn.csv", "m-no-header.csv", "m-entra-blank-mail.csv"] {
        assert_eq!(
            outcomes(&preview(sample_file(file)).await),
            "ada@nord.example invited, bo@nord.example invited",
            "{file}"
        );
    }
    assert_eq!(
        results(&preview(sample_file("m-entra-disabled.csv")).await),
        [
            "ada@nord.example invited: Joins as Editor.",
            "left@nord.example skipped: This account is disabled: “accountEnabled” is “False”."
        ]
    );

    // In each file, a@ should be invited and b@ should not.
    let layouts = [
        "userPrincipalName,mail,state,alternateEmailAddress,accountEnabled\na_x.example#EXT#@t.onmicrosoft.com,a@x.example,Hesse,c@y.example,True\nb@x.example,,,,False",
        "version:v1.0\nName [displayName] Required,User name [userPrincipalName] Required,Block sign in (Yes/No) [accountEnabled] Required\nA,a@x.example,No\nExample: Chris Green,b@x.example,No",
        "Block credential,Proxy addresses,Soft deletion time stamp,User principal name\nFalse,smtp:c@x.example+SMTP:a@x.example,,a_x#EXT#@t.example\nFalse,,2031-03-27 10:00:00Z,b@x.example",
        "Anzeigename;Benutzerprinzipalname;Anmeldeinformationen blockieren\nA;a@x.example;Falsch\nB;b@x.example;Wahr",
        "Email Address [Required],Status [READ ONLY],Recovery Email,New Status [UPLOAD ONLY]\na@x.example,Active,c@y.example,\nb@x.example,Suspended,,",
        "primaryEmail,name.fullName,suspended\na@x.example,A,False\nb@x.example,B,True",
        "User,Login,Status,Last Login\nA,a@x.example,PASSWORD_EXPIRED,\nB,b@x.example,DEPROVISIONED,",
        "user.login,user.email,user.secondEmail,user.status\naa@t.example,a@x.example,c@y.example,ACTIVE\nb@x.example,b@x.example,,SUSPENDED",
        "username,email,status,billing-active,fullname\na,a@x.example,Admin,0,A\nb,b@x.example,Bot,0,B",
        "Name,Email,Account type,Deactivated date (UTC)\nA,a@x.example,Member,\nB,b@x.example,Member,\"Feb 19, 2031\"",
        "DN,objectClass,userAccountControl,mail\n\"CN=A,DC=x\",user,66048,a@x.example\n\"CN=B,DC=x\",user,514,b@x.example",
        "Enabled,Name,UserPrincipalName,EmailAddress\nTrue,A,a@corp.local,a@x.example\nFalse,B,b@x.example,",
        "Email,Active\na@x.example,Y\nb@x.example,N",
        "User principal name,Proxy addresses,Employment status\na@t.onmicrosoft.com,SMTP:a@x.example,Active\nb@x.example,,Terminated",
        "Name\tType\tE-Mail Address\nA\tUser\ta@x.example\nB\tSecurity Group - Global\tb@x.example",
        "Kollege,Kontakt,Manager,Status\nA,a@x.example,m@x.example,aktiv\nB,b@x.example,m@x.example,inaktiv",
    ];
    for file in layouts {
        assert_eq!(
            outcomes(&preview(file.into()).await),
            "a@x.example invited, b@x.example skipped",
            "{file}"
        );
    }
    let odd = "name,email,status\nKay,,Active\nBot,x@slack-bots.com,Member\nLu,lu@x.example,Sabbatical\nMo,#N/A,Active\nZoë,u1@nord.example,Deactivated";
    let rows = results(&preview(odd.into()).await);
    let words = [
        "Kay refused: This row has no address",
        "skipped: This account is not a person’s",
        "neither active nor disabled",
        "shows an error",
        "stay so until you suspend them",
    ];
    assert!(rows.iter().zip(words).all(|(row, words)| row.contains(words)), "{rows:#?}");
}

#[apply(on_both_databases!)]
async fn one_upload_brings_people_in_with_their_departments(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    let file = "displayName,mail,department,accountEnabled\nAda Berg,ada@acme.example,\"Research, Development\",True\n\
        Bo,bo@acme.example,Admins,True\nCy,cy@acme.example,Gone,False\nOutsider,outsider@acme.example,\"research,  development\",True";
    let plain = members::import(&admin, file.into(), true).await.unwrap();
    assert!(
        plain.notes.concat().contains("without a group are left out: “Admins” and “Research, Development”.")
    );
    let report = upload_members(&admin, file, creating_groups()).await;
    let expected = [
        "ada@acme.example invited: Joins as Editor, in the group Research, Development.",
        "bo@acme.example invited: Joins as Editor. No group stands for the department “Admins”.",
        "cy@acme.example skipped: This account is disabled: “accountEnabled” is “False”.",
        "outsider@acme.example changed: Gets the group Research, Development.",
    ];
    assert_eq!(results(&report), expected);
    assert!(report.seats.unwrap().starts_with("2 invitations. That takes 2 seats and adds "));
    assert!(groups::list(&admin, &Listing::searching("gone")).await.unwrap().rows.is_empty());

    sharing::share(&admin, cast.node("platform").await, "Research, Development", "editor", "").await.unwrap();
    assert_eq!(
        invitations::welcome(&cast.app, &cast.token("ada@acme.example").await, None).await.unwrap().name,
        "Ada Berg"
    );
    cast.join("ada@acme.example").await;
    assert!(cast.may("ada", "board.edit roadmap").await);
    assert!(!upload_members(&cast.actor("admin").await, file, creating_groups()).await.changes_anything());
}

#[tokio::test]
async fn uploaded_roles_with_end_dates_wait_in_one_task_and_a_later_upload_updates_the_invitation() {
    let cast = Cast::new(Backend::Sqlite).await;
    let admin = cast.actor("admin").await;
    let limited = Reading {
        limited: Some(true),
        role: "Viewer".to_owned(),
        last_day: "2099-01-31".to_owned(),
        ..Reading::default()
    };
    let file = "email,roles,role_ends\nnew@acme.example,viewer; publisher,publisher 2099-01-15\nplain@acme.example,,\nfull@acme.example,editor; viewer,";
    let expected = [
        "new@acme.example invited: Joins as Viewer. Commit User until 15 January 2099 is the intended role. Last day: 31 January 2099.",
        "plain@acme.example invited: Joins as Viewer. Last day: 31 January 2099.",
        "full@acme.example invited: Joins as Editor. Viewer is the intended role. Last day: 31 January 2099.",
    ];
    assert_eq!(results(&upload_members(&admin, file, limited).await), expected);
    assert!(!upload_members(&admin, file, Reading::default()).await.changes_anything());
    let more = upload_members(
        &admin,
        "email,roles,groups\nnew@acme.example,approver,Controlling",
        Reading::default(),
    )
    .await;
    assert_eq!((outcomes(&more), cast.mail().await.len()), ("new@acme.example changed".to_owned(), 3));

    for name in ["new", "full"] {
        cast.join(&address(name)).await;
    }
    tasks::settle_intended_roles(&admin, tasks::ANY_ROLE, 2, true).await.unwrap();
    assert_eq!(
        (cast.roles("new").await, cast.roles("full").await),
        (keys(&["viewer", "publisher", "approver"]), keys(&["editor", "viewer"]))
    );
    assert!(cast.present("acme").await.contains(r#"{"publisher":"2099-01-15T23:59:59Z"}"#));
}

#[apply(on_both_databases!)]
async fn an_upload_sets_end_dates_on_held_roles_and_replace_mode_removes_unlisted_access(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, replacing) = (cast.actor("admin").await, || Reading { replace: true, ..Reading::default() });
    let ending = "email,roles,role_ends\nlead@acme.example,editor,editor 2099-03-03\nviewer@acme.example,,Viewer 03.03.2099\nguest@acme.example,,admin 2099-03-03";
    let rows = results(&upload_members(&admin, ending, Reading::default()).await);
    assert_eq!(
        rows[..2],
        [
            "lead@acme.example changed: Keeps the role Editor until 3 March 2099.",
            "viewer@acme.example changed: Keeps the role Viewer until 3 March 2099."
        ]
    );
    assert!(rows[2].contains("refused: An end is given for the role admin"));
    assert!(!upload_members(&admin, ending, Reading::default()).await.changes_anything());

    let file = "email,roles,groups\ngrouped@acme.example,viewer,Controlling\nlead@acme.example,editor,\nadmin@acme.example,viewer,";
    let report = upload_members(&admin, file, replacing()).await;
    assert_eq!(
        results(&report)[0],
        "grouped@acme.example changed: Gets the role Viewer. Loses the group Editors."
    );
    assert_eq!(
        outcomes(&report),
        "grouped@acme.example changed, lead@acme.example unchanged, admin@acme.example refused"
    );
    assert!(effects(&report.effects)[0].contains("-Edit"));
    let only_groups = upload_members(&admin, "email,groups\ngrouped@acme.example,", replacing()).await;
    assert_eq!(results(&only_groups), ["grouped@acme.example changed: Loses the group Controlling."]);
    assert_eq!(cast.roles("grouped").await, ["viewer"]);
    let above =
        upload_members(&cast.actor("hr").await, "email,roles\ncommitter@acme.example,", replacing()).await;
    assert!(results(&above)[0].contains("holds more than you do"));
}

#[tokio::test]
async fn an_upload_says_what_an_expired_invitation_carries_and_brings_back_nobody_who_is_disabled() {
    let cast = Cast::new(Backend::Sqlite).await;
    let (admin, replacing) = (cast.actor("admin").await, || Reading { replace: true, ..Reading::default() });
    let offer = invitations::Offer {
        role: "viewer",
        limited: Some(true),
        groups: "Viewers",
        place: "roadmap",
        ..Default::default()
    };
    invitations::invite_with(&admin, "late@x.example", offer).await.unwrap();
    invitations::invite(&admin, "new@acme.example", "admin").await.unwrap();
    cast.join("new@acme.example").await;
    members::set_last_day(&admin, cast.id("lead").await, &cast.date_in(1)).await.unwrap();
    cast.wait_days(8);

    let admin = cast.actor("admin").await;
    let file = "email,groups,status,last_day\nlate@x.example,Controlling,,\nlead@acme.example,,disabled,";
    let expected = [
        "late@x.example invited: Their earlier invitation has expired. Joins as Viewer, in the group Controlling, with 1 share.",
        "lead@acme.example unchanged: Is a member, with everything listed.",
    ];
    assert_eq!(results(&upload_members(&admin, file, replacing()).await), expected);
    assert!(!cast.may("lead", "view.dashboard").await);
    upload_members(&admin, "email,roles\nnew@acme.example,viewer", replacing()).await;
    assert!(tasks::list(&admin, &Listing::default()).await.unwrap().rows.is_empty());
}

#[tokio::test]
async fn replace_mode_dismisses_pending_role_tasks_even_if_nothing_else_differs() {
    let cast = Cast::new(Backend::Sqlite).await;
    let admin = cast.actor("admin").await;
    invitations::invite(&admin, "new@acme.example", "admin").await.unwrap();
    cast.join("new@acme.example").await;
    let file = "email,roles\nnew@acme.example,editor";
    let report = upload_members(&admin, file, Reading { replace: true, ..Reading::default() }).await;
    assert_eq!(
        results(&report),
        ["new@acme.example changed: What waits for them in Tasks, and is not listed, is dismissed."]
    );
    assert!(tasks::list(&admin, &Listing::default()).await.unwrap().rows.is_empty());
}

#[tokio::test]
async fn a_user_managers_saved_column_match_is_not_applied_to_an_admins_upload() {
    let cast = Cast::new(Backend::Sqlite).await;
    let (hr, admin) = (cast.actor("hr").await, cast.actor("admin").await);
    let file = "email,Title\noutsider@acme.example,Clerk";
    let said = |role| matching(Reading::default(), &[("Title", "role")], &[("role", "Clerk", role)]);
    assert_eq!(outcomes(&upload_members(&hr, file, said("admin")).await), "outsider@acme.example refused");
    assert_eq!(
        outcomes(&upload_members(&admin, file, Reading::default()).await),
        "outsider@acme.example unchanged"
    );
    upload_members(&admin, file, said("reviewer")).await;
    let next = upload_members(&admin, "Title,email\nClerk,guest@acme.example", Reading::default()).await;
    assert_eq!(results(&next), ["guest@acme.example changed: Gets the role Reviewer."]);
}

#[apply(on_both_databases!)]
async fn the_browser_matches_columns_and_creates_groups_before_it_applies(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    let file = "Home,Office,groups\na@y.example,a@x.example,Sales\nb@y.example,b@x.example,Sales";
    let id = uploads::try_out(&admin, UploadKind::Members, "staff.csv", file.into()).await.unwrap();
    let page = async || uploads::page(&admin, id, &Listing::default()).await.unwrap();
    let form = page().await.reading.unwrap();
    assert!(form.obstacle.is_some() && page().await.digest.is_none());
    let said = Reading { columns: keys(&["", "email", "groups"]), ..form.reading };
    uploads::read_again(&admin, id, said.clone(), true).await.unwrap();
    assert_eq!(page().await.reading.unwrap().values[0].rows, 2);
    uploads::read_again(&admin, id, Reading { create_groups: true, ..said }, true).await.unwrap();
    assert!(apply_upload(&admin, id).await.unwrap());
    let invited = invitations::list(&admin, &Listing::default()).await.unwrap().rows;
    assert_eq!(
        (&*invited[0].email, &*invited[0].terms),
        ("a@x.example", "Joins as Editor, in the group Sales.")
    );
}
