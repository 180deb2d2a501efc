//! A change to the roles or groups of very many members holds whole at once, though it is written in steps.

use fastrand::Rng;
use wardroom_service::{
    Actor, Settings, Wardroom, groups, members, roles,
    scim::{self, Edit, Kind, Query},
    sharing, tasks,
};

use crate::fixtures::large::*;

const CREW: &str = "group_members m JOIN groups g ON g.id = m.group_id WHERE g.name = 'Crew'";

async fn admin_on(app: &Wardroom) -> Actor {
    Actor::impersonate_as_operator(app, "acme", &address("admin")).await.unwrap()
}

async fn listed(app: &Wardroom, option: &str, value: &str) -> usize {
    let list = members::list(&admin_on(app).await, &Listing::default().with(option, value)).await.unwrap();
    list.members.position.total as usize
}

async fn people(cast: &Cast) -> Vec<Value> {
    let file = cast.export("acme").await;
    (0..PEOPLE).map(|n| file["records"]["members"][address(&format!("p{n}"))].clone()).collect()
}

fn crew(members: &[Value]) -> Edit {
    let members: Vec<Value> = members.iter().map(|id| json!({ "value": id })).collect();
    Edit::Replace(json!({ "displayName": "Crew", "members": members }))
}

#[apply(on_both_databases!)]
async fn another_instance_sees_a_large_group_filled_and_deleted_at_once_while_its_rows_are_being_written(
    backend: Backend,
) {
    let cast = Cast::with(backend, |file| *file = large()).await;
    let (admin, people) = (cast.actor("admin").await, people(&cast).await);
    let group = groups::create(&admin, "Crew").await.unwrap().id.to_string();
    let second = cast.another_instance(Settings::default()).await;
    assert_eq!(listed(&second, "group", &group).await, 0);
    let put = async |actor, members| {
        scim::edit(actor, Kind::Group, &group, &crew(members), &Query::default()).await
    };

    let hr = cast.actor("hr").await;
    let with_an_admin = [&people[..], &[json!(admin.member_id())]].concat();
    cast.refuses(put(&hr, &with_an_admin), Forbidden, "Only an admin").await;

    let (filled, ()) = tokio::join!(put(&admin, &people), async {
        while count(&cast, "unwritten_edits").await + count(&cast, CREW).await == 0 {}
        assert_eq!(listed(&second, "group", &group).await, PEOPLE);
    });
    assert_eq!(filled.unwrap()["members"].as_array().unwrap().len(), PEOPLE);
    assert_eq!((count(&cast, CREW).await, count(&cast, "unwritten_edits").await), (PEOPLE, 0));

    put(&admin, &people[..7]).await.unwrap();
    assert_eq!((count(&cast, CREW).await, listed(&second, "group", &group).await), (7, 7));
    assert_eq!(cast.history().await.iter().filter(|event| event.contains("Changed the group")).count(), 2);

    put(&admin, &people).await.unwrap();
    sharing::share(&admin, cast.node("bulk").await, "group:crew", "viewer", "").await.unwrap();
    assert!(cast.may("p0", "view bulk").await);
    let (deleted, ()) = tokio::join!(groups::delete(&admin, group.parse().unwrap()), async {
        while count(&cast, "unwritten_edits").await == 0 && count(&cast, CREW).await == PEOPLE {}
        for app in [&cast.app, &second] {
            let page = groups::page(&admin_on(app).await, group.parse().unwrap(), &Listing::default()).await;
            assert_refusal(page, NotFound, "");
        }
    });
    assert_eq!(deleted.unwrap().name, "Crew");
    assert!(!cast.may("p0", "view bulk").await);
    assert_eq!(count(&cast, "groups WHERE name = 'Crew'").await, 0);
}

