//! On seeded random organizations, every way of asking about access agrees with the naive model.

use fastrand::Rng;
use wardroom_domain::{
    access::{Action, Finding},
    impact::Impact,
    sharing::{Level, ShareOrigin},
};
use wardroom_service::{Actor, Error, Result, access, sharing, teamspaces};

use crate::fixtures::{cast::*, model::*};

const SEEDS: std::ops::Range<u64> = 0..8;
const LEVELS: [&str; 4] = ["", "Viewer", "Editor", "Admin"];
const PAST: &str = "2020-01-01T00:00:00Z";

/// Members are `m0`, the admin, to `m8`. Names are keys, so that answers are easy to compare.
fn organization(rng: &mut Rng) -> Value {
    let roles = ["editor", "editor", "editor", "viewer", "publisher", "approver", "shape_editor", "manager"];
    let mut members = vec![json!({ "email": address("m0"), "name": "m0", "roles": ["admin"] })];
    for number in 1..9 {
        let (name, held) = (format!("m{number}"), [*pick(rng, &roles), *pick(rng, &roles[..7])]);
        let ended = if rng.u8(..6) == 0 { json!({ held[0]: PAST }) } else { json!({}) };
        members.push(json!({ "email": address(&name), "name": name, "roles": held, "role_expires": ended, "suspended": rng.u8(..10) == 0 }));
    }
    let mut group = |key: &str| {
        let inside: Vec<&Value> =
            members.iter().map(|member| &member["email"]).filter(|_| rng.u8(..3) == 0).collect();
        json!({ "key": key, "name": key, "roles": Vec::from_iter(rng.bool().then(|| *pick(rng, &roles[..7]))), "members": inside })
    };
    let groups = [group("g0"), group("g1")];

    let (mut nodes, mut shares) = (Vec::<Value>::new(), Vec::<Value>::new());
    for number in 0..14 {
        let kind = if number < 2 { "teamspace" } else { *pick(rng, &["folder", "board"]) };
        let containers: Vec<&Value> = nodes.iter().filter(|node| node["kind"] != "board").collect();
        let key = format!("n{number:02}");
        let mut node = json!({ "key": key, "name": key, "kind": kind, "parent": null, "owner": pick(rng, &members)["email"] });
        if kind == "teamspace" {
            node["guidelines"] =
                json!({ "only_admins_share": rng.u8(..3) == 0, "approval_required": rng.u8(..3) == 0 });
        } else {
            node["parent"] = pick(rng, &containers)["key"].clone();
        }
        if number > 8 && rng.u8(..5) == 0 {
            node["trashed"] = json!(PAST);
        }
        let grantees = members
            .iter()
            .map(|member| ("member", &member["email"]))
            .chain(groups.iter().map(|group| ("group", &group["key"])));
        for (field, grantee) in grantees {
            let level = *pick(
                rng,
                &["viewer", "editor", "editor", "admin"][..if kind == "teamspace" { 4 } else { 3 }],
            );
            if rng.u8(..if kind == "teamspace" { 4 } else { 9 }) == 0 {
                shares.push(json!({ "node": key, field: grantee, "level": level, "expires": (rng.u8(..5) == 0).then_some(PAST) }));
            }
        }
        nodes.push(node);
    }
    json!({
        "format": 1,
        "organization": { "slug": "acme", "name": "Acme", "plan": "enterprise", "strict_separation": rng.bool() },
        "roles": [{ "key": "manager", "name": "Manager", "privileges": ["manage.teamspaces"] }],
        "members": members, "groups": groups, "nodes": nodes, "shares": shares,
    })
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn names<'a>(entries: impl IntoIterator<Item = &'a Value>) -> Set {
    entries.into_iter().map(|entry| text(&entry["name"]).to_owned()).collect()
}

async fn check_lists_and_search(cast: &Cast, model: &Model, member: &Value, rng: &mut Rng) {
    let (actor, nodes) = (cast.actor(text(&member["name"])).await, model.list("nodes"));
    let visible = || nodes.iter().filter(|node| model.level(member, node) > 0);
    let listed = async |search| {
        teamspaces::list(&actor, &Listing::searching(search)).await.ok().map(|reach| reach.nodes)
    };
    let found = listed("n").await.map_or_else(Vec::new, |page| {
        assert_eq!(page.position.total, page.rows.len() as u64);
        page.rows
    });
    assert_eq!(
        found.iter().map(|row| row.node.name.clone()).collect::<Set>(),
        names(visible()),
        "search by {member}"
    );
    for row in &found {
        let node = model.node(&row.node.name);
        assert_eq!(row.level.label(), LEVELS[model.level(member, node)], "{member} on {node}");
        let seen_above =
            model.upwards(node).into_iter().skip(1).filter(|above| model.level(member, above) > 0);
        assert_eq!(
            row.location.split(" / ").filter(|name| !name.is_empty()).map(str::to_owned).collect::<Set>(),
            names(seen_above)
        );
    }

    let entrances: Set =
        listed("").await.into_iter().flat_map(|page| page.rows).map(|row| row.node.name).collect();
    assert!(entrances.is_subset(&names(visible())));
    assert!(
        visible().all(|node| !names(model.upwards(node)).is_disjoint(&entrances)),
        "{member} cannot get to everything"
    );

    let node = pick(rng, nodes);
    let opened = teamspaces::page(&actor, cast.node(text(&node["key"])).await, &Listing::default()).await;
    assert_eq!(opened.is_ok(), model.level(member, node) > 0);
    if let Ok(page) = opened {
        let children: Set = page.children.rows.into_iter().map(|row| row.node.name).collect();
        assert_eq!(children, names(visible().filter(|child| child["parent"] == node["key"])));
    }
}

