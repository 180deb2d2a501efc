//! Giving one member many shares as part of a larger change, without lowering anything that they have.

use std::collections::BTreeMap;

use uuid::Uuid;
use wardroom_domain::{
    MemberId, Problem, Timestamp,
    access::{Action, access_ends},
    guards,
    sharing::{Grantee, Level, Share},
    text,
};

use super::announced_share;
use crate::{
    Result,
    kernel::{
        access::{Members, Nodes},
        index::Slot,
        transaction::Transaction,
        visibility,
    },
};

const LIMIT: usize = 2_000;

/// The numbers of nodes.
#[derive(Default)]
pub(crate) struct Addition {
    pub shared: u64,
    /// Those that the actor may not share.
    pub refused: u64,
}

/// Each share is on a node of the transaction's index. It ends no later than the actor's own access. Nobody is mailed.
pub(crate) async fn add_all(
    tx: &mut Transaction,
    member: Uuid,
    wanted: Vec<(Slot, Level, Option<Timestamp>)>,
) -> Result<Addition> {
    if wanted.len() > LIMIT {
        let message = format!(
            "That would be more than {} at once. Share with a group instead.",
            text::count(LIMIT as u64, "share")
        );
        return Err(Problem::conflict(message).into());
    }
    let (mut nodes, grantee) = (Nodes::live(tx).await?, Grantee::Member(MemberId(member)));
    let (index, mut by_node) = (nodes.index.clone(), BTreeMap::<Slot, Vec<Share>>::new());
    wanted.into_iter().for_each(|(node, level, ends)| {
        by_node.entry(node).or_default().push(Share { grantee, level, ends })
    });
    let (mut addition, mut rows, mut replaced) = (Addition::default(), Vec::new(), Vec::new());
    nodes.slots.clear();
    for (slot, mut shares) in by_node {
        let (path, held) =
            (index.tree.path(slot, visibility::own_shares(tx)), index.tree.shares_to(slot, grantee));
        let Some(node) = path.last() else { continue };
        shares.retain(|share| !held.iter().any(|(old, _)| old.covers(share)));
        shares.sort_by_key(|share| std::cmp::Reverse(share.level));
        let (is_wanted, mut added) = (!shares.is_empty(), Vec::<Share>::new());
        for mut share in shares.into_iter().filter(|_| tx.may(Action::share(node.kind), &path)) {
            share.ends =
                share.ends.into_iter().chain(access_ends(&tx.subject, &path, share.level, tx.now)).min();
            let is_covered = held.iter().map(|(old, _)| old).chain(&added).any(|other| other.covers(&share));
            added.extend(
                (!is_covered && guards::share_end(&tx.subject, &path, &share, tx.now).is_ok())
                    .then_some(share),
            );
        }
        if added.is_empty() {
            addition.refused += u64::from(is_wanted);
            continue;
        }
        replaced.extend(
            held.iter()
                .filter(|(old, _)| added.iter().any(|new| new.covers(old)))
                .map(|&(_, id)| (node.id.0, id)),
        );
        rows.extend(added.into_iter().map(|share| announced_share(tx, node.id.0, share)));
        nodes.slots.insert(slot);
        addition.shared += 1;
    }
    tx.watch_members(&Members::all(tx).await?.with_ids([member]));
    tx.watch_nodes(&nodes);
    tx.locked().delete_shares(&replaced).await?;
    tx.locked().insert_shares(&rows).await.map(|()| addition)
}
