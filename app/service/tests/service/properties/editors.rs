//! Three editors of one board, on two instances, whose requests are cut off, repeated and late, and whose tabs crash.
//! Each text that they write is a word of its own, so it can be followed.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use uuid::Uuid;
use wardroom_domain::{
    boards::*,
    change_sets::{ChangeKind, Intent},
};
use wardroom_service::{Actor, boards};

use crate::{
    fixtures::{desk::Desk, landscape::*},
    landscape::boards::{link, new_item, note, place, set_field},
};

const SEEDS: [u64; 3] = [1, 2, 3];
const TURNS: usize = 500;
const NAMES: [(&str, &str); 3] = [("editor", "Editor"), ("lead", "Lead"), ("committer", "Committer")];

#[derive(Default)]
struct Story {
    /// Each word's writer, and the step that it came with.
    words: BTreeMap<String, (usize, StepId)>,
    acknowledged: BTreeSet<StepId>,
    /// The words that someone saw and removed, or whose writer undid them.
    given_up: BTreeSet<String>,
    late: Vec<(usize, BasedStep)>,
    happened: BTreeSet<&'static str>,
}

fn words_in(text: &str) -> BTreeSet<String> {
    let pieces = text.replace("\\n", " ");
    pieces
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| word.starts_with("zq"))
        .map(str::to_owned)
        .collect()
}

fn random_edits(rng: &mut Rng, scene: &Scene, word: &str, repository: [ItemId; 2]) -> Vec<Edit> {
    let mut elements: Vec<&Element> = scene.layout.elements.values().collect();
    elements.sort_by_key(|it| (it.area.y, it.kind));
    let (Some(chosen), Some(other)) = (rng.choice(elements.clone()), rng.choice(elements.clone())) else {
        return repository.map(place).into();
    };
    let (id, below) = (chosen.id, elements.last().map_or(0, |it| it.area.y + 1));
    match (rng.u8(..12), chosen.item()) {
        (0 | 1, _) if elements.len() < 6 => {
            let (item, mut edits) = new_item(word);
            if rng.bool() {
                edits = vec![note(item.0.as_u128(), word)];
            }
            [edits, vec![Edit::Move(item.0, 0, below)]].concat()
        }
        (2, _) => vec![Edit::Remove(id)],
        (3, _) => vec![Edit::Move(id, rng.i32(..).rem_euclid(500), chosen.area.y)],
        (4, Some(item)) if other.item().is_some_and(|it| it != item) => vec![link(item, ItemId(other.id))],
        (5, Some(item)) if repository.contains(&item) => {
            vec![Edit::Propose(if scene.change_of(item) == Some(ChangeKind::Delete) {
                Intent::Keep(item)
            } else {
                Intent::Delete(item)
            })]
        }
        (_, Some(item)) => vec![set_field(item, if rng.bool() { "owner" } else { "description" }, word)],
        (_, None) => {
            let mut all: Vec<&str> = chosen.text.split(' ').collect();
            let at = rng.usize(..=all.len());
            all.splice(at..(at + rng.usize(..3) / 2).min(all.len()), [word]);
            vec![Edit::Write(id, all.join(" "))]
        }
    }
}

impl Story {
    fn edit(&mut self, rng: &mut Rng, who: usize, desk: &mut Desk, word: String, repository: [ItemId; 2]) {
        let edits = random_edits(rng, desk.replica.shown(), &word, repository);
        let (seen, waiting) = (desk.replica.shown().seen_for(&edits), desk.replica.unsaved().waiting.len());
        let (shown, written) = (words_in(&json!(seen).to_string()), words_in(&json!(edits).to_string()));
        if desk.replica.perform(edits, Basis::seen(seen)).is_ok()
            && let Some(step) = desk.replica.unsaved().waiting.get(waiting)
        {
            self.given_up.extend(&shown - &written);
            self.words.extend(written.contains(&word).then(|| (word, (who, step.id()))));
        }
    }

    fn undo(&mut self, desk: &mut Desk) {
        if desk.replica.undo() == Ok(true) {
            let undone = desk.replica.unsaved().waiting.back().unwrap().basis.clone();
            let own = self.words.iter().filter(|(_, (_, step))| Basis::Undoes(*step) == undone);
            self.given_up.extend(own.map(|(word, _)| word.clone()));
        }
    }

