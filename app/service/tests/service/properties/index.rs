//! After every random change, an index that followed along gives the same answers as one that was loaded afresh, and
//! as the naive model.

use std::collections::BTreeSet;

use fastrand::Rng;
use wardroom_domain::{
    GroupId, NodeId, ShareId,
    impact::Impact,
    sharing::{NodeKind, ShareOrigin},
};
use wardroom_service::{
    Actor, Consent, Error, Result, Settings, Wardroom,
    access::decisions::{Decider, Named, Span},
    groups, invitations, members, plans,
    roles::{self, RoleEdit},
    sharing,
    teamspaces::{self, trash},
};

use crate::fixtures::{cast::*, model::*};

const SEEDS: [u64; 2] = [1, 2];
const STEPS: usize = 110;
const ROLES: [&str; 4] = ["editor", "viewer", "manager", "extra"];
const PRIVILEGES: [&str; 4] = ["view.boards", "edit.boards", "manage.teamspaces", "publish.items"];
pub(super) const OPERATIONS: [&str; 22] = [
    "give",
    "take",
    "suspend",
    "remove",
    "invite",
    "edit role",
    "replace role",
    "join",
    "group roles",
    "replace group",
    "create",
    "create",
    "rename",
    "move",
    "move",
    "transfer",
    "share",
    "share",
    "unshare",
    "trash",
    "restore",
    "destroy",
];
const ALL: Span = Span { after: None, limit: 1_000 };

/// `m0` is the admin, and is left alone. Most others are alike, so that they form classes.
pub(super) fn organization() -> Value {
    let members: Vec<Value> = (0..16)
        .map(|n| json!({ "email": address(&format!("m{n}")), "name": format!("m{n}"), "roles": [if n == 0 { "admin" } else { ROLES[n % 2] }] }))
        .collect();
    let group = |key: &str, every| json!({ "key": key, "name": key, "members": members.iter().step_by(every).map(|it| &it["email"]).collect::<Vec<_>>() });
    let node = |key: &str, kind: &str, parent: Option<&str>| json!({ "key": key, "name": key, "kind": kind, "parent": parent, "owner": address("m1") });
    json!({
        "format": 1,
        "organization": { "slug": "acme", "name": "Acme", "plan": "enterprise" },
        "roles": [{ "key": "manager", "name": "manager", "privileges": ["manage.teamspaces"] }, { "key": "extra", "name": "extra" }],
        "groups": [group("all", 1), group("some", 3)],
        "nodes": [
            node("t0", "teamspace", None), node("t1", "teamspace", None), node("f0", "folder", Some("t0")),
            node("f1", "folder", Some("f0")), node("f2", "folder", Some("t1")), node("b0", "board", Some("f1")),
        ],
        "shares": [{ "node": "t0", "group": "all", "level": "viewer" }, { "node": "f0", "group": "some", "level": "editor" }],
        "members": members,
    })
}

pub(super) fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

pub(super) async fn admin(app: &Wardroom) -> Actor {
    Actor::impersonate_as_operator(app, "acme", &address("m0")).await.unwrap()
}

/// The id of a group or a node in the file.
pub(super) fn id(model: &Model, list: &str, entry: &Value) -> uuid::Uuid {
    text(&model.file["records"][list][text(&entry["key"])]).parse().unwrap()
}

