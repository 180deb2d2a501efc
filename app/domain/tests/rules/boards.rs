use std::collections::BTreeSet;

use uuid::Uuid;
use wardroom_domain::{
    ItemId,
    boards::*,
    change_sets::{ChangeKind, Intent, planned_item},
    items::{Dependency, Item, Values},
    shapes::{Colour, ShapeBook},
};

fn id(number: u128) -> Uuid {
    Uuid::from_u128(number)
}

fn item(number: u128, pairs: &[(&str, &str)]) -> Item {
    let values =
        [("name", "Ledger")].iter().chain(pairs).map(|&(key, value)| (key.to_owned(), value.to_owned()));
    Item { id: ItemId(id(number)), shape: "application".to_owned(), values: values.collect() }
}

fn place(number: u128) -> Edit {
    Edit::Add(Element::new(id(number), ElementKind::Item, Rect::default()))
}

fn dependency(source: u128, target: u128) -> Dependency {
    Dependency { source: ItemId(id(source)), kind: "uses".to_owned(), target: ItemId(id(target)) }
}

/// Items 1 to `count` of the repository, all in one spot.
fn scene(count: u128, links: &[(u128, u128)]) -> Scene {
    let mut scene = Scene::default();
    for number in 1..=count {
        let item = item(number, &[("owner", "Ann")]);
        scene.items.insert(item.id, planned_item(item.id, Some(&item), None).unwrap());
    }
    scene.perform(&(1..=count).map(place).collect::<Vec<_>>()).unwrap();
    scene.links =
        links.iter().map(|&(from, to)| Link { dependency: dependency(from, to), change: None }).collect();
    scene.links.sort_by_key(|link| link.dependency.clone());
    scene
}

fn indicator(key: &str) -> Indicator {
    let subjects = Indicator::subjects(&ShapeBook::default());
    Indicator::suggested(id(50), subjects.iter().find(|field| field.key == key).unwrap())
}

#[test]
fn undoing_each_step_gives_back_the_scene_before_it_and_redoing_the_one_after() {
    let set = |number, owner: &str| {
        let values = Values::from([("owner".to_owned(), owner.to_owned())]);
        Edit::Propose(Intent::Set { item: ItemId(id(number)), values, seen: Values::new() })
    };
    let steps = [
        vec![Edit::Propose(Intent::Create(item(9, &[]))), place(9)],
        vec![Edit::Propose(Intent::Link(dependency(9, 1))), Edit::Propose(Intent::Link(dependency(2, 9)))],
        vec![set(9, "Bo"), set(1, ""), Edit::Move(id(1), 40, 60)],
        vec![Edit::Propose(Intent::Unlink(dependency(1, 2)))],
        vec![Edit::Propose(Intent::Delete(ItemId(id(1))))],
        vec![Edit::Propose(Intent::Keep(ItemId(id(1))))],
        vec![
            Edit::Add(Element::new(id(20), ElementKind::Note, Rect::default())),
            Edit::Write(id(20), "Why?".to_owned()),
        ],
        vec![Edit::Paint(id(20), Some(Colour::Red)), Edit::Resize(id(20), 300, 200)],
        [50, 51, 52]
            .map(|number| Edit::SetIndicator(Indicator { id: id(number), ..indicator("criticality") }))
            .into(),
        vec![Edit::Remove(id(9)), Edit::Remove(id(2)), Edit::Remove(id(20)), Edit::RemoveIndicator(id(50))],
    ];
    let mut scene = scene(2, &[(1, 2)]);
    for step in steps {
        let before = scene.clone();
        let undo = scene.perform(&step).unwrap();
        let after = scene.clone();
        assert_ne!(after, before, "{step:?}");
        let redo = scene.perform(&undo).unwrap();
        assert_eq!(scene, before, "{step:?}");
        scene.perform(&redo).unwrap();
        assert_eq!(scene, after, "{step:?}");
    }
}

#[test]
fn the_today_view_hides_proposed_items_and_change_marks() {
    let mut scene = scene(2, &[(1, 2)]);
    let edits = [Intent::Create(item(9, &[])), Intent::Link(dependency(9, 2)), Intent::Delete(ItemId(id(1)))];
    scene.perform(&[edits.map(Edit::Propose).to_vec(), vec![place(9)]].concat()).unwrap();
    let marks = |today| scene.wires(today).into_iter().map(|wire| wire.link.change).collect::<Vec<_>>();
    assert_eq!((scene.elements(true).len(), marks(true)), (2, vec![None]));
    assert_eq!(
        (scene.elements(false).len(), marks(false)),
        (3, vec![Some(ChangeKind::Unlink), Some(ChangeKind::Link)])
    );
}

#[test]
fn a_step_that_is_refused_changes_nothing() {
    let mut scene = scene(1, &[]);
    let before = scene.clone();
    let problem = scene.perform(&[Edit::Move(id(1), 5, 5), Edit::Move(id(1), i32::MAX, 0)]).unwrap_err();
    assert_eq!((problem.message.as_str(), scene), ("A board ends 1000000 units from its middle.", before));
}

