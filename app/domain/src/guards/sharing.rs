//! Nobody shares above their own level, or raises or prolongs their own access by sharing.

use crate::{
    Problem, Timestamp,
    access::{Source, Subject, access, access_ends},
    sharing::{Grantee, Level, NodeFacts, NodeKind, Share},
};

/// Checks a share that the actor wants to give on the last node of `path`, and returns its end
/// time: the one asked for, or the end of the actor's own access if that falls earlier on the same day.
pub fn share_end(
    actor: &Subject,
    path: &[NodeFacts],
    share: &Share,
    now: Timestamp,
) -> Result<Option<Timestamp>, Problem> {
    let (Some(node), Some(own)) = (path.last(), access(actor, path, now)) else {
        return Err(Problem::not_found());
    };
    node.kind.check_level(share.level)?;
    if own.level < Some(share.level) {
        let message =
            format!("You cannot give {} access, which is more than you have here.", share.level.label());
        return Err(Problem::forbidden(message).at("level"));
    }

    // A share to oneself would survive the loss of the access that allowed it.
    if share.grantee == Grantee::Member(actor.id) && !matches!(own.source, Source::Manager(_)) {
        let narrows = |held: &Share| {
            held.grantee == share.grantee
                && share.level <= held.level
                && held.ends.is_none_or(|limit| share.ends.is_some_and(|ends| ends <= limit))
        };
        if !node.shares.iter().any(narrows) {
            return Err(Problem::forbidden(
                "You cannot raise or prolong your own access by sharing with yourself.",
            ));
        }
    }

    match (access_ends(actor, path, share.level, now), share.ends) {
        (None, ends) => Ok(ends),
        (Some(limit), Some(ends)) if ends <= limit || ends.is_same_day(limit) => Ok(Some(ends.min(limit))),
        (Some(limit), _) => Err(Problem::forbidden(format!(
            "Your own {} access ends on {limit}, and a share that you give cannot outlast it. \
             Choose an end date no later than that.",
            share.level.label()
        ))
        .at("ends")),
    }
}

/// Joining a group or inheriting a folder is a way of sharing with oneself, so for anyone but an
/// admin it must not raise or prolong their access. Each pair is the actor and a node's path.
pub fn keep_own_access(
    before: (&Subject, &[NodeFacts]),
    after: (&Subject, &[NodeFacts]),
    now: Timestamp,
) -> Result<(), Problem> {
    let outlasts = |level| {
        access_ends(before.0, before.1, level, now)
            .is_some_and(|ends| ends.is_before(access_ends(after.0, after.1, level, now)))
    };
    if !before.0.is_admin(now) && Level::ALL.into_iter().any(outlasts) {
        return Err(Problem::forbidden(
            "This would raise or prolong your own access to a teamspace, folder or board. Only an admin can do that.",
        ));
    }
    Ok(())
}

/// Whether moving a node from one path to another would prolong the actor's own access to it.
pub fn move_prolongs(actor: &Subject, before: &[NodeFacts], after: &[NodeFacts], now: Timestamp) -> bool {
    let ends = |path, level| access_ends(actor, path, level, now);
    let held = access(actor, before, now).and_then(|access| access.level);
    (Level::ALL.into_iter().filter(|&level| level < Level::Admin || held == Some(Level::Admin)))
        .any(|level| ends(before, level).is_some_and(|limit| limit.is_before(ends(after, level))))
}

/// Owning a folder can give Admin with no end. So an actor whose own Admin access ends cannot choose a folder's
/// owner, unless they own the folder themselves.
pub fn may_make_owner(actor: &Subject, path: &[NodeFacts], now: Timestamp) -> Result<(), Problem> {
    let others_folder =
        path.last().is_some_and(|node| node.kind == NodeKind::Folder && node.owner != actor.id);
    match access_ends(actor, path, Level::Admin, now).filter(|_| others_folder) {
        Some(limit) => Err(Problem::forbidden(format!(
            "Your own Admin access ends on {limit}, and owning a folder would outlast it."
        ))),
        None => Ok(()),
    }
}