/// Makes one change. The same `rng` makes the same one again.
pub(super) async fn perform(
    cast: &Cast,
    model: &Model,
    mut rng: Rng,
    actor: &Actor,
    operation: &str,
) -> Result<()> {
    let rng = &mut rng;
    let others: Vec<&Value> = model.list("members").iter().filter(|member| member["name"] != "m0").collect();
    let email = text(&pick(rng, &others)["email"]);
    let member = Actor::impersonate_as_operator(&cast.app, "acme", email).await?.member_id();
    let own_groups: Vec<&Value> =
        model.list("groups").iter().filter(|group| !text(&group["key"]).ends_with('s')).collect();
    let (group, role, name) = (*pick(rng, &own_groups), *pick(rng, &ROLES), format!("x{}", rng.u32(..)));
    let group_id = GroupId(id(model, "groups", group));
    let is_in_trash = matches!(operation, "restore" | "destroy");
    let nodes: Vec<&Value> =
        model.list("nodes").iter().filter(|node| node["trashed"].is_string() == is_in_trash).collect();
    if nodes.len() < if is_in_trash { 1 } else { 3 } {
        return teamspaces::create(actor, NodeKind::Teamspace, None, &name, "").await.map(drop);
    }
    let [node, other] = [(); 2].map(|()| NodeId(id(model, "nodes", pick::<&Value>(rng, &nodes))));
    let ends = if rng.bool() { cast.date_in(rng.i64(1..4)) } else { String::new() };
    match operation {
        "give" => members::give_role(actor, &[member], role, &ends).await.map(drop),
        "take" => members::take_role(actor, &[member], role).await.map(drop),
        "suspend" => members::set_suspended(actor, member, rng.bool()).await.map(drop),
        "remove" => members::remove(actor, member, heir(&address("m0"))).await.map(drop),
        "invite" => {
            invitations::invite(
                actor,
                &format!("{} {}", address(&name), address(&format!("{name}-late"))),
                "editor",
            )
            .await?;
            cast.join(&address(&name)).await;
            Ok(())
        }
        "edit role" => {
            let (version, privileges) =
                (&roles::editor(actor, role).await?.version, &keys(&[PRIVILEGES[rng.usize(..4)]]));
            roles::update(
                actor,
                role,
                RoleEdit { version, name: role, description: "", includes: &[], privileges },
            )
            .await
            .map(drop)
        }
        // The new role has the old one's key, and must not have its holders.
        "replace role" => {
            roles::delete(actor, "extra", rng.bool().then_some("viewer")).await?;
            roles::create(actor, "extra", "", Some("editor")).await.map(drop)
        }
        "join" if strings(&group["members"]).contains(email) => {
            groups::remove_member(actor, group_id, member).await.map(drop)
        }
        "join" => groups::add_member(actor, group_id, email).await.map(drop),
        "group roles" => {
            let shown = Vec::from_iter(strings(&group["roles"]));
            groups::update(actor, group_id, &name, &shown, &keys(&[role])).await.map(drop)
        }
        "replace group" => {
            groups::delete(actor, group_id).await?;
            let (actor, group) = (&admin(&cast.app).await, groups::create(actor, &name).await?.id);
            for member in others.iter().filter(|_| rng.u8(..4) > 0) {
                groups::add_member(actor, group, text(&member["email"])).await?;
            }
            Ok(())
        }
        "create" => {
            teamspaces::create(actor, *pick(rng, &[NodeKind::Folder, NodeKind::Board]), Some(node), &name, "")
                .await
                .map(drop)
        }
        "rename" => teamspaces::update(actor, node, &name, "").await.map(drop),
        "move" => teamspaces::move_to(actor, node, other).await.map(drop),
        "transfer" => teamspaces::transfer(actor, node, email).await.map(drop),
        "share" => {
            let who = if rng.bool() { email.to_owned() } else { format!("group:{}", text(&group["key"])) };
            sharing::share(actor, node, &who, ["viewer", "editor"][rng.usize(..2)], &ends).await.map(drop)
        }
        "unshare" => {
            let key = |share: &Value| NodeId(id(model, "nodes", model.node(text(&share["node"]))));
            let node = rng.choice(model.list("shares")).map_or(node, key);
            let rows = sharing::screen(actor, node, &Listing::default()).await?.rows.rows;
            let share = rows
                .iter()
                .find_map(|row| if let ShareOrigin::Here(share) = row.origin { Some(share) } else { None });
            sharing::unshare(actor, node, share.unwrap_or(ShareId(node.0))).await.map(drop)
        }
        "trash" => trash::delete(actor, node).await.map(drop),
        "restore" => trash::restore(actor, node).await.map(drop),
        _ => trash::destroy(actor, node).await.map(drop),
    }
}

