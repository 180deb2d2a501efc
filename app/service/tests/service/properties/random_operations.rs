//! Seeded sequences of random operations by random members never break a guard. The guards are
//! judged on the exported file, by a model that shares no code with the product.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use wardroom_domain::uploads::UploadKind;
use wardroom_service::{
    Actor, Error, Result, groups, invitations, members, organizations, plans,
    roles::{self, RoleEdit},
    uploads,
};

use crate::fixtures::{cast::*, model::*};

const SEEDS: [u64; 3] = [1, 2, 3];
const STEPS: usize = 150;

const ADMINISTRATIVE: [&str; 9] = [
    "manage.teamspaces",
    "view.usermanagement",
    "view.datamodelcustomization",
    "view.datamodelexchange",
    "view.adminupload",
    "view.adminsettings",
    "view.billing",
    "view.communicationchannels",
    "view.monitoring",
];
const ROLES: [&str; 8] = ["admin", "editor", "viewer", "publisher", "approver", "reviewer", "hr", "auditor"];
const PRIVILEGES: [&str; 7] = [
    "view.usermanagement",
    "view.billing",
    "publish.items",
    "approve.boards",
    "manage.teamspaces",
    "view.tasks",
    "audit.items",
];
const OPERATIONS: [&str; 14] = [
    "give",
    "take",
    "suspend",
    "remove",
    "leave",
    "edit role",
    "delete role",
    "reset role",
    "join",
    "group roles",
    "upload",
    "data model",
    "invite",
    "settings",
];

impl Model {
    /// Each member's privileges by address, plus `admin` if they hold that role.
    fn holdings(&self) -> BTreeMap<String, Set> {
        let entry = |member: &Value| {
            let roles = self.roles(member, &self.now);
            let admin = roles.contains("admin").then(|| "admin".to_owned());
            (
                member["email"].as_str().unwrap().to_owned(),
                self.privileges(roles).into_iter().chain(admin).collect(),
            )
        };
        self.list("members").iter().map(entry).collect()
    }

    fn assert_guards(&self, story: &str) {
        let active = || self.list("members").iter().filter(|member| member["suspended"] == false);
        assert!(
            active().any(|member| self.roles(member, "9999").contains("admin")),
            "no lasting admin after {story}"
        );
        let of = |role: &str| self.privileges(Set::from([role.to_owned()]));
        let (admin, editor) = (of("admin"), of("editor"));
        assert!(
            admin.contains("view.usermanagement") && admin.contains("view.datamodelcustomization"),
            "{story}"
        );
        assert!(!admin.contains("publish.items") && !admin.contains("approve.boards"), "{story}");
        assert!(ADMINISTRATIVE.iter().all(|key| !editor.contains(*key)), "{story}");
        for role in self.list("roles") {
            assert!(
                !self.closure(strings(&role["includes"])).contains(role["key"].as_str().unwrap()),
                "a cycle after {story}"
            );
        }
    }

    fn assert_delegation(&self, after: &Self, actor: &str, story: &str) {
        let (before, later) = (self.holdings(), after.holdings());
        let own = &before[actor];
        if own.contains("admin") {
            return;
        }
        let suspended = |model: &Self, email: &str| {
            model
                .list("members")
                .iter()
                .find(|member| member["email"] == email)
                .map(|member| member["suspended"].clone())
        };
        for (email, had) in &before {
            if later.get(email) != Some(had) || suspended(self, email) != suspended(after, email) {
                assert!(had.is_subset(own), "{email} held more than the actor of {story}");
                assert!(
                    later.get(email).is_none_or(|has| has.is_subset(own)),
                    "{email} got more than the actor held in {story}"
                );
            }
        }
    }
}

fn toggled(list: &Value, entry: &str) -> Vec<String> {
    strings(list).symmetric_difference(&Set::from([entry.to_owned()])).cloned().collect()
}

