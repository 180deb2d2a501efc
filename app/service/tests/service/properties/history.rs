//! After random changes, the answer for every past moment is the naive model's at that moment, and each preview is what then
//! happened.

use std::collections::BTreeSet;

use fastrand::Rng;
use wardroom_domain::{GroupId, NodeId, impact::Impact, teamspaces::Enforcement};
use wardroom_service::{Actor, Consent, Error, Result, access::Checker, members, offboarding, teamspaces};

use super::index::{self, admin, id, organization, text};
use crate::fixtures::{cast::*, model::*};

const SEEDS: [u64; 2] = [3, 4];
const STEPS: usize = 130;
const MORE: [&str; 6] = ["last day", "guideline", "copy", "change groups", "offboard", "share"];
/// These ask before any change to anyone's rights.
const PREVIEWED: [&str; 13] = [
    "give",
    "take",
    "remove",
    "edit role",
    "join",
    "group roles",
    "move",
    "transfer",
    "unshare",
    "last day",
    "copy",
    "change groups",
    "offboard",
];
const LEVELS: [&str; 4] = ["", "Viewer", "Editor", "Admin"];

async fn perform(cast: &Cast, model: &Model, mut rng: Rng, actor: &Actor, operation: &str) -> Result<()> {
    if index::OPERATIONS.contains(&operation) {
        return index::perform(cast, model, rng, actor, operation).await;
    }
    let others: Vec<&str> =
        model.list("members").iter().filter(|it| it["name"] != "m0").map(|it| text(&it["email"])).collect();
    let [email, colleague] = [(); 2].map(|()| *pick(&mut rng, &others));
    let member = Actor::impersonate_as_operator(&cast.app, "acme", email).await?.member_id();
    let [left, joined] = [(); 2].map(|()| pick(&mut rng, model.list("groups")));
    match operation {
        "last day" => {
            let ends = if rng.u8(..4) == 0 { String::new() } else { cast.date_in(rng.i64(1..4)) };
            members::set_last_day(actor, member, &ends).await.map(drop)
        }
        "guideline" => {
            let teamspace = *model.upwards(pick(&mut rng, model.list("nodes"))).last().unwrap();
            let rules = Enforcement { only_admins_share: rng.bool(), approval_required: false };
            teamspaces::set_guidelines(actor, NodeId(id(model, "nodes", teamspace)), "", "", rules).await
        }
        "copy" => members::copy_access(actor, member, colleague).await.map(drop),
        "change groups" => {
            members::change_groups(actor, member, &[GroupId(id(model, "groups", left))], text(&joined["key"]))
                .await
                .map(drop)
        }
        _ => offboarding::offboard(actor, member, heir(colleague), true).await.map(drop),
    }
}

impl Model {
    fn at(&self, moment: Timestamp) -> Self {
        Self { file: self.file.clone(), now: moment.to_rfc3339() }
    }

    fn member(&self, email: &Value) -> Option<&Value> {
        self.list("members").iter().find(|member| member["email"] == *email)
    }

    /// Their privileges, and each level that they reach on each node.
    fn rights(&self, email: &Value) -> Set {
        let Some(member) = self.member(email).filter(|member| self.is_active(member)) else {
            return Set::new();
        };
        let mut rights = self.privileges(self.roles(member, &self.now));
        for node in self.list("nodes") {
            let place = format!("the {} {}", text(&node["kind"]), text(&node["name"]));
            rights
                .extend((1..=self.level(member, node)).map(|level| format!("{} on {place}", LEVELS[level])));
        }
        rights
    }
}

/// Now, and each moment at which something can end.
fn moments(now: Timestamp) -> Vec<Timestamp> {
    let ends = (0..5)
        .map(|days| Timestamp::from_end_date("", &now.plus(days * Timestamp::DAY).iso_date(), Timestamp(0)));
    std::iter::once(now).chain(ends.map(|ends| ends.unwrap().unwrap())).collect()
}