    async fn send(&mut self, rng: &mut Rng, who: usize, desk: &mut Desk, can_fail: bool) {
        let Some(step) = desk.replica.next_step().cloned() else { return };
        let answer = desk.deliver(&step).await;
        if can_fail && rng.u8(..4) == 0 {
            self.late.push((who, step.clone()));
        }
        if can_fail && rng.u8(..6) == 0 {
            return;
        }
        self.happened.insert(match (&answer, &step.basis) {
            (Ok(Outcome::Saved { remark: Some(_), .. }), _) => "an undo in part",
            (Ok(Outcome::Saved { .. }), Basis::Undoes(_)) => "an undo",
            (Ok(Outcome::Saved { .. }), _) => "an edit",
            (Ok(_), _) => "a question",
            (Err(_), _) => "a refusal",
        });
        self.acknowledged.extend(matches!(answer, Ok(Outcome::Saved { .. })).then(|| step.id()));
        desk.replica.answered(step.id(), answer);
    }

    /// Whoever wrote a value that is proposed is among its change's authors.
    async fn check_authors(&self, desk: &Desk, seed: u64) {
        let page =
            change_sets::page(&desk.actor, ChangeSetId(desk.board.0), &Listing::default()).await.unwrap();
        for row in page.diff.rows.rows.iter().filter(|row| !row.kind.is_about_dependency()) {
            for word in words_in(&json!(row).to_string()) {
                assert!(
                    row.authors.iter().any(|name| name == NAMES[self.words[&word].0].1),
                    "seed {seed}: {word} in {row:?}"
                );
            }
        }
    }
}

#[apply(on_both_databases!)]
async fn editors_converge_keep_every_author_and_lose_no_text_untold(backend: Backend) {
    let mut happened = BTreeSet::new();
    for seed in SEEDS {
        let (mut rng, mut story, mut is_cut) = (Rng::with_seed(seed), Story::default(), [false; 3]);
        let Landscape { cast, billing, payroll, .. } = Landscape::new(backend).await;
        let (board, second, mut desks) =
            (cast.node("roadmap").await, cast.another_instance(Default::default()).await, Vec::new());
        for ((name, _), app) in NAMES.into_iter().zip([&cast.app, &cast.app, &second]) {
            desks.push(
                Desk::open(Actor::impersonate_as_operator(app, "acme", &address(name)).await.unwrap(), board)
                    .await,
            );
        }
        for turn in 0..TURNS {
            let who = rng.usize(..3);
            let desk = &mut desks[who];
            match rng.u8(..100) {
                0..28 => story.edit(&mut rng, who, desk, format!("zq{turn}"), [billing, payroll]),
                28..35 => story.undo(desk),
                35..38 => drop(desk.replica.redo()),
                38..41 if !desk.questions().is_empty() => drop(desk.answer(rng.bool())),
                41..46 => is_cut[who] = !is_cut[who] && rng.bool(),
                _ if is_cut[who] => {}
                46 => {
                    let unsaved = serde_json::from_value(json!(desk.replica.unsaved())).unwrap();
                    desk.replica =
                        Replica::new(Uuid::now_v7(), boards::page(&desk.actor, board).await.unwrap().scene);
                    desk.replica.adopt(unsaved);
                }
                47..51 if !story.late.is_empty() => {
                    let (sender, step) = story.late.swap_remove(rng.usize(..story.late.len()));
                    let _ = desks[sender].deliver(&step).await;
                }
                51..54 => story.check_authors(desk, seed).await,
                54..66 => story
                    .happened
                    .extend(matches!(desk.fetch().await, Some(Update::Patch(_))).then_some("a patch")),
                _ => {
                    for _ in 0..rng.u8(1..4) {
                        story.send(&mut rng, who, desk, true).await;
                    }
                }
            }
        }
        for (who, desk) in desks.iter_mut().enumerate() {
            while desk.replica.next_step().is_some() {
                story.send(&mut rng, who, desk, false).await;
            }
        }
        let truth = Scene { stamp: String::new(), ..boards::scene(&desks[0].actor, board).await.unwrap() };
        for desk in &mut desks {
            desk.fetch().await;
            assert_eq!(desk.scene(), truth, "seed {seed}");
            story.happened.extend((!desk.notices.is_empty()).then_some("a notice"));
        }
        story.check_authors(&desks[0], seed).await;
        let proposed = cast.bed.query("SELECT fields FROM proposals").await;
        let present = words_in(&json!((&truth, proposed)).to_string());
        for (word, (who, _)) in story.words.iter().filter(|(_, (_, step))| story.acknowledged.contains(step))
        {
            let is_told = words_in(&desks[*who].told().join(" ")).contains(word);
            assert!(
                present.contains(word) || story.given_up.contains(word) || is_told,
                "seed {seed}: {word} is lost"
            );
        }
        happened.extend(story.happened);
    }
    assert_eq!(
        Vec::from_iter(happened),
        ["a notice", "a patch", "a question", "a refusal", "an edit", "an undo", "an undo in part"]
    );
}
