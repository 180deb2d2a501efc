//! Reads an organization file from standard input, puts the same questions to Wardroom's decision function
//! and to Cedar, insists on equal answers, and prints the nanoseconds that each takes. Facts and requests
//! are built beforehand for both.

use std::{
    collections::{HashMap, HashSet},
    error::Error,
    hint::black_box,
    time::Instant,
};

use cedar_policy::{
    Authorizer, Context, Decision, Entities, Entity, EntityUid, PolicySet, Request, RestrictedExpression,
};
use serde_json::{Value, json};
use uuid::Uuid;
use wardroom_domain::{
    GroupId, MemberId, NodeId, Timestamp,
    access::{Action, GroupRef, Holding, MemberFacts, Policy, Subject, decide},
    roles::RoleBook,
    sharing::{Grantee, Level, NodeFacts, NodeKind, Share},
};

type Outcome<T> = Result<T, Box<dyn Error>>;

const QUESTIONS: usize = 20_000;
const NOW: Timestamp = Timestamp(0);

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().into_iter().flatten()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}

fn uid(kind: &str, id: impl std::fmt::Display) -> EntityUid {
    format!("{kind}::\"{id}\"").parse().expect("an entity's name")
}

/// Each member's subject, and the path to each board.
fn read(file: &Value) -> Outcome<(Vec<Subject>, Vec<Vec<NodeFacts>>)> {
    let names = [("members", "email"), ("groups", "key"), ("nodes", "key")]
        .into_iter()
        .flat_map(|(part, name)| list(&file[part]).map(move |it| text(&it[name])));
    let ids: HashMap<&str, Uuid> = names.zip((1..).map(Uuid::from_u128)).collect();
    let mut groups: HashMap<&str, Vec<GroupRef>> = HashMap::new();
    for group in list(&file["groups"]) {
        let reference =
            GroupRef { id: GroupId(ids[text(&group["key"])]), name: text(&group["name"]).to_owned() };
        list(&group["members"])
            .for_each(|member| groups.entry(text(member)).or_default().push(reference.clone()));
    }
    let policy = Policy { roles: RoleBook::with_defaults(), strict_separation: false };
    let subjects = list(&file["members"]).map(|member| {
        let holdings = list(&member["roles"])
            .map(|role| Holding { role: text(role).to_owned(), group: None, ends: None })
            .collect();
        let (email, suspended) = (text(&member["email"]), member["suspended"] == true);
        Subject::new(
            MemberFacts {
                id: MemberId(ids[email]),
                suspended,
                holdings,
                groups: groups.remove(email).unwrap_or_default(),
            },
            &policy,
        )
    });

    let mut shares: HashMap<&str, Vec<Share>> = HashMap::new();
    for share in list(&file["shares"]) {
        let grantee = share["member"].as_str().map_or_else(
            || Grantee::Group(GroupId(ids[text(&share["group"])])),
            |email| Grantee::Member(MemberId(ids[email])),
        );
        shares.entry(text(&share["node"])).or_default().push(Share {
            grantee,
            level: Level::parse(text(&share["level"]))?,
            ends: None,
        });
    }
    let (mut above, mut boards): (HashMap<&str, Vec<NodeFacts>>, _) = (HashMap::new(), Vec::new());
    for node in list(&file["nodes"]) {
        let (key, kind) = (text(&node["key"]), NodeKind::parse(text(&node["kind"]))?);
        let mut path = above.get(text(&node["parent"])).cloned().unwrap_or_default();
        let (owner, shares) = (MemberId(ids[text(&node["owner"])]), shares.remove(key).unwrap_or_default());
        path.push(NodeFacts {
            id: NodeId(ids[key]),
            kind,
            name: key.to_owned(),
            owner,
            shares,
            enforcement: Default::default(),
        });
        if kind == NodeKind::Board { boards.push(path) } else { drop(above.insert(key, path)) }
    }
    Ok((subjects.collect(), boards))
}

