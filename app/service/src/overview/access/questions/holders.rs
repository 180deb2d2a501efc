//! Who held a role or a privilege between two dates, and through what.

use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

use uuid::Uuid;
use wardroom_domain::{
    Problem, Timestamp,
    access::Permission,
    paging::Listing,
    questions::{Cell, Report},
    roles::{RoleBook, canonical_key},
    text,
};

use super::{Extent, headings, row};
use crate::{
    Actor, Result,
    kernel::{
        access::Members,
        index::{Index, Set, Slot, history::Focus},
        tenant::before_history,
    },
    storage::{tables::member, zones},
};

const ROLE_PREFIX: &str = "role:";

#[derive(Clone, Copy)]
enum Right<'a> {
    Role(&'a str),
    Privilege(&'a str),
}

/// A role's key, and the group that carries it, if any.
type Source = (String, Option<Uuid>);

/// One member's holding through one source, without a break.
struct Spell {
    member: member::Model,
    through: Arc<str>,
    /// `None` if it began before the period, or lasted beyond it.
    began: Option<Timestamp>,
    ended: Option<Timestamp>,
}

#[derive(Default)]
struct Spells {
    all: Vec<Spell>,
    holders: BTreeMap<Source, Set>,
    /// The place in `all` of each spell that has not ended.
    open: HashMap<(Source, Slot), usize>,
}

pub(super) fn rights(actor: &Actor) -> Vec<(String, String)> {
    let roles = actor
        .book()
        .roles()
        .into_iter()
        .map(|role| (format!("{ROLE_PREFIX}{}", role.key), format!("Role: {}", role.name)));
    roles
        .chain(
            actor.book().privilege_catalogue().map(|info| (info.key, format!("Privilege: {}", info.label))),
        )
        .collect()
}

/// The options are `right` (a privilege, or `role:` and a key), and the dates `from` and `to` with their `zone`.
pub(super) async fn report(actor: &Actor, listing: &Listing, extent: Extent<'_>) -> Result<Report> {
    let typed = listing.option("right").unwrap_or_default();
    let right = typed.strip_prefix(ROLE_PREFIX).map_or_else(
        || Right::Privilege(Permission::from_key(typed).key()),
        |key| Right::Role(canonical_key(key)),
    );
    let day =
        |name| listing.option(name).map(|date| zones::day(name, date, listing.option("zone"))).transpose();
    let from = day("from")?.map(|(first, _)| first);
    let until = day("to")?.map_or(actor.now, |(_, last)| last.min(actor.now));
    if from.is_some_and(|from| from > until) {
        return Err(
            Problem::invalid("from", "The first day must not be after the last, or after today.").into()
        );
    }
    let mut replay = actor.replay(from.unwrap_or(Timestamp(i64::MIN / 2)).plus(-1), Focus::People).await?;
    if until < replay.begins {
        return Err(before_history("to", replay.begins).into());
    }
    let starts_with_history = from.is_none_or(|from| from <= replay.begins);
    let (mut spells, mut name) = (Spells::default(), right.in_words(actor.book()));
    let mut began = starts_with_history.then_some(replay.at);
    loop {
        spells.follow(&replay.index, right.holders(&replay.index, replay.at), began);
        name = name.or_else(|| right.in_words(&replay.index.policy.roles));
        if replay.advance(replay.index.people.next_end(replay.at), until).await?.is_none() {
            break;
        }
        began = Some(replay.at);
    }
    let name = name.ok_or_else(|| {
        Problem::invalid("right", format!("There was no role or privilege {}.", text::quoted(typed)))
    })?;

    let (mut spells, present) = (spells.all, actor.index().await?);
    spells.sort_by(|one, other| {
        (&one.member.sort_key, one.member.id, one.began).cmp(&(
            &other.member.sort_key,
            other.member.id,
            other.began,
        ))
    });
    let lasting = if until == actor.now { "Still held" } else { "Beyond this period" };
    let rows =
        extent.rows(spells.len() as u64, spells.into_iter(), |Spell { member, through, began, ended }| {
            let began = began.map_or_else(|| Cell::Text("Before this period".to_owned()), Cell::Moment);
            let ended = ended.map_or_else(|| Cell::Text(lasting.to_owned()), Cell::End);
            row(&present, &member, vec![Cell::Text(through.to_string()), began, ended])
        });
    let beginning = format!(
        " The history of access begins on {}, and nothing is known of earlier times.",
        replay.begins.on_clock(0)
    );
    Ok(Report {
        title: format!("Who held {name}"),
        remark: "A suspended member holds nothing.".to_owned()
            + if starts_with_history { &beginning } else { "" },
        moment: None,
        headings: headings(&["Through", "From", "Until"]),
        rows,
    })
}

impl Right<'_> {
    fn in_words(self, book: &RoleBook) -> Option<String> {
        match self {
            Self::Role(key) => Some(format!("the role {}", book.get(key)?.name)),
            Self::Privilege(key) => book.knows_privilege(key).then(|| book.privilege_in_words(key)),
        }
    }

    fn holders(self, index: &Arc<Index>, at: Timestamp) -> BTreeMap<Source, Set> {
        let (people, book, all) = (&index.people, &index.policy.roles, Members::of(index.clone(), at));
        let gives = |role: &str| match self {
            Self::Role(key) => book.gives_role(role, key),
            Self::Privilege(key) => book.gives_privilege(role, key),
        };
        let in_effect = match self {
            Self::Role(_) => all.active().slots,
            Self::Privilege(key) => all.holding(gives).allowed(Permission::from_key(key), None).slots,
        };
        let mut found = BTreeMap::new();
        for role in book.roles().into_iter().map(|role| &role.key).filter(|role| gives(role)) {
            found.insert((role.clone(), None), people.assigned(|key| key == role, at) & &in_effect);
            for group in people.groups.rows(&people.carrying(|key| key == role)) {
                found.insert((role.clone(), Some(group.row.id)), people.in_group(group.row.id) & &in_effect);
            }
        }
        found
    }
}

impl Spells {
    /// `at` is `None` for the state that the period starts from.
    fn follow(&mut self, index: &Index, holders: BTreeMap<Source, Set>, at: Option<Timestamp>) {
        let (before, nobody) = (std::mem::take(&mut self.holders), Set::new());
        for (source, members) in &before {
            for slot in members - holders.get(source).unwrap_or(&nobody) {
                if let Some(place) = self.open.remove(&(source.clone(), slot)) {
                    self.all[place].ended = at;
                }
            }
        }
        for (source, members) in &holders {
            let group = source.1.and_then(|id| index.people.groups.with_id(id));
            let group = group.map(|group| format!(", from the group {}", group.row.name)).unwrap_or_default();
            let through: Arc<str> =
                format!("The role {}{group}", index.policy.roles.reference(&source.0).name).into();
            for slot in members - before.get(source).unwrap_or(&nobody) {
                if let Some(member) = index.people.members.get(slot) {
                    self.open.insert((source.clone(), slot), self.all.len());
                    self.all.push(Spell {
                        member: member.row.clone(),
                        through: through.clone(),
                        began: at,
                        ended: None,
                    });
                }
            }
        }
        self.holders = holders;
    }
}