/// All that an instance says from its index: lists in every order, counts, searches, and decisions with their reasons.
async fn answers(app: &Wardroom, model: &Model) -> Vec<String> {
    let (actor, all) = (&admin(app).await, &Listing::default());
    let (decider, mut said) = (Decider::new(actor).await.unwrap(), Vec::new());
    for sort in ["", "joined", "idle"] {
        said.push(format!("{:?}", members::list(actor, &all.clone().with("sort", sort)).await.unwrap()));
    }
    said.push(format!(
        "{:?}",
        (groups::list(actor, all).await.unwrap(), roles::list(actor, all).await.unwrap())
    ));
    said.push(format!(
        "{:?}",
        (trash::list(actor, all).await.unwrap(), plans::page(actor, all).await.unwrap().seats)
    ));
    said.push(format!("{:?}", teamspaces::list(actor, &Listing::searching("0")).await.unwrap()));
    for node in model.list("nodes") {
        said.push(format!(
            "{:?}",
            sharing::screen(actor, NodeId(id(model, "nodes", node)), all)
                .await
                .ok()
                .map(|screen| screen.rows)
        ));
        for member in model.list("members") {
            let (subject, resource) = (Named { kind: "user", id: text(&member["email"]) }, resource(node));
            said.push(format!("{member} {:?}", decider.evaluate(subject, "view", resource).await.unwrap()));
        }
    }
    said
}

fn resource(node: &Value) -> Named<'_> {
    Named { kind: text(&node["kind"]), id: text(&node["key"]) }
}

/// Each member's level on each node, as `address key level`, where they have one.
fn levels(model: &Model) -> BTreeSet<(&str, &str, usize)> {
    let pairs = model
        .list("members")
        .iter()
        .flat_map(|member| model.list("nodes").iter().map(move |node| (member, node)));
    let level = |(member, node): (_, _)| {
        (
            text(Value::get(member, "email").unwrap()),
            text(Value::get(node, "key").unwrap()),
            model.level(member, node),
        )
    };
    pairs.map(level).filter(|&(.., level)| level > 0).collect()
}

async fn check_searches(app: &Wardroom, model: &Model, levels: &BTreeSet<(&str, &str, usize)>, story: &str) {
    let actor = admin(app).await;
    let decider = Decider::new(&actor).await.unwrap();
    let having = |least| {
        levels
            .iter()
            .filter(move |&&(.., level)| level >= least)
            .map(|&(email, key, _)| format!("{email} {key}"))
    };
    let (mut by_node, mut by_member) = ([Set::new(), Set::new()], [Set::new(), Set::new()]);
    for node in model.list("nodes") {
        let edit = if node["kind"] == "board" { "board.edit" } else { "board.create" };
        for (found, action) in by_node.iter_mut().zip(["view", edit]) {
            let subjects = decider.subjects("user", action, resource(node), ALL).await.unwrap().found;
            found.extend(subjects.iter().map(|member| format!("{} {}", member.handle, text(&node["key"]))));
        }
    }
    for email in model.list("members").iter().map(|member| text(&member["email"])) {
        for kind in ["teamspace", "folder", "board"] {
            let edit = if kind == "board" { "board.edit" } else { "board.create" };
            for (found, action) in by_member.iter_mut().zip(["view", edit]) {
                let nodes = decider
                    .resources(Named { kind: "user", id: email }, action, kind, ALL)
                    .await
                    .unwrap()
                    .found;
                found.extend(nodes.iter().map(|node| format!("{email} {}", node.handle)));
            }
        }
    }
    assert_eq!(by_node, [having(1).collect(), having(2).collect()], "who can, after {story}");
    assert_eq!(by_member, by_node, "what each can see and edit, after {story}");
}

/// Returns whether a class of several members was previewed.
fn check_preview(impact: &Impact, changed: BTreeSet<&str>, model: &Model, story: &str) -> bool {
    let counted: u64 = impact.effects.iter().map(|effect| effect.count).sum();
    assert!(counted >= changed.len() as u64, "{impact:?} leaves out some of {changed:?} in {story}");
    if impact.effects.iter().all(|effect| effect.count == effect.people.len() as u64) {
        for member in model.list("members").iter().filter(|member| changed.contains(text(&member["email"]))) {
            let names = [
                text(&member["name"]).to_owned(),
                format!("{} ({})", text(&member["name"]), text(&member["email"])),
            ];
            let is_named =
                impact.effects.iter().flat_map(|effect| &effect.people).any(|name| names.contains(name));
            assert!(is_named, "{impact:?} leaves out {member} in {story}");
        }
    }
    impact.effects.iter().any(|effect| effect.count > 2)
}

