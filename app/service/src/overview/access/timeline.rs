//! One member's access over time.

use std::collections::BTreeMap;

use uuid::Uuid;
use wardroom_domain::{
    MemberId, Timestamp,
    access::Subject,
    paging::{Listing, Page},
    privileges::Privilege,
    questions::TimelineEntry,
    sharing::{Grantee, Level, NodeKind},
    text,
};

use super::vantage;
use crate::{
    Actor, Result,
    kernel::{
        access::SharesOf,
        index::{
            Index, Set,
            history::{Cause, Focus},
        },
        load,
        sight::Sight,
    },
    organization::sharing,
};

/// The most things that one entry lists as begun, and as ended.
const LISTED: usize = 30;

/// Something that a member has. It has no names in it, so that renaming changes nothing.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Holding {
    Membership(Option<Timestamp>),
    Suspension,
    Group(Uuid),
    Role(String, Option<Uuid>, Option<Timestamp>),
    Share(Uuid, Grantee, Level, Option<Timestamp>),
    Folder(Uuid),
    Privilege(String),
}

/// All that a member's holdings follow from, but for the shares themselves.
#[derive(Default, PartialEq)]
struct Basis {
    subject: Option<Subject>,
    shared: Set,
    folders: Set,
}

#[derive(Default)]
struct State {
    basis: Basis,
    /// Each in words.
    holdings: BTreeMap<Holding, String>,
    next_end: Option<Timestamp>,
}

/// The latest change first.
pub async fn timeline(actor: &Actor, id: MemberId, listing: &Listing) -> Result<Page<TimelineEntry>> {
    actor.require(Privilege::ViewUserManagement).await?;
    load::member(actor, id).await?;
    let (_turn, sight) = (vantage::turn(actor).await?, Sight::of(actor).await?);
    let mut replay = actor.replay(Timestamp(i64::MIN), Focus::Member(id.0)).await?;
    let (mut state, mut entries, mut cause) = (State::default(), Vec::new(), None);
    loop {
        let basis = Basis::of(&replay.index, id, replay.at);
        if basis != state.basis || !matches!(cause, Some(Cause::Change { has_shares: false, .. })) {
            let next = State::of(basis, &replay.index, &sight, replay.at);
            let (began, ended) = state.differences(&next);
            let author = match &cause {
                Some(Cause::Change { author, .. }) => Some(author.clone()),
                _ => None,
            };
            let is_news = !(began.is_empty() && ended.is_empty());
            entries.extend(is_news.then_some(TimelineEntry {
                at: replay.at,
                author,
                is_beginning: cause.is_none(),
                began,
                ended,
            }));
            state = next;
        }
        cause = replay.advance(state.next_end, actor.now).await?;
        if cause.is_none() {
            entries.reverse();
            return Ok(Page::cut(entries, listing));
        }
    }
}

impl Basis {
    fn of(index: &Index, id: MemberId, at: Timestamp) -> Self {
        let Some(subject) = index.people.members.with_id(id.0).map(|member| index.subject(member)) else {
            return Self::default();
        };
        let (tree, live) = (&index.tree, index.tree.live());
        let folders = tree.owned_by(id.0) & tree.of_kind(NodeKind::Folder) & &live;
        Self { shared: tree.shared_with(&subject, at) & live, folders, subject: Some(subject) }
    }
}

impl State {
    fn of(basis: Basis, index: &Index, sight: &Sight<'_>, at: Timestamp) -> Self {
        let Some(subject) = &basis.subject else { return Self::default() };
        let (tree, mut holdings, mut ends) =
            (&index.tree, BTreeMap::new(), Vec::from_iter(subject.end_times()));
        if at.is_before(subject.ends) {
            let until = subject.ends.map(|ends| format!(" until {ends}")).unwrap_or_default();
            holdings.insert(Holding::Membership(subject.ends), format!("Membership{until}"));
        }
        holdings.extend(subject.suspended.then(|| (Holding::Suspension, "Suspension".to_owned())));
        holdings.extend(
            subject
                .groups
                .iter()
                .map(|group| (Holding::Group(group.id.0), format!("In the group {}", group.name))),
        );
        for grant in subject.grants(at) {
            let (role, group) =
                (grant.holding.role.clone(), grant.holding.group.as_ref().map(|group| group.id.0));
            holdings.insert(
                Holding::Role(role, group, grant.holding.ends),
                grant.to_string().replacen("the", "The", 1),
            );
        }
        for key in subject.assigned_privileges(at).keys() {
            let label = index.policy.roles.label(key).unwrap_or(key);
            let is_withheld = Privilege::from_key(key).is_some_and(|it| subject.is_separated_from(it, at));
            holdings.extend(
                (!is_withheld)
                    .then(|| (Holding::Privilege(key.to_owned()), format!("The privilege “{label}”"))),
            );
        }
        for (node, row) in tree.nodes.after(&basis.shared, None) {
            let own = tree
                .path(node, SharesOf::Member(subject))
                .pop()
                .map(|facts| facts.shares)
                .unwrap_or_default();
            for share in own.into_iter().filter(|share| at.is_before(share.ends)) {
                let group = subject.groups.iter().find(|group| Grantee::Group(group.id) == share.grantee);
                let through =
                    group.map(|group| format!(", through the group {}", group.name)).unwrap_or_default();
                let words = format!("{} on {}{through}", sharing::in_words(&share), sight.place(tree, node));
                holdings.insert(Holding::Share(row.id, share.grantee, share.level, share.ends), words);
                ends.extend(share.ends);
            }
        }
        for (node, row) in tree.nodes.after(&basis.folders, None) {
            holdings.insert(Holding::Folder(row.id), format!("Owner of {}", sight.place(tree, node)));
        }
        Self { next_end: ends.into_iter().filter(|&ends| ends > at).min(), basis, holdings }
    }

    /// What began, and what ended. Privileges are named only if no role came or went, as when a role is redefined.
    fn differences(&self, next: &Self) -> (Vec<String>, Vec<String>) {
        let [began, ended] = [(next, self), (self, next)].map(|(state, other)| {
            state
                .holdings
                .iter()
                .filter(|(holding, _)| !other.holdings.contains_key(holding))
                .collect::<Vec<_>>()
        });
        let has_roles = began.iter().chain(&ended).any(|(holding, _)| matches!(holding, Holding::Role(..)));
        let words = |mut changed: Vec<(&Holding, &String)>| {
            changed.retain(|(holding, _)| !(has_roles && matches!(holding, Holding::Privilege(_))));
            let others = changed.len().saturating_sub(LISTED) as u64;
            let listed = changed.into_iter().take(LISTED).map(|(_, words)| words.clone());
            listed.chain((others > 0).then(|| format!("and {}", text::count(others, "other")))).collect()
        };
        (words(began), words(ended))
    }
}