async fn check_questions(cast: &Cast, model: &Model, node: &Value, rng: &mut Rng) {
    let (admin, members, key) = (cast.actor("m0").await, model.list("members"), text(&node["key"]));
    for action in Action::ALL.iter().map(|action| action.key()).filter(|&action| action != "teamspace.create")
    {
        let expected = names(members.iter().filter(|member| model.allows(member, action, node)));
        let someone = text(&pick(rng, members)["name"]);
        assert_eq!(
            cast.may(someone, &format!("{action} {key}")).await,
            expected.contains(someone),
            "{someone} {action} {node}"
        );
        let found =
            match access::inspect(&admin, &Listing::default().with("action", action).with("node", key))
                .await
                .unwrap()
                .finding
            {
                Some(Ok(Finding::All { members, .. })) => {
                    members.rows.into_iter().map(|(person, _)| person.name).collect()
                }
                _ => Set::new(),
            };
        assert_eq!(found, expected, "who can {action} {node}");
    }

    let Ok(screen) = sharing::screen(&admin, cast.node(key).await, &Listing::default()).await else {
        return assert_eq!(model.level(&members[0], node), 0);
    };
    for member in members {
        let is_them =
            |who: &str| who == member["name"] || model.groups(member).any(|group| group["name"] == who);
        let theirs = || screen.rows.rows.iter().filter(|row| !row.has_ended && is_them(&row.who.name));
        let given = theirs()
            .map(|row| Level::ALL.iter().position(|&level| level == row.level).unwrap() + 1)
            .max()
            .unwrap_or(0);
        let cap = [("edit.boards", 3), ("view.boards", 1)]
            .into_iter()
            .find(|(privilege, _)| model.has(member, privilege))
            .map_or(0, |(_, cap)| cap);
        assert_eq!(given.min(cap), model.level(member, node), "the sharing screen of {node} on {member}");
        for row in theirs().filter(|row| !row.who.is_group) {
            assert_eq!(
                row.cap.is_some(),
                LEVELS.iter().position(|&level| level == row.level.label()).unwrap() > cap
            );
        }
    }
}

/// Previews the change, makes it, and compares. Returns whether anyone's level on `node` changed.
async fn check_preview(cast: &Cast, node: &str, change: impl AsyncFn(Actor) -> Result<()>) -> bool {
    let before = Model::of(cast).await;
    let impact = match change(cast.asking("m0", "").await).await {
        Err(Error::Refused(problem)) => problem.impact.map_or_else(Impact::default, |impact| *impact),
        done => done.map(|()| Impact::default()).unwrap(),
    };
    if !impact.effects.is_empty() {
        assert_eq!(Model::of(cast).await.file, before.file);
        change(cast.asking("m0", &impact.digest).await).await.unwrap();
    }
    let (after, mut any) = (Model::of(cast).await, false);
    for member in before.list("members") {
        let (was, is) = (before.level(member, before.node(node)), after.level(member, after.node(node)));
        let theirs =
            impact.effects.iter().filter(|effect| effect.people.iter().any(|name| *name == member["name"]));
        let rights = theirs.flat_map(|effect| {
            effect
                .difference
                .gains
                .iter()
                .map(|right| (true, right))
                .chain(effect.difference.loses.iter().map(|right| (false, right)))
        });
        let shown: Vec<_> = rights
            .filter(|(_, right)| right.contains(node))
            .map(|(gained, right)| (gained, right.split(' ').next().unwrap()))
            .collect();
        assert_eq!(
            shown,
            Vec::from_iter((was != is).then_some((is > was, LEVELS[was.max(is)]))),
            "{member} on {node}"
        );
        any |= was != is;
    }
    any
}

#[apply(on_both_databases!)]
async fn checks_lists_search_who_can_the_sharing_screen_and_previews_agree_with_the_model(backend: Backend) {
    let (mut moves, mut unshares) = (0, 0);
    for seed in SEEDS {
        let (cast, mut rng) = (Cast::empty(backend).await, Rng::with_seed(seed));
        cast.import(&organization(&mut rng)).await.unwrap();
        let model = Model::of(&cast).await;
        for member in model.list("members") {
            check_lists_and_search(&cast, &model, member, &mut rng).await;
        }
        for node in model.list("nodes") {
            check_questions(&cast, &model, node, &mut rng).await;
        }
        for _ in 0..5 {
            let (key, other) = (
                text(&pick(&mut rng, model.list("nodes"))["key"]),
                text(&pick(&mut rng, model.list("nodes"))["key"]),
            );
            let (node, destination) = (cast.node(key).await, cast.node(other).await);
            moves += u32::from(
                check_preview(&cast, key, async |actor| {
                    teamspaces::move_to(&actor, node, destination).await.map(drop)
                })
                .await,
            );
            let screen = sharing::screen(&cast.actor("m0").await, node, &Listing::default()).await;
            if let Some(ShareOrigin::Here(share)) =
                screen.ok().map(|screen| screen.rows.rows[0].origin.clone())
            {
                unshares += u32::from(
                    check_preview(&cast, key, async |actor| {
                        sharing::unshare(&actor, node, share).await.map(drop)
                    })
                    .await,
                );
            }
        }
    }
    assert!(moves >= 3 && unshares >= 3, "only {moves} moves and {unshares} unshares changed anything");
}
