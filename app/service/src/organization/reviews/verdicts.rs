//! What keeping or revoking means for grants as they are by now.

use std::collections::{BTreeMap, BTreeSet};

use uuid::Uuid;
use wardroom_domain::{GroupId, MemberId, Timestamp, guards, reviews::Verdict, sharing::Grantee};

use super::Target;
use crate::{
    Result,
    kernel::{access::Members, index::Tree, transaction::Transaction},
    organization::sharing,
    storage::tables::review,
};

impl Target {
    pub(super) fn grantee(&self) -> Option<Grantee> {
        match *self {
            Self::Assignment { member, .. }
            | Self::Membership { member, .. }
            | Self::Share { member: Some(member), .. } => Some(Grantee::Member(MemberId(member))),
            Self::Share { group, .. } => group.map(|group| Grantee::Group(GroupId(group))),
        }
    }

    /// Those of its member, its group and its node.
    pub(super) fn ids(&self) -> Vec<Uuid> {
        match *self {
            Self::Assignment { member, .. } => vec![member],
            Self::Membership { member, group } => vec![member, group],
            Self::Share { node, member, group, .. } => {
                member.into_iter().chain(group).chain([node]).collect()
            }
        }
    }

    pub(super) fn role(&self) -> Option<String> {
        if let Self::Assignment { role, .. } = self { Some(role.clone()) } else { None }
    }
}

/// Revokes the grants unless they are to be kept. Returns a verdict for each.
pub(super) async fn apply(
    tx: &mut Transaction,
    review: &review::Model,
    targets: &[Target],
    keep: bool,
) -> Result<Vec<Verdict>> {
    let (all, decided) = (Members::all(tx).await?, if keep { Verdict::Kept } else { Verdict::Revoked });
    let (index, mut verdicts) = (&all.index, Vec::new());
    let (mut roles, mut groups, mut shares) =
        (BTreeMap::<&str, Vec<Uuid>>::new(), BTreeMap::<Uuid, Vec<Uuid>>::new(), BTreeSet::new());
    for target in targets {
        let (&Target::Assignment { member: id, .. } | &Target::Membership { member: id, .. }) = target else {
            verdicts.push(
                of_share(&index.tree, tx.now, review, target, keep, &mut shares).unwrap_or(Verdict::Gone),
            );
            continue;
        };
        let Some(member) = index.people.members.with_id(id) else {
            verdicts.push(Verdict::Gone);
            continue;
        };
        let subject = index.subject(member);
        // Vouching for a grant takes the same right as taking it away.
        guards::may_touch_member(&tx.subject, &subject, &member.row.name, tx.now)?;
        let holders = match target {
            Target::Assignment { role, .. } if subject.is_assigned(role, tx.now) => {
                Some(roles.entry(role).or_default())
            }
            &Target::Membership { group, .. } if subject.group(GroupId(group)).is_some() => {
                Some(groups.entry(group).or_default())
            }
            _ => None,
        };
        verdicts.push(holders.map(|holders| holders.push(id)).map_or(Verdict::Gone, |()| decided));
    }
    if keep {
        return Ok(verdicts);
    }
    for &(node, grantee, _) in &shares {
        sharing::watch(tx, node, grantee).await?;
    }
    tx.locked().delete_shares(&Vec::from_iter(shares.into_iter().map(|(node, _, id)| (node, id)))).await?;
    for (role, members) in roles {
        let targeted = tx.target_all(&all.clone().with_ids(members));
        tx.unassign_role(&targeted, role).await?;
    }
    for (group, members) in groups {
        let targeted = tx.target_all(&all.clone().with_ids(members));
        tx.remove_from_group(&targeted, group).await?;
    }
    Ok(verdicts)
}

/// `None` if the share is gone. Those to revoke are added to `revoked`, each with its node and its grantee.
fn of_share(
    tree: &Tree,
    now: Timestamp,
    review: &review::Model,
    target: &Target,
    keep: bool,
    revoked: &mut BTreeSet<(Uuid, Grantee, Uuid)>,
) -> Option<Verdict> {
    let Target::Share { node, level, ends, one_of_several, .. } = target else { return None };
    let (slot, grantee) = (tree.nodes.slot(*node)?, target.grantee()?);
    let mut held = tree.shares_to(slot, grantee).to_vec();
    // Whatever has replaced or raised a lone share is under review with it.
    held.retain(|(share, _)| share.level.key() == level || (!one_of_several && now.is_before(share.ends)));
    held.first()?;
    // A node in the trash still counts, since restoring it brings its shares back.
    let teamspace = tree.nodes.get(tree.upwards(slot).last()?)?;
    Some(if Some(teamspace.id) != review.teamspace_id {
        Verdict::Moved
    } else if !keep {
        revoked.extend(held.iter().map(|&(_, id)| (*node, grantee, id)));
        Verdict::Revoked
    } else if held
        .iter()
        .any(|(share, _)| (share.level.key(), share.ends.map(|ends| ends.0)) != (level, *ends))
    {
        Verdict::Changed
    } else {
        Verdict::Kept
    })
}
