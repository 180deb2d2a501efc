use wardroom_domain::api_tokens::Scope;
use wardroom_service::{
    Actor,
    accounts::{self, Account},
    api_tokens::{self, NewToken},
    invitations,
    operating::{self, Operator},
    organizations,
};

use crate::fixtures::cast::*;

/// Returns the key by which it is restored.
async fn delete_acme(cast: &Cast, admin: &Account) -> String {
    organizations::delete(admin, &cast.actor("admin").await, CLIENT, PASSWORD, "acme").await.unwrap();
    organizations::deleted(admin).await.unwrap().remove(0).key
}

#[apply(on_both_databases!)]
async fn any_admin_can_take_a_deletion_back_for_thirty_days(backend: Backend) {
    let cast = Cast::new(backend).await;
    let [admin, other, editor] = [
        cast.with_password("admin").await,
        cast.with_password("admin.committer").await,
        cast.with_password("editor").await,
    ];
    let wanted = NewToken { name: "Sync", scope: Scope::Read, days: 365 };
    let token = api_tokens::create(&cast.actor("admin").await, wanted).await.unwrap();
    invitations::invite(&cast.actor("admin").await, "a@x.example", "").await.unwrap();
    let (link, before) = (cast.token("a@x.example").await, cast.present("acme").await);

    let key = delete_acme(&cast, &admin).await;
    assert!(editor.summary().await.unwrap().organizations.is_empty());
    assert!(organizations::deleted(&editor).await.unwrap().is_empty());
    cast.refuses(Actor::enter(&editor, "acme"), NotFound, "An admin has deleted").await;
    cast.refuses(api_tokens::authenticate(&cast.app, &token, Scope::Read), SignedOut, "unknown").await;
    cast.refuses(invitations::welcome(&cast.app, &link, None), NotFound, "").await;
    cast.refuses(organizations::restore(&editor, &key), NotFound, "").await;
    let is_told = |mail: &wardroom_service::mail::Mail| mail.subject == "Acme has been deleted";
    assert_eq!(cast.mail().await.into_iter().filter(is_told).count(), 2);

    cast.wait_days(29);
    cast.app.sweep().await.unwrap();
    cast.app.recover().await.unwrap();
    assert_eq!(organizations::restore(&other, &key).await.unwrap().slug, "acme");
    assert_eq!(cast.present("acme").await, before);
    let seats = cast.bed.query("SELECT CAST(seats AS text) FROM seat_ledger ORDER BY sequence").await;
    assert_eq!(seats, ["17", "18", "0", "17"]);

    let key = delete_acme(&cast, &admin).await;
    cast.wait_days(30);
    cast.refuses(organizations::restore(&admin, &key), NotFound, "").await;
    cast.app.sweep().await.unwrap();
    assert!(cast.bed.query("SELECT slug FROM organizations").await.is_empty());
}

#[apply(on_both_databases!)]
async fn what_happens_to_accounts_and_to_the_slug_meanwhile_holds_afterwards(backend: Backend) {
    let cast = Cast::new(backend).await;
    let (admin, editor) = (cast.with_password("admin").await, cast.with_password("editor").await);
    let wanted = NewToken { name: "Sync", scope: Scope::Read, days: 365 };
    let token = api_tokens::create(&cast.actor("admin").await, wanted).await.unwrap();
    let first = delete_acme(&cast, &admin).await;
    accounts::delete(&editor, CLIENT, PASSWORD).await.unwrap();
    accounts::recover_as_operator(&cast.app, &address("admin"), PASSWORD, true).await.unwrap();
    cast.import(&acme()).await.unwrap();
    delete_acme(&cast, &cast.account(&address("admin")).await).await;

    let by = Operator::as_operator(&cast.app);
    cast.refuses(operating::restore(&by, "acme"), Invalid, &first).await;
    cast.import(&acme()).await.unwrap();
    let slug = operating::restore(&by, &first).await.unwrap().slug;
    assert!(slug.starts_with("acme-") && !cast.present(&slug).await.contains("\"editor@"));
    assert_refusal(
        api_tokens::authenticate(&cast.app, &token, Scope::Read).await.map(drop),
        SignedOut,
        "revoked",
    );
    operating::erase(&by, "acme").await.unwrap();
    assert_eq!(cast.bed.query("SELECT slug FROM organizations ORDER BY slug").await, ["acme", &slug]);
}
