//! The rules of `docs/architecture.md` that the compiler does not keep.

#![allow(clippy::unwrap_used, reason = "a source that cannot be read fails the test")]

mod imports;
mod styles;

use std::{
    collections::{BTreeMap, BTreeSet},
    fs,
    path::Path,
};

/// From the bottom. `public` only re-exports.
const FLOORS: [&str; 8] =
    ["storage", "kernel", "identity", "organization", "landscape", "integrations", "overview", "public"];

type Sources = BTreeMap<String, String>;

fn sources(folder: &str) -> Sources {
    fn walk(root: &Path, folder: &Path, found: &mut Sources) {
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() {
                walk(root, &path, found);
            } else if path.extension().is_some_and(|extension| extension == "rs")
                && !path.ends_with("tests.rs")
            {
                let name = path.strip_prefix(root).unwrap().to_string_lossy().replace('\\', "/");
                found.insert(name, fs::read_to_string(&path).unwrap());
            }
        }
    }
    let (root, mut found) = (wardroom_testbed::repository_root().join(folder), Sources::new());
    walk(&root, &root, &mut found);
    found
}

/// Cycles among the modules at `depth`, imports from a higher one of `floors`, and methods that one module adds to
/// another's type, since a call to those shows no import.
fn faults(sources: &Sources, depth: usize, floors: &[&str]) -> Vec<String> {
    let unit = |path: &[String]| path[..path.len().min(depth)].join("::");
    let floor = |path: &[String]| floors.iter().position(|floor| *floor == path[0]);
    let (mut faults, mut uses) = (Vec::new(), BTreeMap::<String, BTreeSet<String>>::new());
    for (module, references, extended) in imports::read(sources) {
        // The one place for released names, which stands above everything.
        if ["public", "released"].contains(&&*module[0]) {
            continue;
        }
        let (name, own) = (module.join("::"), unit(&module));
        for path in references.iter().filter(|path| unit(path) != own && path[0] != "released") {
            if !floors.is_empty()
                && (path.len() < depth || floor(path).is_none_or(|used| Some(used) > floor(&module)))
            {
                faults.push(format!(
                    "{name} imports {}, which is not a module on its floor or below",
                    path.join("::")
                ));
            }
            uses.entry(own.clone()).or_default().insert(unit(path));
        }
        let foreign = extended.iter().filter(|path| unit(path) != own);
        faults.extend(foreign.map(|path| format!("{name} adds methods to {}", path.join("::"))));
    }
    faults.extend(
        uses.keys()
            .find_map(|start| cycle(&uses, start))
            .map(|cycle| format!("a cycle: {}", cycle.join(" -> "))),
    );
    faults
}

/// A shortest one through `start`.
fn cycle<'a>(uses: &'a BTreeMap<String, BTreeSet<String>>, start: &'a str) -> Option<Vec<&'a str>> {
    let (mut trails, mut seen) = (std::collections::VecDeque::from([vec![start]]), BTreeSet::new());
    while let Some(trail) = trails.pop_front() {
        for next in uses.get(*trail.last().unwrap()).into_iter().flatten().filter(|next| seen.insert(*next)) {
            let longer = [&trail[..], &[next]].concat();
            if next == start {
                return Some(longer);
            }
            trails.push_back(longer);
        }
    }
    None
}

/// The service's files that contain one of `needles`, whatever the white space, and are in none of `allowed`.
fn files_with(needles: &[String], allowed: &[&str]) -> Vec<String> {
    let has = |text: &str| {
        let text: String = text.split_whitespace().collect();
        needles.iter().any(|needle| text.contains(needle))
    };
    let sources = sources("app/service/src");
    for folder in allowed {
        assert!(
            sources.iter().any(|(path, text)| path.starts_with(folder) && has(text)),
            "{folder} needs no exception"
        );
    }
    let others =
        sources.into_iter().filter(|(path, _)| !allowed.iter().any(|folder| path.starts_with(folder)));
    others.filter(|(_, text)| has(text)).map(|(path, _)| path).collect()
}

