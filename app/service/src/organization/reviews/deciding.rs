//! Deciding on a review's grants, and signing off or cancelling the review.

use sea_orm::{
    ColumnTrait, QueryFilter,
    sea_query::{Expr, ExprTrait},
};
use serde_json::json;
use uuid::Uuid;
use wardroom_domain::{
    GroupId, MemberId, Problem, ReviewId, ReviewItemId, guards, paging::PAGE_SIZE, reviews::Verdict,
    sharing::Grantee, text,
};

use super::hiding;
use super::{ReviewRights, Target, load_with_rights, reading, undecided};
use crate::{
    Actor, Result,
    kernel::{
        access::{self, SharesOf},
        audit::{Event, EventKind},
        transaction::Transaction,
    },
    organization::sharing,
    storage::{
        crypto,
        tables::{count, member, review, review_count, review_item},
    },
};

/// Keeps or revokes these grants, all or none. Returns what was done, in words.
pub async fn decide(actor: &Actor, id: ReviewId, items: &[ReviewItemId], keep: bool) -> Result<String> {
    let (mut tx, review) =
        begin(actor, id, |rights| rights.decides, "Only those responsible decide in this review.").await?;
    if items.is_empty() || items.len() > PAGE_SIZE as usize {
        return Err(
            Problem::invalid("items", format!("Tick at least one grant, and at most {PAGE_SIZE}.")).into()
        );
    }
    let rows = undecided(&tx, id.0)
        .filter(review_item::Column::Id.is_in(items.iter().map(|item| item.0)))
        .all(&tx.db)
        .await?;
    if rows.len() < items.len() {
        return Err(
            Problem::conflict("Someone has decided on some of these meanwhile. Reload the page.").into()
        );
    }
    let (mut decided, mut counts) = (serde_json::Map::new(), std::collections::BTreeMap::new());
    for row in &rows {
        let target: Target = serde_json::from_str(&row.target)?;
        let verdict = apply(&mut tx, &review, &target, keep).await?;
        *counts.entry(verdict).or_default() += 1;
        (tx.update(review_item::Entity).filter(review_item::Column::Id.eq(row.id)))
            .col_expr(review_item::Column::Decision, Expr::val(verdict.key()))
            .col_expr(review_item::Column::DecidedBy, Expr::val(tx.member.in_words()))
            .col_expr(review_item::Column::DecidedAt, Expr::val(tx.now.0))
            .col_expr(
                review_item::Column::OwnAccess,
                Expr::val(target.grantee().is_some_and(|grantee| tx.subject.is(grantee))),
            )
            .exec(tx.writer())
            .await?;
        decided.insert(format!("{}: {}", row.holder, row.held), verdict.key().into());
    }
    (tx.update(review_count::Entity).filter(review_count::Column::ReviewId.eq(id.0)))
        .col_expr(
            review_count::Column::Undecided,
            Expr::col(review_count::Column::Undecided).sub(rows.len() as i64),
        )
        .exec(tx.writer())
        .await?;
    let part = |(verdict, count): (Verdict, u64)| match verdict {
        Verdict::Kept | Verdict::Revoked => format!("{} {}", verdict.label(), text::count(count, "grant")),
        _ => format!("{}: {}", verdict.label(), text::count(count, "grant")),
    };
    let summary = counts.into_iter().map(part).collect::<Vec<_>>().join(". ");
    tx.commit_once_confirmed(
        Event::new(
            EventKind::ReviewDecided { review: id, items: items.to_vec() },
            format!("{summary} in the review: {}", review.title),
        )
        .after(decided.into()),
    )
    .await?;
    Ok(summary)
}

/// Closes the review for good. The audit event carries the hash of its export.
pub async fn sign_off(actor: &Actor, id: ReviewId) -> Result<()> {
    let (may, otherwise) = (|rights: ReviewRights| rights.manages, "Only a user manager signs a review off.");
    // Decisions are final, so once all are made the export can be hashed without the lock.
    let (tx, mut review) = begin(actor, id, may, otherwise).await?;
    let left = count(&tx.db, undecided(&tx, id.0)).await?;
    if left > 0 {
        return Err(Problem::conflict(format!("Still to be decided: {}.", text::count(left, "grant"))).into());
    }
    (review.signed_off_by, review.signed_off_at) = (Some(tx.member.in_words()), Some(tx.now.0));
    drop(tx);
    let record = crypto::sha256_hex(reading::record(actor, &review).await?);
    let (tx, _) = begin(actor, id, may, otherwise).await?;
    (tx.update(review::Entity).filter(review::Column::Id.eq(id.0)))
        .col_expr(review::Column::SignedOffBy, Expr::val(review.signed_off_by.clone()))
        .col_expr(review::Column::SignedOffAt, Expr::val(review.signed_off_at))
        .exec(tx.writer())
        .await?;

    tx.commit(
        Event::new(
            EventKind::ReviewSignedOff { review: id },
            format!("Signed off the review: {}", review.title),
        )
        .after(json!({ "sha256": record })),
    )
    .await
}

