//! Matching columns to targets: by their headings, and then by what the person says.

use std::collections::HashMap;

use wardroom_domain::{Problem, text, uploads::Holds};

use super::{
    schema::{Evidence, Guess, Schema, Target, Way},
    spellings::normalize,
};
use crate::storage::files::{Cell, Row, fault};

/// How many of a column's cells are searched for evidence that confirms a weak heading.
const SAMPLE: usize = 2_000;

pub(crate) struct Column {
    pub heading: String,
    /// The key of its target; empty if it is left out.
    pub target: String,
    /// Among several columns of one target, the lowest comes first.
    pub(super) rank: Option<(bool, bool, usize)>,
}

pub(super) struct Guessed {
    pub columns: Vec<Column>,
    /// Ambiguities that only the uploader can resolve, each with the indexes of the columns concerned.
    pub questions: Vec<(Vec<usize>, String)>,
    pub hints: Vec<String>,
}

pub(super) fn cells(rows: &[Row], position: usize) -> impl Iterator<Item = &Cell> {
    rows.iter().filter_map(move |row| row.cells.get(position)).filter(|cell| !cell.is_empty())
}

pub(super) fn guess(headings: &[String], rows: &[Row], schema: &Schema) -> Guessed {
    let mut guessed = Guessed {
        columns: headings
            .iter()
            .map(|heading| Column { heading: heading.clone(), target: String::new(), rank: None })
            .collect(),
        questions: Vec::new(),
        hints: Vec::new(),
    };
    let mut meant: HashMap<usize, Vec<(usize, Guess)>> = HashMap::new();
    for (position, heading) in headings.iter().enumerate() {
        let is_evident = |guess: &Guess| {
            !guess.is_weak
                || cells(rows, position)
                    .take(SAMPLE)
                    .any(|cell| schema.targets[guess.target].evidence.is_in(cell))
        };
        match by_key_or_label(heading, headings, schema) {
            Ok(Some(guess)) if is_evident(&guess) => {
                meant.entry(guess.target).or_default().push((position, guess))
            }
            Ok(_) => {}
            Err(question) => guessed.questions.push((vec![position], question)),
        }
    }
    for (index, target) in schema.targets.iter().enumerate() {
        let mut rivals = meant.remove(&index).unwrap_or_default();
        rivals.sort_by_cached_key(|(position, guess)| {
            (!target.is_many && cells(rows, *position).next().is_none(), guess.rank())
        });
        match rivals.as_slice() {
            [(first, one), (second, other), ..]
                if target.is_strict && (target.is_many || !one.is_weak) && one.rank() == other.rank() =>
            {
                guessed
                    .questions
                    .push((vec![*first, *second], same_meaning(&headings[*first], &headings[*second])));
                rivals.clear();
            }
            // `Email (private)` is not a fallback for `Email`.
            [(_, best), ..] if target.is_many && target.is_key && !best.is_partial => {
                rivals.retain(|(_, guess)| !guess.is_partial)
            }
            [(first, best), (second, _), ..]
                if target.is_key && !target.is_many && best.is_weak && best.way != Way::Likely =>
            {
                let (one, other) = (text::quoted(&headings[*first]), text::quoted(&headings[*second]));
                let question = format!(
                    "The {} could be in {one} or in {other}. Match one of them.",
                    target.label.to_lowercase()
                );
                guessed.questions.push((rivals.drain(..).map(|(position, _)| position).collect(), question));
            }
            _ if target.is_many => {}
            _ => rivals.truncate(1),
        }
        for (position, guess) in rivals {
            if guess.is_partial && headings[position].contains('(') {
                guessed.hints.push(format!(
                    "{} was taken for {}, whatever its brackets say.",
                    text::quoted(&headings[position]),
                    target.label
                ));
            }
            (guessed.columns[position].target, guessed.columns[position].rank) =
                (target.key.clone(), Some(guess.rank()));
        }
        if target.is_key
            && guessed.questions.is_empty()
            && guessed.columns.iter().all(|column| column.target != target.key)
        {
            guess_by_content(&mut guessed, rows, target, schema.holds);
        }
    }
    guessed
}