fn entities(subjects: &[Subject], boards: &[Vec<NodeFacts>]) -> Outcome<Entities> {
    let holders = |node: &NodeFacts, level: Level| uid("Holders", format!("{} {}", node.id, level.key()));
    let (mut granted, mut all): (HashMap<Grantee, HashSet<EntityUid>>, _) = (HashMap::new(), Vec::new());
    for path in boards {
        let mut attributes = HashMap::new();
        for (name, level) in [("viewers", Level::Viewer), ("editors", Level::Editor)] {
            let owners = path
                .iter()
                .filter(|node| node.kind == NodeKind::Folder)
                .map(|folder| uid("Member", folder.owner));
            let sets = path.iter().filter(|node| !node.shares.is_empty()).map(|node| holders(node, level));
            attributes.insert(
                name.to_owned(),
                RestrictedExpression::new_set(sets.chain(owners).map(RestrictedExpression::new_entity_uid)),
            );
            for node in path {
                let set = holders(node, level);
                for share in node.shares.iter().filter(|share| share.level >= level) {
                    granted.entry(share.grantee).or_default().insert(set.clone());
                }
            }
        }
        all.push(Entity::new(uid("Board", path[path.len() - 1].id), attributes, HashSet::new())?);
    }
    for subject in subjects {
        let grantees =
            subject.groups.iter().map(|group| Grantee::Group(group.id)).chain([Grantee::Member(subject.id)]);
        let mut parents: HashSet<EntityUid> =
            grantees.filter_map(|grantee| granted.get(&grantee)).flatten().cloned().collect();
        parents.extend(subject.assigned_privileges(NOW).keys().map(|key| uid("Privilege", key)));
        all.push(Entity::new(
            uid("Member", subject.id),
            [("suspended".to_owned(), RestrictedExpression::new_bool(subject.suspended))].into(),
            parents,
        )?);
    }
    Ok(Entities::from_entities(all, None)?)
}

/// The answers, and the median of seven rounds in nanoseconds for each.
fn timed<Q>(questions: &[Q], answer: impl Fn(&Q) -> bool) -> (Vec<bool>, f64) {
    let round = || {
        let began = Instant::now();
        let answers: Vec<bool> = questions.iter().map(|question| answer(black_box(question))).collect();
        (answers, began.elapsed().as_secs_f64() * 1e9 / questions.len() as f64)
    };
    let mut rounds: Vec<_> = (0..7).map(|_| round()).collect();
    rounds.sort_by(|a, b| a.1.total_cmp(&b.1));
    rounds.swap_remove(3)
}

fn main() -> Outcome<()> {
    let (subjects, boards) = read(&std::io::read_to_string(std::io::stdin())?.parse()?)?;
    let (entities, rules) =
        (entities(&subjects, &boards)?, include_str!("rules.cedar").parse::<PolicySet>()?);
    let mut random = fastrand::Rng::with_seed(9);
    let question = |_| {
        // Half are about a member near the board, since nearly all others are denied.
        let board = random.usize(..boards.len());
        let near = board * subjects.len() / boards.len() + random.usize(..50);
        let member = if random.bool() { near % subjects.len() } else { random.usize(..subjects.len()) };
        (
            &subjects[member],
            [Action::View, Action::BoardEdit, Action::BoardCommit][random.usize(..3)],
            boards[board].as_slice(),
        )
    };
    let questions: Vec<(&Subject, Action, &[NodeFacts])> = (0..QUESTIONS).map(question).collect();
    let mut requests = Vec::new();
    for (subject, action, path) in &questions {
        requests.push(Request::new(
            uid("Member", subject.id),
            uid("Action", action.key()),
            uid("Board", path[path.len() - 1].id),
            Context::empty(),
            None,
        )?);
    }

    let authorizer = Authorizer::new();
    let (ours, wardroom) =
        timed(&questions, |&(subject, action, path)| decide(subject, action, path, NOW).is_allowed());
    let (theirs, cedar) = timed(&requests, |request| {
        authorizer.is_authorized(request, &rules, &entities).decision() == Decision::Allow
    });
    assert!(ours == theirs, "the answers differ");
    let allowed = 100 * ours.iter().filter(|&&allowed| allowed).count() / QUESTIONS;
    println!("{}", json!({ "wardroom": wardroom, "cedar": cedar, "allowed": allowed }));
    Ok(())
}
