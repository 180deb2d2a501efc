use wardroom_domain::{
    plans::{PlanTerms, Terms},
    sharing::NodeKind,
    uploads::UploadKind,
};
use wardroom_service::{
    Actor, Result, Settings, boards, members, plans, teamspaces, teamspaces::trash, uploads,
};

use crate::fixtures::connected::*;

fn capped_at(megabytes: u64) -> Settings {
    let terms = Terms { storage_mb: Some(megabytes), stripe_price: None };
    Settings { plan_terms: [("enterprise".to_owned(), terms)].into(), ..Settings::default() }
}

/// About 100 KB each, which packing does not shrink.
async fn upload(actor: &Actor, seed: u64) -> Result<wardroom_domain::UploadId> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut row = |number| {
        format!(
            "Item {seed} {number},Application,{}\n",
            (0..1_000).map(|_| rng.alphanumeric()).collect::<String>()
        )
    };
    let file = format!("name,shape,description\n{}", (0..100).map(&mut row).collect::<String>());
    uploads::try_out(actor, UploadKind::Items, "items.csv", file.into_bytes()).await
}

async fn used(actor: &Actor) -> u64 {
    plans::page(actor, &Listing::default()).await.unwrap().storage.used()
}

async fn new_teamspace(actor: &Actor) -> Result<()> {
    teamspaces::create(actor, NodeKind::Teamspace, None, "Sales", "").await.map(drop)
}

#[apply(on_both_databases!)]
async fn uploads_on_two_instances_stop_at_the_cap_with_a_refusal_that_names_it(backend: Backend) {
    let cast = Cast::set_up(backend, capped_at(1)).await;
    cast.import(&acme()).await.unwrap();
    let elsewhere = cast.another_instance(capped_at(1)).await;
    let both = [
        cast.actor("admin").await,
        Actor::impersonate_as_operator(&elsewhere, "acme", &address("admin")).await.unwrap(),
    ];
    let mut last = None;
    // A member's upload replaces their last, so it is the draft that grows.
    for (seed, actor) in (0..8).zip(both.iter().cycle()) {
        let Ok(id) = upload(actor, seed).await else { continue };
        apply_upload(actor, id).await.unwrap();
        last = Some(id);
    }
    assert!((600 << 10..=1_100 << 10).contains(&used(&both[0]).await));
    let page = uploads::page(&both[0], last.unwrap(), &Listing::default()).await.unwrap();
    assert!(json!(page).to_string().contains("the Enterprise plan has 1 MB"));
    upload(&cast.add_twin().await, 99).await.unwrap();
}

#[apply(on_both_databases!)]
async fn above_its_cap_an_organization_keeps_all_and_can_revoke_delete_and_commit(backend: Backend) {
    let Landscape { cast: mut site, payroll, .. } = Landscape::new(backend).await;
    let board = site.node("roadmap").await;
    let admin = site.actor("admin").await;
    for seed in 0..5 {
        apply_upload(&admin, upload(&admin, seed).await.unwrap()).await.unwrap();
    }
    let before = site.present("acme").await;
    site.app = site.another_instance(capped_at(1)).await;
    site.app.sweep().await.unwrap();
    let (admin, deleter) = (site.actor("admin").await, site.actor("delete_items").await);
    assert!(used(&admin).await > 1 << 20 && site.present("acme").await == before);

    site.refuses(new_teamspace(&admin), Conflict, "no room").await;
    site.refuses(
        items::create(&site.actor("create_items").await, "application", values(&[("name", "New")])),
        Conflict,
        "no room",
    )
    .await;
    site.set_roles(&admin, site.id("editor").await, &keys(&["viewer"])).await.unwrap();
    teamspaces::update(&admin, board, "Renamed", "").await.unwrap();
    site.refuses(teamspaces::update(&admin, board, "Renamed", &"long ".repeat(300)), Conflict, "no room")
        .await;
    site.refuses(boards::name_version(&admin, board, "Kept"), Conflict, "no room").await;
    members::remove(&admin, site.id("outsider").await, heir("")).await.unwrap();
    trash::delete(&admin, board).await.unwrap();
    trash::destroy(&admin, board).await.unwrap();
    items::delete(&deleter, ticked(payroll)).await.unwrap();
    site.set_roles(&admin, deleter.member_id(), &keys(&["editor", "publisher"])).await.unwrap();
    commit_draft(&site.actor("delete_items").await).await.unwrap();

    let revision = draft(&admin).await.revision;
    change_sets::discard(&admin, draft_id(&admin), revision, Selection::All).await.unwrap();
    site.bed.execute("DELETE FROM uploads").await;
    new_teamspace(&admin).await.unwrap();
}

#[apply(on_both_databases!)]
async fn items_from_servicenow_wait_for_room_and_the_connection_says_why(backend: Backend) {
    let site = Connected::new(backend).await;
    let admin = site.actor("admin").await;
    for seed in 0..5 {
        apply_upload(&admin, upload(&admin, seed).await.unwrap()).await.unwrap();
    }
    let settings = Settings { plan_terms: capped_at(1).plan_terms, ..site.app.settings().clone() };
    let full = site.another_instance(settings).await;
    site.add(APPLICATIONS, "Wiki");

    servicenow::sync_now(&admin).await.unwrap();
    servicenow::work_due(&full).await.unwrap();
    assert!(site.connection().await.trouble.unwrap().contains("the Enterprise plan has 1 MB"));
    assert_eq!(site.repository("name").await, [""; 0]);

    site.work_after(301).await;
    assert_eq!((site.connection().await.trouble, site.repository("name").await), (None, keys(&["Wiki"])));
}

#[apply(on_both_databases!)]
async fn a_plan_that_names_no_cap_has_none(backend: Backend) {
    let cast = Cast::set_up(backend, Settings { plan_terms: PlanTerms::new(), ..Settings::default() }).await;
    cast.import(&acme()).await.unwrap();
    let admin = cast.actor("admin").await;
    let before = used(&admin).await;
    upload(&admin, 0).await.unwrap();
    let storage = plans::page(&admin, &Listing::default()).await.unwrap().storage;
    assert!(storage.cap.is_none() && storage.used() > before + 70_000, "{storage:?}");
}
