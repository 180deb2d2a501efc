use wardroom_service::{Actor, accounts, invitations, operating, organizations};

use crate::fixtures::cast::*;

#[apply(on_both_databases!)]
async fn strict_separation_is_previewed_and_only_an_admin_can_lift_it_from_an_admin(backend: Backend) {
    let cast =
        Cast::with(backend, |file| push(&mut file["roles"][1]["privileges"], json!("view.adminsettings")))
            .await;
    let impact =
        cast.preview(organizations::set_strict_separation(&cast.asking("admin", "").await, true)).await;
    assert_eq!(effects(&impact.effects), ["Admin Committer: -Commit changes"]);
    organizations::set_strict_separation(&cast.asking("admin", &impact.digest).await, true).await.unwrap();
    assert!(
        !cast.may("admin.committer", "board.commit roadmap").await
            && cast.may("committer", "board.commit roadmap").await
    );
    cast.refuses(
        organizations::set_strict_separation(&cast.actor("hr").await, false),
        Forbidden,
        "Only an admin",
    )
    .await;
}

#[apply(on_both_databases!)]
async fn organization_data_is_edited_and_travels_in_the_file(backend: Backend) {
    let cast = Cast::new(backend).await;
    let admin = cast.actor("admin").await;
    cast.refuses(organizations::edit_data(&admin, "Acme", "", "help"), Invalid, "not an email address").await;
    organizations::edit_data(&admin, "Acme Ltd", "Anvils", "Help@acme.example").await.unwrap();
    let mut file = cast.export("acme").await;
    file["organization"]["slug"] = json!("copy");
    cast.import(&file).await.unwrap();
    let data = organizations::data(
        &Actor::impersonate_as_operator(&cast.app, "copy", &address("editor")).await.unwrap(),
    )
    .await
    .unwrap();
    assert_eq!(
        (&*data.organization.name, &*data.description, &*data.contact, data.can_edit),
        ("Acme Ltd", "Anvils", "help@acme.example", false)
    );
}

#[apply(on_both_databases!)]
async fn deleting_an_organization_takes_all_it_owns_and_nothing_else(backend: Backend) {
    let cast = Cast::empty(backend).await;
    cast.add_twin().await;
    let (account, hr) = (cast.with_password("admin").await, cast.with_password("hr").await);
    // Mail about the deletion belongs to its recipients.
    let others = async || {
        let mut rows = cast.bed.dump(&["throttles", "accounts", "account_events"]).await;
        rows.retain(|row| !(row.starts_with("mails: ") && row.contains("has been deleted")));
        rows
    };
    let (before, mut file) = (others().await, acme());
    push(&mut file["roles"][1]["privileges"], json!("view.adminsettings"));
    cast.import(&file).await.unwrap();
    let admin = cast.actor("admin").await;
    invitations::invite(&admin, "a@x.example", "").await.unwrap();
    cast.mail().await;

    cast.refuses(organizations::delete(&account, &admin, CLIENT, PASSWORD, "twin"), Invalid, "Type acme")
        .await;
    cast.refuses(
        organizations::delete(&account, &admin, CLIENT, "a wrong guess", "acme"),
        Invalid,
        "not your current",
    )
    .await;
    cast.refuses(
        organizations::delete(&hr, &cast.actor("hr").await, CLIENT, PASSWORD, "acme"),
        Forbidden,
        "Only an admin",
    )
    .await;
    organizations::delete(&account, &admin, CLIENT, PASSWORD, "acme").await.unwrap();
    operating::erase(&operating::Operator::as_operator(&cast.app), "acme").await.unwrap();
    assert_eq!(others().await, before);
}

#[apply(on_both_databases!)]
async fn deleting_an_account_leaves_every_organization_or_none(backend: Backend) {
    let cast = Cast::new(backend).await;
    let twin = cast.add_twin().await;
    let (account, email) = (cast.with_password("admin").await, address("admin"));
    let alone = organizations::create(&account, "Alone").await.unwrap();
    let other = Actor::impersonate_as_operator(&cast.app, "twin", &address("admin.committer"))
        .await
        .unwrap()
        .member_id();
    wardroom_service::members::set_suspended(&twin, other, true).await.unwrap();
    cast.refuses(accounts::delete(&account, CLIENT, PASSWORD), Conflict, "Acme: The organization must keep")
        .await;

    wardroom_service::members::set_suspended(&twin, other, false).await.unwrap();
    accounts::delete(&account, CLIENT, PASSWORD).await.unwrap();
    assert_eq!(
        cast.bed.query("SELECT slug FROM organizations ORDER BY slug").await,
        ["acme", "twin"],
        "{alone} should be gone"
    );
    assert!(!cast.present("acme").await.contains(&email));
    assert!(cast.history().await.contains(&"Admin: Admin (admin@acme.example) left".to_owned()));
    cast.sign_up(&email).await;
}