async fn perform(
    cast: &Cast,
    model: &Model,
    rng: &mut Rng,
    actor: &Actor,
    email: &str,
    operation: &str,
) -> Result<()> {
    let holdings = model.holdings();
    let admins: Vec<&String> = holdings.keys().filter(|email| holdings[*email].contains("admin")).collect();
    let other = if rng.u8(..3) == 0 {
        pick(rng, &admins)
    } else {
        pick(rng, model.list("members"))["email"].as_str().unwrap()
    };
    let id = Actor::impersonate_as_operator(&cast.app, "acme", other).await?.member_id();
    let (role, second, privilege) = (*pick(rng, &ROLES), *pick(rng, &ROLES), *pick(rng, &PRIVILEGES));
    let group = pick(rng, model.list("groups"));
    let group_id = cast.group(group["key"].as_str().unwrap()).await;
    let mut entry = model
        .list("roles")
        .iter()
        .find(|entry| entry["key"] == role)
        .cloned()
        .unwrap_or(json!({ "key": role, "name": role }));
    let (field, change) = if rng.bool() { ("privileges", privilege) } else { ("includes", second) };
    entry[field] = json!(toggled(&entry[field], change));

    match operation {
        "give" => {
            members::give_role(actor, &[id], role, &if rng.bool() { cast.date_in(2) } else { String::new() })
                .await
                .map(drop)
        }
        "take" => members::take_role(actor, &[id], role).await.map(drop),
        "suspend" => members::set_suspended(actor, id, rng.bool()).await.map(drop),
        "remove" => members::remove(actor, id, heir(email)).await.map(drop),
        "leave" => members::leave(&cast.account(email).await, "acme").await.map(drop),
        "edit role" => {
            let version = &roles::editor(actor, role).await?.version;
            let (includes, privileges) =
                (Vec::from_iter(strings(&entry["includes"])), Vec::from_iter(strings(&entry["privileges"])));
            let name = entry["name"].as_str().unwrap();
            roles::update(
                actor,
                role,
                RoleEdit { version, name, description: "", includes: &includes, privileges: &privileges },
            )
            .await
            .map(drop)
        }
        "delete role" => roles::delete(actor, role, rng.bool().then_some(second)).await.map(drop),
        "reset role" => reset_role(actor, role).await.map(drop),
        "join" if strings(&group["members"]).contains(other) => {
            groups::remove_member(actor, group_id, id).await.map(drop)
        }
        "join" => groups::add_member(actor, group_id, other).await.map(drop),
        "group roles" => {
            let shown = Vec::from_iter(strings(&group["roles"]));
            groups::update(
                actor,
                group_id,
                group["name"].as_str().unwrap(),
                &shown,
                &toggled(&group["roles"], role),
            )
            .await
            .map(drop)
        }
        "upload" => members::import(
            actor,
            format!("email,roles,groups\n{other},{role},{}", group["key"].as_str().unwrap()).into(),
            false,
        )
        .await
        .map(drop),
        "data model" => {
            let kept = model.list("roles").iter().filter(|other| other["key"] != role).chain([&entry]);
            let file = json!({ "format": 1, "privileges": model.file["privileges"], "roles": kept.collect::<Vec<_>>() });
            apply_upload(
                actor,
                uploads::try_out(actor, UploadKind::DataModel, "model.json", file.to_string().into()).await?,
            )
            .await
            .map(drop)
        }
        "invite" => {
            invitations::invite(actor, &format!("{}@x.example {}@x.example", rng.u8(..), rng.u8(..)), role)
                .await
                .map(drop)
        }
        _ => organizations::set_strict_separation(actor, rng.bool()).await,
    }
}

#[apply(on_both_databases!)]
async fn no_sequence_of_operations_breaks_a_guard(backend: Backend) {
    let mut tried = BTreeSet::new();
    for seed in SEEDS {
        let mut rng = Rng::with_seed(seed);
        let cast = Cast::with(backend, |file| {
            file["organization"]["plan"] = json!("express");
            file["roles"][1]["privileges"] = json!([
                "view.usermanagement",
                "view.datamodelcustomization",
                "view.adminupload",
                "view.adminsettings"
            ]);
            (2..5).for_each(|member| push(&mut file["members"][member]["roles"], json!("hr")));
        })
        .await;
        for step in 0..STEPS {
            cast.wait_days(i64::from(rng.u8(..10) == 0));
            let before = Model::of(&cast).await;
            let holdings = before.holdings();
            let managers: Vec<&String> = holdings
                .keys()
                .filter(|email| holdings[*email].contains("view.usermanagement") || rng.u8(..10) == 0)
                .collect();
            let (email, operation) = (*pick(&mut rng, &managers), *pick(&mut rng, &OPERATIONS));
            let story = format!("{operation} by {email}, at step {step} of seed {seed}");
            let actor = Actor::impersonate_as_operator(&cast.app, "acme", email).await.unwrap();
            let result = perform(&cast, &before, &mut rng, &actor, email, operation).await;

            let after = Model::of(&cast).await;
            after.assert_guards(&story);
            before.assert_delegation(&after, email, &story);
            match &result {
                Err(Error::Failed(cause)) => panic!("{story} failed: {cause}"),
                Err(Error::Refused(_)) => {
                    assert_eq!(before.file, after.file, "{story} was refused, but changed something")
                }
                Ok(()) => {}
            }
            if let Ok(page) = plans::page(&actor, &Listing::default()).await {
                assert!(page.seats.used() <= 25, "{story}");
            }
            tried.insert((operation, result.is_ok()));
        }
    }
    let untried: Vec<_> = OPERATIONS
        .iter()
        .flat_map(|&operation| [(operation, true), (operation, false)])
        .filter(|case| !tried.contains(case))
        .collect();
    assert!(untried.is_empty(), "these outcomes never occurred, so nothing was learnt of them: {untried:?}");
}