#[test]
fn an_indicator_uses_its_first_matching_rule_and_compares_numbers_numerically() {
    let mut cost = indicator("annual_cost");
    let rule =
        |test, value: &str, colour| Rule { test, value: value.to_owned(), colour, ..cost.rules[0].clone() };
    cost.rules = vec![rule(Test::AtLeast, "1000", Colour::Red), rule(Test::Any, "", Colour::Green)];
    let colour = |stored| {
        cost.rule_for(&ShapeBook::default(), &item(1, &[("annual_cost", stored)])).map(|it| it.colour)
    };
    assert_eq!([colour("1000"), colour("900"), colour("")], [Some(Colour::Red), Some(Colour::Green), None]);
    let problem = Scene::default().perform(&[Edit::SetIndicator(indicator("end_of_life"))]).unwrap_err();
    assert_eq!(problem.message, "Enter a value after “is before”.");
}

#[test]
fn automatic_layout_puts_what_is_depended_on_below_and_overlaps_nothing_even_with_a_cycle() {
    let mut scene = scene(30, &[(1, 2), (1, 3), (2, 4), (3, 4), (1, 4), (5, 6), (6, 7), (7, 5)]);
    let all: BTreeSet<Uuid> = scene.layout.elements.keys().copied().collect();
    scene.perform(&arrange(&scene, &all)).unwrap();
    let top = |number| scene.layout.elements[&id(number)].area.y;
    assert!(top(1) < top(2) && top(2) == top(3) && top(3) < top(4));
    let spots = free_spots(&scene, ElementKind::Item, scene.bounds().centre(), 12);
    let areas: Vec<Rect> = scene.layout.elements.values().map(|it| it.area).chain(spots).collect();
    assert!(areas.iter().all(|area| areas.iter().filter(|other| other.overlaps(*area)).count() == 1));
}

#[test]
fn frames_are_presented_row_by_row() {
    let frame = |(number, x, y)| {
        Edit::Add(Element {
            text: "F".to_owned(),
            ..Element::new(id(number), ElementKind::Frame, Rect::new(x, y, 400, 300))
        })
    };
    let mut scene = Scene::default();
    scene.perform(&[(3, 0, 400), (2, 500, 0), (1, 0, 60)].map(frame)).unwrap();
    assert_eq!(scene.layout.frames().iter().map(|it| it.id).collect::<Vec<_>>(), [id(1), id(2), id(3)]);
}

#[test]
fn arranging_leaves_everything_in_its_frame_and_nothing_on_top_of_anything_else() {
    for seed in 0..200 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut scene = scene(12, &[(1, 2), (2, 3), (3, 4), (4, 5), (6, 7)]);
        let frames = [
            Rect::new(0, 0, 640, 400),
            Rect::new(0, 460, 640, 400),
            Rect::new(700, 0, 900, 900),
            Rect::new(740, 60, 400, 300),
        ];
        let add = |number, kind, area| {
            Edit::Add(Element { text: "T".to_owned(), ..Element::new(id(number), kind, area) })
        };
        let mut edits: Vec<Edit> =
            (20..).zip(frames).map(|(number, area)| add(number, ElementKind::Frame, area)).collect();
        edits.extend((30..33).map(|number| add(number, ElementKind::Note, ElementKind::Note.area())));
        for number in (1..=12).chain(30..33) {
            let reach = if number <= 5 && seed % 2 == 0 { (400, 250) } else { (1_800, 1_000) };
            edits.push(Edit::Move(id(number), random.i32(0..reach.0), random.i32(0..reach.1)));
        }
        scene.perform(&edits).unwrap();
        let before = scene.layout.elements.clone();
        scene.perform(&arrange(&scene, &before.keys().copied().collect())).unwrap();
        let after = &scene.layout.elements;
        for (one, other) in before.keys().flat_map(|one| before.keys().map(move |other| (one, other))) {
            let held = |outer, inner| {
                before[outer].kind == ElementKind::Frame && before[outer].area.contains(before[inner].area)
            };
            match (held(one, other), held(other, one)) {
                (true, _) => {
                    assert!(after[one].area.contains(after[other].area), "{seed}: {other} left {one}")
                }
                (false, false) if one != other => {
                    assert!(!after[one].area.overlaps(after[other].area), "{seed}: {one} on {other}")
                }
                _ => {}
            }
        }
    }
}

#[test]
fn of_two_backgrounds_only_the_first_shows() {
    let (mut scene, mut lens) = (Scene::default(), Lens::default());
    scene.layout.indicators =
        [50, 51].map(|number| Indicator { id: id(number), ..indicator("criticality") }).into();
    let critical = item(1, &[("criticality", &scene.layout.indicators[0].rules[0].value)]);
    for shown in [50, 51] {
        assert_eq!(Vec::from_iter(scene.marks(&lens, &critical).iter().map(|(it, _)| it.id)), [id(shown)]);
        lens.off.insert(id(shown));
    }
}