/// Drops an open review. What it has revoked stays revoked.
pub async fn cancel(actor: &Actor, id: ReviewId) -> Result<()> {
    let (tx, review) =
        begin(actor, id, |rights| rights.manages, "Only a user manager cancels a review.").await?;
    hiding::hide(&tx, id.0).await?;
    tx.commit(Event::new(
        EventKind::ReviewCancelled { review: id },
        format!("Cancelled the review: {}", review.title),
    ))
    .await?;
    hiding::discard(actor, id.0).await;
    Ok(())
}

async fn begin(
    actor: &Actor,
    id: ReviewId,
    may: fn(ReviewRights) -> bool,
    otherwise: &str,
) -> Result<(Transaction, review::Model)> {
    let (tx, review) = Transaction::begin_if(actor, async |actor| {
        let (review, rights) = load_with_rights(actor, id).await?;
        if !may(rights) {
            return Err(Problem::forbidden(otherwise).into());
        }
        Ok(review)
    })
    .await?;
    if review.signed_off_at.is_some() {
        return Err(Problem::conflict("This review has been signed off, and cannot be changed.").into());
    }
    Ok((tx, review))
}

impl Target {
    fn grantee(&self) -> Option<Grantee> {
        match *self {
            Self::Assignment { member, .. }
            | Self::Membership { member, .. }
            | Self::Share { member: Some(member), .. } => Some(Grantee::Member(MemberId(member))),
            Self::Share { group, .. } => group.map(|group| Grantee::Group(GroupId(group))),
        }
    }
}

/// Revokes the grant unless it is to be kept.
async fn apply(tx: &mut Transaction, review: &review::Model, target: &Target, keep: bool) -> Result<Verdict> {
    let (member, role, group) = match target {
        Target::Share { node, .. } => return apply_to_share(tx, review, *node, target, keep).await,
        Target::Assignment { member, role } => (*member, Some(role), None),
        Target::Membership { member, group } => (*member, None, Some(*group)),
    };
    let Some(member) = tx.find_among(member::Entity, member::Column::Id, [member]).await?.pop() else {
        return Ok(Verdict::Gone);
    };
    let subject = access::subject_of(tx, &member).await?;
    // Vouching for a grant takes the same right as taking it away.
    guards::may_touch_member(&tx.subject, &subject, &member.name, tx.now)?;
    let exists = role.is_some_and(|role| subject.is_assigned(role, tx.now))
        || group.is_some_and(|group| subject.group(GroupId(group)).is_some());
    if exists && !keep {
        let targeted = tx.target_member(&member).await?;
        if let Some(role) = role {
            tx.unassign_role(&targeted, role).await?;
        }
        if let Some(group) = group {
            tx.remove_from_group(&targeted, group).await?;
        }
    }
    Ok(match (exists, keep) {
        (false, _) => Verdict::Gone,
        (true, true) => Verdict::Kept,
        (true, false) => Verdict::Revoked,
    })
}

async fn apply_to_share(
    tx: &mut Transaction,
    review: &review::Model,
    node: Uuid,
    target: &Target,
    keep: bool,
) -> Result<Verdict> {
    // A node in the trash still counts, since restoring it brings its shares back. A node that has moved to another
    // teamspace is outside this review.

    let is_inside = access::load_paths(tx, vec![node], SharesOf::Member(&tx.subject))
        .await?
        .iter()
        .any(|path| Some(path.teamspace()) == review.teamspace_id);
    let share = match target.grantee() {
        Some(grantee) => sharing::held_by(tx, node, grantee).one(&tx.db).await?,
        None => None,
    };
    Ok(match (share, target) {
        (None, _) => Verdict::Gone,
        _ if !is_inside => Verdict::Moved,
        (Some(share), _) if !keep => sharing::withdraw(tx, &share).await.map(|()| Verdict::Revoked)?,
        (Some(share), Target::Share { level, ends, .. })
            if (&share.level, share.ends_at) != (level, *ends) =>
        {
            Verdict::Changed
        }
        _ => Verdict::Kept,
    })
}
