//! Who gains and who loses what: the answer to "what will this change do?".

pub use crate::problem::{Difference, Effect, Impact};
use crate::{
    Timestamp,
    access::{Grant, Subject, access, access_ends},
    privileges::{Privilege, PrivilegeSet},
    roles::RoleBook,
    sharing::{Level, NodeFacts},
};

/// How long something is held: not at all, until a moment, or for good.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Held {
    No,
    Until(Timestamp),
    ForGood,
}

impl Held {
    fn until(ends: Option<Timestamp>) -> Self {
        ends.map_or(Self::ForGood, Self::Until)
    }

    fn through(subject: Option<&Subject>, now: Timestamp, gives: impl Fn(&Grant) -> bool) -> Self {
        let grants = subject
            .filter(|subject| !subject.is_suspended(now))
            .into_iter()
            .flat_map(|subject| subject.grants(now));
        grants
            .filter(|grant| gives(grant))
            .map(|grant| {
                Self::until(grant.holding.ends).min(Self::until(subject.and_then(|subject| subject.ends)))
            })
            .max()
            .unwrap_or(Self::No)
    }
}

/// The privileges that differ between two states of a member. `None` is a member who is gone.
pub fn of_privileges(before: &Subject, after: Option<&Subject>, now: Timestamp) -> Difference {
    of_privileges_in(&[], before, after, now)
}

/// Like [`of_privileges`]. A custom privilege has its label from the first of `books` that knows it.
pub fn of_privileges_in(
    books: &[&RoleBook],
    before: &Subject,
    after: Option<&Subject>,
    now: Timestamp,
) -> Difference {
    if let Some(after) = after.filter(|after| before.is_suspended(now) && after.is_suspended(now)) {
        let mut dormant = of_privileges_in(books, &before.restored(), Some(&after.restored()), now);
        dormant.gains.iter_mut().chain(&mut dormant.loses).for_each(|right| *right += ", once restored");
        return dormant;
    }
    let mut difference = Difference::default();
    let admin = |subject| Held::through(subject, now, |grant| grant.is_admin);
    note(&mut difference, admin(Some(before)), admin(after), || "Being an admin".to_owned());

    let (had, has) = (before.privileges(now), after.map(|after| after.privileges(now)).unwrap_or_default());
    let mut either = had.clone();
    either.add(&has);
    for key in either.keys() {
        let held = |subject, in_effect: &PrivilegeSet| {
            Held::through(subject, now, |grant| {
                in_effect.contains_key(key) && grant.privileges.contains_key(key)
            })
        };
        let built_in = || Privilege::from_key(key).map(Privilege::label);
        let label =
            || books.iter().find_map(|book| book.label(key)).or_else(built_in).unwrap_or(key).to_owned();
        note(&mut difference, held(Some(before), &had), held(after, &has), label);
    }
    difference
}

/// How a member's level on one node differs. The text has `@` in place of the node; see [`Difference::add_at`].
pub fn of_level(
    before: (&Subject, &[NodeFacts]),
    after: Option<(&Subject, &[NodeFacts])>,
    now: Timestamp,
) -> Difference {
    let level = |(subject, path)| access(subject, path, now).and_then(|access| access.level);
    let held = |state: Option<(&Subject, &[NodeFacts])>, level| match state
        .map(|(subject, path)| access_ends(subject, path, level, now))
    {
        Some(ends) if now.is_before(ends) => Held::until(ends),
        _ => Held::No,
    };
    let (was, is, mut difference) = (level(before), after.and_then(level), Difference::default());
    let keeps = is.filter(|_| is < was).map(|left| format!(" (keeps {})", left.label())).unwrap_or_default();
    let mut above: Option<(Held, Held)> = None;
    for level in Level::ALL.into_iter().rev() {
        let (had, has) = (held(Some(before), level), held(after, level));
        // What was said of the level above says this too.
        let is_said = above.is_some_and(|(had_above, has_above)| {
            has == has_above && (had == had_above || (has > had && has > had_above))
        });
        if !is_said {
            let keeps = if Some(level) == was { keeps.as_str() } else { "" };
            note(&mut difference, had, has, || format!("{} on @{keeps}", level.label()));
        }
        above = Some((had, has));
    }
    difference
}

fn note(difference: &mut Difference, before: Held, after: Held, what: impl FnOnce() -> String) {
    match (before, after) {
        _ if before == after => {}
        (_, Held::No) => difference.loses.push(what()),
        (_, Held::Until(ends)) if after < before => difference.loses.push(format!("{} after {ends}", what())),
        (_, Held::Until(ends)) => difference.gains.push(format!("{} until {ends}", what())),
        (Held::No, Held::ForGood) => difference.gains.push(what()),
        (_, Held::ForGood) => difference.gains.push(format!("{} with no end", what())),
    }
}