#[apply(on_both_databases!)]
async fn edits_that_a_crash_left_unwritten_hold_and_are_finished_by_a_worker_a_change_or_an_export(
    backend: Backend,
) {
    let cast = Cast::new(backend).await;
    let (viewer, gone) = (cast.id("viewer").await, uuid::Uuid::now_v7());
    for (finisher, role) in ["reviewer", "shape_editor", "copy_items"].into_iter().enumerate() {
        let ids = hex::encode([viewer.0.into_bytes(), gone.into_bytes()].concat());
        let ids = if backend == Backend::Sqlite { format!("x'{ids}'") } else { format!("'\\x{ids}'") };
        let stored = |place, role| {
            let edit = json!({ "kind": "assign", "role": role, "ends": null });
            format!("INSERT INTO unwritten_edits SELECT id, {place}, '{edit}', {ids} FROM organizations;")
        };
        let flag = "UPDATE organizations SET has_unwritten_edits = true";
        cast.bed.execute(&[&stored(0, role), &stored(400, "deleted"), flag].join(" ")).await;
        assert!(cast.roles("viewer").await.contains(&role.to_owned()));

        let rows = format!(
            "member_roles r JOIN members m ON m.id = member_id WHERE name = 'Viewer' AND role_key = '{role}'"
        );
        assert_eq!(count(&cast, &rows).await, 0);
        match finisher {
            0 => cast.app.recover().await.unwrap(),
            1 => _ = groups::create(&cast.actor("admin").await, "Crew").await.unwrap(),
            _ => _ = cast.export("acme").await,
        }
        assert_eq!((count(&cast, &rows).await, count(&cast, "unwritten_edits").await), (1, 0));
    }
}

#[apply(on_both_databases!)]
async fn a_role_with_very_many_holders_is_replaced_as_previewed_and_each_keeps_the_later_end(
    backend: Backend,
) {
    let cast = Cast::with(backend, |file| {
        *file = large();
        push(&mut file["roles"], json!({ "key": "old", "name": "Old", "privileges": ["view.contacts"] }));
        let people =
            file["members"].as_array_mut().unwrap().iter_mut().filter(|member| member["name"] == "P");
        for (n, member) in people.enumerate() {
            member["roles"] = if n < 2 { json!(["old", "reviewer"]) } else { json!(["old"]) };
            let ending = ["old", "reviewer", "old"].get(n);
            member["role_expires"] =
                ending.map_or(json!({}), |&role| json!({ role: "2100-01-01T00:00:00Z" }));
        }
    })
    .await;
    let reviewers = listed(&cast.app, "holding", "reviewer").await;
    let preview = cast.preview(roles::delete(&cast.asking("admin", "").await, "old", Some("reviewer"))).await;
    assert_eq!(preview.effects.iter().map(|effect| effect.count).sum::<u64>(), PEOPLE as u64);
    roles::delete(&cast.asking("admin", &preview.digest).await, "old", Some("reviewer")).await.unwrap();

    for app in [&cast.app, &cast.another_instance(Settings::default()).await] {
        assert_eq!(listed(app, "holding", "reviewer").await, reviewers + PEOPLE - 2);
    }
    let ending = "SELECT email FROM members m JOIN member_roles r ON member_id = m.id WHERE name = 'P' AND r.ends_at > 0";
    assert_eq!(cast.bed.query(ending).await, [address("p2")]);
    assert_eq!(count(&cast, "roles WHERE key = 'old'").await, 0);
}

#[apply(on_both_databases!)]
async fn very_many_intended_roles_are_counted_and_settled_in_one_change(backend: Backend) {
    let cast = Cast::with(backend, |file| {
        *file = large();
        let people =
            file["members"].as_array_mut().unwrap().iter_mut().filter(|member| member["name"] == "P");
        for (n, member) in people.enumerate() {
            member["roles"] = json!([if n == 0 { "admin" } else { "editor" }]);
            member["intended_role"] = json!(if n < 100 { "view_browse" } else { "viewer" });
        }
    })
    .await;
    let waiting = async |name| {
        let page = tasks::page(&cast.actor(name).await, &Listing::default()).await.unwrap();
        page.waiting.iter().map(|waiting| waiting.members as usize).collect::<Vec<_>>()
    };
    assert_eq!(
        (waiting("admin").await, waiting("hr").await),
        (vec![100, PEOPLE - 100], vec![99, PEOPLE - 100])
    );
    let (admin, editors) = (cast.actor("admin").await, listed(&cast.app, "holding", "editor").await);
    let done = tasks::settle_intended_roles(&admin, "viewer", PEOPLE as u64 - 100, true).await.unwrap();
    assert_eq!(done, "Gave 1,200 members the intended role Viewer, in place of Editor");

    assert_eq!(waiting("admin").await, [100]);
    assert_eq!(count(&cast, "members WHERE intended_role IS NOT NULL").await, 100);
    for app in [&cast.app, &cast.another_instance(Settings::default()).await] {
        assert_eq!(listed(app, "holding", "editor").await, editors - 1_200);
    }
    assert_eq!(cast.roles("p100").await, ["viewer"]);
}