/// Labels win, except in Wardroom's own CSV, whose headings are keys. A renamed field keeps its key, which can
/// then be another field's label.
fn by_key_or_label(heading: &str, headings: &[String], schema: &Schema) -> Result<Option<Guess>, String> {
    let (guess, has) = (schema.guess(heading), |key: &str| headings.iter().any(|other| other == key));
    let keyed = schema.targets.iter().position(|target| target.key == heading);
    let Some((keyed, rival)) = keyed.zip(guess).filter(|(keyed, guess)| *keyed != guess.target) else {
        return Ok(guess);
    };
    let (all_keys, rival) =
        (headings.iter().all(|other| schema.target(other).is_some()), &schema.targets[rival.target]);
    if (has("id") && (all_keys || (has("name") && has("shape")))) || (all_keys && has(&rival.key)) {
        return Ok(Some(Guess { target: keyed, way: Way::Key, is_weak: false, is_partial: false }));
    }
    if all_keys {
        let (heading, keyed) = (text::quoted(heading), &schema.targets[keyed]);
        return Err(format!(
            "The column {heading} could be {} ({}) or {} ({}). Match it.",
            keyed.label, keyed.key, rival.label, rival.key
        ));
    }
    Ok(guess)
}

/// Matches a key target that no heading names: to the only column of addresses, or to the file's only column.
fn guess_by_content(guessed: &mut Guessed, rows: &[Row], target: &Target, holds: Holds) {
    let is_someone_elses = |column: &Column| {
        ["manager", "supervisor", "vorgesetzt", "recovery", "alternate", "second"]
            .iter()
            .any(|word| normalize(&column.heading).contains(word))
    };
    let fits = |&position: &usize| {
        let column = &guessed.columns[position];
        let sample: Vec<&Cell> = cells(rows, position).take(SAMPLE).collect();
        let evident = sample.iter().filter(|cell| target.evidence.is_in(cell)).count();
        match target.evidence {
            Evidence::Address => !is_someone_elses(column) && evident > 0 && 2 * evident >= sample.len(),
            _ => holds == Holds::Items && guessed.columns.len() == 1 && column.target.is_empty(),
        }
    };
    if let [position] = (0..guessed.columns.len()).filter(fits).collect::<Vec<_>>()[..] {
        let column = &mut guessed.columns[position];
        column.target.clone_from(&target.key);
        guessed.hints.push(format!(
            "The column {} was taken for the {}.",
            text::quoted(&column.heading),
            target.label.to_lowercase()
        ));
    }
}

pub(super) fn same_meaning(first: &str, second: &str) -> String {
    format!("The columns {} and {} mean the same. Leave one out.", text::quoted(first), text::quoted(second))
}

/// The index of the column with this heading, or with a number such as `#3`.
pub(super) fn position_of(written: &str, columns: &[Column]) -> Result<usize, Problem> {
    let with = |form: fn(&str) -> String| -> Vec<usize> {
        (0..columns.len()).filter(|&position| form(&columns[position].heading) == form(written)).collect()
    };
    let numbered = written
        .strip_prefix('#')
        .and_then(|number| number.parse::<usize>().ok())
        .filter(|number| (1..=columns.len()).contains(number));
    let found = [with(str::to_owned), Vec::from_iter(numbered.map(|number| number - 1)), with(normalize)];
    match found.iter().find(|found| !found.is_empty()).map(Vec::as_slice) {
        Some(&[only]) => Ok(only),
        Some(&[first, ..]) => Err(fault(format!(
            "Several columns are headed {}. Name one by its place, as #{}.",
            text::quoted(written),
            first + 1
        ))),
        _ => {
            let all: Vec<String> = columns.iter().map(|column| text::quoted(&column.heading)).collect();
            Err(fault(format!(
                "The file has no column {}. It has {}.",
                text::quoted(written),
                text::some_of(&all, 20, "and")
            )))
        }
    }
}

impl Guessed {
    /// Applies the uploader's matches, given as column index and target. They replace the guesses for those columns
    /// and those targets.
    pub fn overrule(&mut self, said: &[(usize, String)]) {
        for (position, column) in self.columns.iter_mut().enumerate() {
            match said.iter().rfind(|(about, _)| *about == position) {
                Some((_, target)) if *target == column.target => {}
                Some((_, target)) => (column.target, column.rank) = (target.clone(), None),
                None if said.iter().any(|(_, target)| *target == column.target) => column.target.clear(),
                None => {}
            }
        }
        self.questions
            .retain(|(positions, _)| said.iter().all(|(position, _)| !positions.contains(position)));
    }
}