/// Returns how many statements about levels were checked.
fn check_preview(impact: &Impact, before: &Model, after: &Model, now: Timestamp, story: &str) -> usize {
    let (moments, mut checked) = (moments(now), 0);
    let [befores, afters] =
        [before, after].map(|model| moments.iter().map(|&at| model.at(at)).collect::<Vec<_>>());
    let is_in_trash = |node: &&Value| before.upwards(node).iter().any(|above| above["trashed"].is_string());
    let trash: Vec<String> = before
        .list("nodes")
        .iter()
        .filter(is_in_trash)
        .map(|node| format!(" {}", text(&node["name"])))
        .collect();
    let is_about_now =
        |words: &&String| !words.ends_with("once restored") && !trash.iter().any(|name| words.contains(name));
    // Those who have joined all have one name, and a large effect names only some.
    let is_complete = impact.effects.iter().all(|effect| effect.count == effect.people.len() as u64);
    for member in before.list("members") {
        let names = [
            text(&member["name"]).to_owned(),
            format!("{} ({})", text(&member["name"]), text(&member["email"])),
        ];
        let effect =
            impact.effects.iter().find(|effect| effect.people.iter().any(|name| names.contains(name)));
        if effect.is_none() && !is_complete {
            continue;
        }
        let said = effect.map(|effect| effect.difference.clone()).unwrap_or_default();
        let [had, has] = [&befores, &afters]
            .map(|models| models.iter().map(|it| it.rights(&member["email"])).collect::<Vec<_>>());
        for (said, from, to) in [(&said.gains, &had, &has), (&said.loses, &has, &had)] {
            let said: Vec<&String> = said.iter().filter(is_about_now).collect();
            let happened: Set = from.iter().zip(to).flat_map(|(from, to)| to - from).collect();
            assert_eq!(
                said.is_empty(),
                happened.is_empty(),
                "{member}: {said:?} for {happened:?}, in {story}"
            );
            for words in said.into_iter().filter(|words| words.contains(" on the ")) {
                let right = words.split(' ').take(5).collect::<Vec<_>>().join(" ");
                assert!(
                    happened.contains(&right),
                    "{member}: “{words}” is not among {happened:?}, in {story}"
                );
                let ends =
                    moments.iter().zip(&has).find(|(_, rights)| !rights.contains(&right)).map(|(&at, _)| at);
                let named = [" until ", " after "]
                    .iter()
                    .find_map(|word| words.split_once(word))
                    .map(|(_, day)| day.to_owned());
                assert_eq!(
                    named,
                    ends.filter(|&ends| ends != now).map(|ends| ends.to_string()),
                    "“{words}”, in {story}"
                );
                checked += 1;
            }
        }
    }
    checked
}

async fn check_moment(cast: &Cast, model: &Model, at: Timestamp, story: &str) {
    let checker = Checker::as_operator(&cast.app, "acme").await.unwrap().as_of(at).await.unwrap();
    for member in model.list("members") {
        let email = text(&member["email"]);
        for privilege in ["manage.teamspaces", "edit.boards", "publish.items"] {
            let verdict = checker.check(email, privilege, None).await.unwrap();
            assert_eq!(
                verdict.allowed,
                model.has(member, privilege),
                "{email} {privilege} after {story}: {verdict:?}"
            );
        }
        for node in model.list("nodes") {
            let [share, delete] = ["share", "delete"].map(|verb| format!("{}.{verb}", text(&node["kind"])));
            for action in ["view", &share, &delete] {
                let verdict = checker.check(email, action, node["key"].as_str()).await.unwrap();
                assert_eq!(
                    verdict.allowed,
                    model.allows(member, action, node),
                    "{email} {action} {node} after {story}: {verdict:?}"
                );
            }
        }
    }
}

#[apply(on_both_databases!)]
async fn the_past_is_the_models_and_a_preview_is_what_then_happens(backend: Backend) {
    let operations = [&index::OPERATIONS[..], &MORE].concat();
    let (mut done, mut statements) = (BTreeSet::new(), 0);
    for seed in SEEDS {
        let (mut rng, cast) = (Rng::with_seed(seed), Cast::empty(backend).await);
        // At noon, so that no step sees a day end.
        cast.app.settings().clock.advance(Timestamp::DAY * 3 / 2 - cast.app.now().0 % Timestamp::DAY);
        cast.import(&organization()).await.unwrap();
        let (mut before, mut past) = (Model::of(&cast).await, Vec::new());
        for step in 0..STEPS {
            let (operation, choices) = (*pick(&mut rng, &operations), rng.fork());
            let story = format!("{operation}, at step {step} of seed {seed}");
            let attempt = async |confirmed: &str| {
                let actor =
                    admin(&cast.app).await.with_consent(Consent::Asked { confirmed: confirmed.to_owned() });
                perform(&cast, &before, choices.clone(), &actor, operation).await
            };
            let (impact, result) = match attempt("").await {
                Err(Error::Refused(problem)) if problem.impact.is_some() => {
                    let impact = *problem.impact.unwrap();
                    let confirmed = attempt(&impact.digest).await;
                    (impact, confirmed)
                }
                result => (Impact::default(), result),
            };
            assert!(!matches!(result, Err(Error::Failed(_))), "{story}: {result:?}");
            let after = Model::of(&cast).await;
            if result.is_ok() {
                done.insert(operation);
                if PREVIEWED.contains(&operation) && before.list("nodes").len() == after.list("nodes").len() {
                    statements += check_preview(&impact, &before, &after, cast.app.now(), &story);
                }
            }
            let at = cast.moment();
            past.push((after.at(at), at, story.clone()));
            if rng.u8(..8) == 0 {
                cast.wait_days(1);
                let at = cast.moment();
                past.push((after.at(at), at, format!("a day after {story}")));
            }
            before = after;
        }
        for (model, at, story) in &past {
            check_moment(&cast, model, *at, story).await;
        }
    }
    assert_eq!(done, BTreeSet::from_iter(operations), "of what never succeeded, nothing was learnt");
    assert!(statements > 50, "only {statements} statements about levels were checked");
}