/// What an instance's index says of those whom the edits are about.
async fn answers(app: &Wardroom, group: &str, page: u64) -> String {
    let admin = admin_on(app).await;
    let mut said = format!("{:?}", tasks::page(&admin, &Listing::default()).await.unwrap());
    for (option, value) in
        [("group", group), ("holding", "extra"), ("holding", "viewer"), ("holding", "reviewer")]
    {
        let listing = Listing { page, ..Listing::default().with(option, value) };
        said += &format!("{:?}", members::list(&admin, &listing).await.unwrap().members);
    }
    said
}

#[apply(on_both_databases!)]
async fn after_random_large_edits_an_index_that_made_them_in_memory_equals_one_that_is_loaded(
    backend: Backend,
) {
    let mut rng = Rng::with_seed(14);
    let cast = Cast::with(backend, |file| {
        *file = large();
        push(&mut file["roles"], json!({ "key": "extra", "name": "extra" }));
        for member in
            file["members"].as_array_mut().unwrap().iter_mut().filter(|member| member["name"] == "P")
        {
            member["roles"] = json!(["extra", rng.choice(["viewer", "editor", "reviewer"])]);
            member["role_expires"] = json!({ "extra": format!("210{}-01-01T00:00:00Z", rng.u8(..3)) });
            member["intended_role"] = json!(rng.choice(["extra", "viewer", "reviewer"]));
            member["suspended"] = json!(rng.u8(..20) == 0);
        }
    })
    .await;
    let (second, people) = (cast.another_instance(Settings::default()).await, people(&cast).await);
    let group = groups::create(&cast.actor("admin").await, "Crew").await.unwrap().id.to_string();
    for step in ["fill", "replace", "fill", "settle", "fill"] {
        let admin = admin_on(if rng.bool() { &cast.app } else { &second }).await;
        match step {
            "fill" => {
                let in_twenty = if count(&cast, CREW).await > 1_000 { 1 } else { 19 };
                let chosen: Vec<Value> =
                    people.iter().filter(|_| rng.u8(..20) < in_twenty).cloned().collect();
                scim::edit(&admin, Kind::Group, &group, &crew(&chosen), &Query::default()).await.unwrap();
            }
            "replace" => {
                roles::delete(&admin, "extra", Some("reviewer")).await.unwrap();
                roles::create(&admin, "extra", "", None).await.unwrap();
            }
            _ => {
                _ = tasks::settle_intended_roles(&admin, tasks::ANY_ROLE, PEOPLE as u64, true).await.unwrap()
            }
        }
        let page = rng.u64(1..9);
        let fresh = answers(&cast.another_instance(Settings::default()).await, &group, page).await;
        for app in [&cast.app, &second] {
            assert_eq!(answers(app, &group, page).await, fresh, "after {step}");
        }
    }
}

#[apply(on_both_databases!)]
async fn an_instance_that_helps_with_the_steps_loads_the_index_once(backend: Backend) {
    let cast = Cast::with(backend, |file| *file = large()).await;
    let (admin, people) = (cast.actor("admin").await, people(&cast).await);
    let group = groups::create(&admin, "Crew").await.unwrap().id.to_string();
    let (second, edit, query) =
        (cast.another_instance(Settings::default()).await, crew(&people), Query::default());
    let (filled, ()) = tokio::join!(scim::edit(&admin, Kind::Group, &group, &edit, &query), async {
        while count(&cast, CREW).await < PEOPLE {
            second.recover().await.unwrap();
        }
    });
    filled.unwrap();
    assert_eq!(listed(&second, "group", &group).await, PEOPLE);
    assert_eq!(second.index_usage().full_loads, 1);
}