#[test]
fn the_service_has_only_its_floors_and_its_modules_depend_one_way() {
    let sources = sources("app/service/src");
    let top: BTreeSet<&str> = sources.keys().map(|path| path.split(['/', '.']).next().unwrap()).collect();
    assert_eq!(top, FLOORS.into_iter().chain(["lib"]).collect());
    assert_eq!(faults(&sources, 2, &FLOORS), [""; 0]);
}

#[test]
fn the_domains_modules_depend_one_way() {
    assert_eq!(faults(&sources("app/domain/src"), 1, &[]), [""; 0]);
}

#[test]
fn only_the_write_path_writes_the_tables_of_rights() {
    let tables = ["member", "member_role", "group", "group_member", "group_role", "role"];
    let raw = |table| ["insert", "update", "delete"].map(|verb| format!("{table}::Entity::{verb}"));
    let unchecked = ["insert_unchecked", "insert_new_unchecked", "upsert_unchecked"].map(str::to_owned);
    let needles: Vec<String> = tables.into_iter().flat_map(raw).chain(unchecked).collect();
    // The refresh rewrites only how names are searched and sorted.
    let allowed = ["storage/tables/", "kernel/transaction/", "overview/name_refresh/"];
    assert_eq!(files_with(&needles, &allowed), [""; 0]);
}

#[test]
fn a_writer_outside_the_write_path_is_a_listed_exception() {
    let allowed = [
        "kernel/transaction/",
        // What belongs to no organization: accounts, sign-ins, limits, links and the sending of mail.
        "identity/",
        "organization/invitations/accepting.rs",
        "overview/mail/delivery.rs",
        // An organization is inserted before it can be locked.
        "overview/accounts/sign_up.rs",
        "overview/exchange/steps.rs",
        "overview/organizations/founding.rs",
        // A subscription outlives its organization, and has a lease of its own.
        "integrations/payment/",
        // Across all organizations: deleting what has expired, and the refresh of names.
        "kernel/importer/memory.rs",
        "landscape/boards/journal.rs",
        "overview/tasks/requests/mod.rs",
        "overview/uploads/mod.rs",
        "overview/name_refresh/",
    ];
    let needles = ["database().write()", "database().begin()"].map(str::to_owned);
    assert_eq!(files_with(&needles, &allowed), [""; 0]);
}

#[test]
fn a_cycle_an_upward_import_and_a_foreign_method_are_each_found() {
    let found = |files: &[(&str, &str)]| {
        let root = [("lib.rs", "pub use kernel::actor::Actor; pub use public::*;")];
        let sources =
            root.iter().chain(files).map(|&(path, text)| (path.to_owned(), text.to_owned())).collect();
        faults(&sources, 2, &FLOORS)
    };
    let misplaced =
        |from, path| [format!("{from} imports {path}, which is not a module on its floor or below")];
    assert_eq!(
        found(&[("kernel/audit.rs", "use crate::{Actor, storage::{tables::{self, member}}};")]),
        [""; 0]
    );
    assert_eq!(
        found(&[("storage/files.rs", "use crate::Actor;")]),
        misplaced("storage::files", "kernel::actor::Actor")
    );
    assert_eq!(
        found(&[("kernel/app.rs", "fn f() { json!(crate::overview::mail::run()); }")]),
        misplaced("kernel::app", "overview::mail::run")
    );
    assert_eq!(
        found(&[("kernel/app.rs", "use crate::members::list;")]),
        misplaced("kernel::app", "members::list")
    );
    assert_eq!(
        found(&[
            ("kernel/actor.rs", "use super::audit::Event;"),
            ("kernel/audit/log.rs", "use crate::Actor;")
        ]),
        ["a cycle: kernel::actor -> kernel::audit -> kernel::actor"]
    );
    assert_eq!(
        found(&[("landscape/items.rs", "use crate::Actor; impl Actor { pub(crate) fn draft(&self) {} }")]),
        ["landscape::items adds methods to kernel::actor::Actor"]
    );
}
