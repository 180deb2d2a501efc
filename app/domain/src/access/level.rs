//! A member's level on a node, computed from the node's path and never copied to children.

use super::{Grant, Subject};
use crate::{
    Timestamp,
    privileges::Privilege,
    sharing::{Level, NodeFacts, NodeKind, Share},
};

/// Where a level comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source<'a> {
    /// A role with `manage.teamspaces`.
    Manager(&'a Grant),
    Share(&'a NodeFacts, &'a Share),
    /// A folder that the member owns and is at least an editor of.
    Owner(&'a NodeFacts),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Access<'a> {
    /// The level that the source gives.
    pub given: Level,
    /// The effective level: `given`, capped by the member's roles.
    pub level: Option<Level>,
    pub source: Source<'a>,
    /// When the source ends. Owning a folder counts for as long as the share that makes its owner an editor.
    pub ends: Option<Timestamp>,
}

/// What the member has on the last node of `path`, which runs from its teamspace down.
pub fn access<'a>(subject: &'a Subject, path: &'a [NodeFacts], now: Timestamp) -> Option<Access<'a>> {
    if path.is_empty() {
        return None;
    }
    if let Some(grant) = subject.grant_of(Privilege::ManageTeamspaces, now) {
        return Some(Access {
            given: Level::Admin,
            level: Some(Level::Admin),
            source: Source::Manager(grant),
            ends: grant.holding.ends,
        });
    }

    let (mut best, mut ends): (Option<(Level, Source<'a>)>, _) = (None, None);
    for node in path {
        for share in node.shares.iter().filter(|share| now.is_before(share.ends) && subject.is(share.grantee))
        {
            if best.is_none_or(|(level, source)| share.level > level || outlasts(share, level, source)) {
                (best, ends) = (Some((share.level, Source::Share(node, share))), share.ends);
            }
        }
        let is_editor = best.is_some_and(|(level, _)| level == Level::Editor);
        if is_editor && node.kind == NodeKind::Folder && node.owner == subject.id {
            best = Some((Level::Admin, Source::Owner(node)));
        }
    }
    let (given, source) = best?;
    Some(Access { given, level: subject.level_cap(now).map(|cap| given.min(cap)), source, ends })
}

/// Of two equal shares, the one that lasts longer is the truer explanation.
fn outlasts(share: &Share, level: Level, source: Source<'_>) -> bool {
    matches!(source, Source::Share(_, Share { ends: Some(ends), .. })
        if share.level == level && ends.is_before(share.ends))
}

/// The first moment, from `now` on, at which the member has less than `level`; `None` for never.
pub fn access_ends(subject: &Subject, path: &[NodeFacts], level: Level, now: Timestamp) -> Option<Timestamp> {
    let own_shares = path.iter().flat_map(|node| &node.shares).filter(|share| subject.is(share.grantee));
    let share_ends = own_shares.filter_map(|share| share.ends);
    let changes = share_ends.chain(subject.end_times()).filter(|&moment| moment > now);
    changes
        .chain([now])
        .filter(|&moment| access(subject, path, moment).and_then(|access| access.level) < Some(level))
        .min()
}

impl Subject {
    /// The highest level that the member's roles allow on any node.
    pub fn level_cap(&self, now: Timestamp) -> Option<Level> {
        if self.grant_of(Privilege::EditBoards, now).is_some() {
            Some(Level::Admin)
        } else {
            self.grant_of(Privilege::ViewBoards, now).map(|_| Level::Viewer)
        }
    }
}