#[apply(on_both_databases!)]
async fn every_instance_answers_like_a_fresh_load_and_like_the_model(backend: Backend) {
    let (mut done, mut previewed_a_class) = (BTreeSet::new(), false);
    for seed in SEEDS {
        let (mut rng, cast) = (Rng::with_seed(seed), Cast::empty(backend).await);
        cast.import(&organization()).await.unwrap();
        cast.add_twin().await;
        let second = cast.another_instance(Settings::default()).await;
        let lagging = cast.another_instance(Settings::default()).await;
        let forgetful = cast.another_instance(Settings { index_memory: 0, ..Settings::default() }).await;
        let writers = [&cast.app, &second];
        let (mut before, mut breaks) = (Model::of(&cast).await, 0);
        let loads_at_first = cast.app.index_usage().full_loads;
        for app in [&second, &lagging] {
            admin(app).await;
        }
        for step in 0..STEPS {
            let (operation, choices) = (*pick(&mut rng, &OPERATIONS), rng.fork());
            let story = format!("{operation}, at step {step} of seed {seed}");
            // A preview is made on one instance and confirmed on the other.
            let attempt = async |instance: usize, confirmed: &str| {
                let actor = admin(writers[instance % 2])
                    .await
                    .with_consent(Consent::Asked { confirmed: confirmed.to_owned() });
                perform(&cast, &before, choices.clone(), &actor, operation).await
            };
            let (impact, result) = match attempt(step, "").await {
                Err(Error::Refused(problem)) if problem.impact.is_some() => {
                    let impact = *problem.impact.unwrap();
                    let confirmed = attempt(step + 1, &impact.digest).await;
                    assert!(confirmed.is_ok(), "{story}: {confirmed:?}");
                    (impact, confirmed)
                }
                result => (Impact::default(), result),
            };
            assert!(!matches!(result, Err(Error::Failed(_))), "{story}: {result:?}");
            done.extend(result.is_ok().then_some(operation));

            let mut after = Model::of(&cast).await;
            if ["edit role", "group roles", "join", "move", "unshare", "transfer"].contains(&operation) {
                let changed =
                    (&levels(&before) ^ &levels(&after)).into_iter().map(|(email, ..)| email).collect();
                previewed_a_class |= check_preview(&impact, changed, &before, &story);
            }
            if rng.u8(..10) == 0 {
                cast.wait_days(1);
                after = Model::of(&cast).await;
            }

            Actor::impersonate_as_operator(&forgetful, "twin", &address("admin")).await.unwrap();
            let loads = forgetful.index_usage().full_loads;
            let fresh = answers(&forgetful, &after).await;
            assert_eq!(
                (forgetful.index_usage().full_loads, forgetful.index_usage().organizations),
                (loads + 1, 1)
            );
            for app in writers {
                assert_eq!(answers(app, &after).await, fresh, "after {story}");
            }
            check_searches(&second, &after, &levels(&after), &story).await;
            if step % 10 == 9 {
                if step % 30 == 9 {
                    cast.bed.query("DELETE FROM index_changes RETURNING touched").await;
                    breaks += 1;
                }
                assert_eq!(answers(&lagging, &after).await, fresh, "ten steps behind, after {story}");
            }
            before = after;
        }
        let loads = [&cast.app, &second, &lagging].map(|app| app.index_usage().full_loads);
        assert_eq!(
            loads,
            [loads_at_first, 1, 1 + breaks],
            "an index is loaded whole only when the log does not reach back"
        );
    }
    assert_eq!(done, BTreeSet::from(OPERATIONS), "of what never succeeded, nothing was learnt");
    assert!(previewed_a_class);
}
