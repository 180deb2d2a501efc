//! Deciding on a review's grants, and signing off or cancelling the review.

use std::collections::BTreeMap;

use sea_orm::{
    ColumnTrait, QueryFilter, QueryOrder, QuerySelect,
    sea_query::{Expr, ExprTrait},
};
use serde_json::json;
use uuid::Uuid;
use wardroom_domain::{
    Problem, ReviewId, ReviewItemId,
    reviews::{DECISION_LIMIT, Verdict},
    text,
};

use super::{ReviewRights, Target, hiding, load_with_rights, reading, undecided, verdicts};
use crate::{
    Actor, Error, Result,
    kernel::{
        audit::{self, Event, EventKind},
        transaction::{Transaction, steps::Pace},
    },
    storage::{
        crypto,
        tables::{count, matching, review, review_count, review_item},
    },
};

type Counts = BTreeMap<Verdict, u64>;

const OVERTAKEN: &str = "Someone has decided on some of these meanwhile. Reload the page.";

/// Keeps or revokes these grants, all or none. Returns what was done, in words.
pub async fn decide(actor: &Actor, id: ReviewId, items: &[ReviewItemId], keep: bool) -> Result<String> {
    let (tx, review) = begin_deciding(actor, id).await?;
    if items.is_empty() || items.len() as u64 > DECISION_LIMIT {
        let message = format!("Tick at least one grant, and at most {}.", text::number(DECISION_LIMIT));
        return Err(Problem::invalid("items", message).into());
    }
    let ticked = review_item::Column::Id.is_in(items.iter().map(|item| item.0));
    let rows = undecided(&tx, id.0).filter(ticked).all(&tx.db).await?;
    if rows.len() < items.len() {
        return Err(Problem::conflict(OVERTAKEN).into());
    }
    Ok(in_words(&record(tx, &review, rows, keep).await?))
}

/// Keeps all the undecided grants that `search` finds, or revokes the first [`DECISION_LIMIT`] of them. `shown` is how many
/// the page said that there are.
pub async fn decide_found(
    actor: &Actor,
    id: ReviewId,
    search: &str,
    shown: u64,
    keep: bool,
) -> Result<String> {
    let found =
        || Ok::<_, Error>(undecided(actor, id.0).filter(matching(review_item::Column::SearchText, search)?));
    drop(begin_deciding(actor, id).await?);
    if shown == 0 || count(&actor.db, found()?).await? != shown {
        return Err(Problem::conflict(OVERTAKEN).into());
    }
    let (mut all, mut pace) = (Counts::new(), Pace::new(&actor.app));
    let first = found()?
        .order_by_asc(review_item::Column::SortKey)
        .order_by_asc(review_item::Column::Id)
        .limit(DECISION_LIMIT);
    loop {
        let step = async {
            let (tx, review) = begin_deciding(actor, id).await?;
            let rows = first.clone().all(&tx.db).await?;
            if rows.is_empty() { Ok(Counts::new()) } else { record(tx, &review, rows, keep).await }
        };
        let counts = match step.await {
            Err(Error::Refused(problem)) if !all.is_empty() => {
                let message = format!("{}, and then it stopped. {}", in_words(&all), problem.message);
                return Err(Problem { message, ..problem }.into());
            }
            counts => counts?,
        };
        counts.iter().for_each(|(&verdict, count)| *all.entry(verdict).or_default() += count);
        let left = shown.saturating_sub(all.values().sum());
        match (all.is_empty(), keep) {
            (true, _) => return Err(Problem::conflict(OVERTAKEN).into()),
            _ if left == 0 || counts.is_empty() => return Ok(in_words(&all)),
            (_, false) => {
                return Ok(format!(
                    "{}. Still undecided among these: {}",
                    in_words(&all),
                    text::number(left)
                ));
            }
            (_, true) => pace.rest().await,
        }
    }
}

async fn begin_deciding(actor: &Actor, id: ReviewId) -> Result<(Transaction, review::Model)> {
    begin(actor, id, |rights| rights.decides, "Only those responsible decide in this review.").await
}

/// Decides on the grants, and commits. The event has an entry for each.
async fn record(
    mut tx: Transaction,
    review: &review::Model,
    rows: Vec<review_item::Model>,
    keep: bool,
) -> Result<Counts> {
    let targets =
        rows.iter().map(|row| serde_json::from_str(&row.target)).collect::<Result<Vec<Target>, _>>()?;
    let verdicts = verdicts::apply(&mut tx, review, &targets, keep).await?;
    let (mut counts, mut alike) = (Counts::new(), BTreeMap::<_, Vec<Uuid>>::new());
    for ((row, target), &verdict) in rows.iter().zip(&targets).zip(&verdicts) {
        *counts.entry(verdict).or_default() += 1;
        alike
            .entry((verdict, target.grantee().is_some_and(|grantee| tx.subject.is(grantee))))
            .or_default()
            .push(row.id);
    }
    for ((verdict, is_own), ids) in alike {
        (tx.update(review_item::Entity).filter(review_item::Column::Id.is_in(ids)))
            .col_expr(review_item::Column::Decision, Expr::val(verdict.key()))
            .col_expr(review_item::Column::DecidedBy, Expr::val(tx.member.in_words()))
            .col_expr(review_item::Column::DecidedAt, Expr::val(tx.now.0))
            .col_expr(review_item::Column::OwnAccess, Expr::val(is_own))
            .exec(tx.writer())
            .await?;
    }
    (tx.update(review_count::Entity).filter(review_count::Column::ReviewId.eq(review.id)))
        .col_expr(
            review_count::Column::Undecided,
            Expr::col(review_count::Column::Undecided).sub(rows.len() as i64),
        )
        .exec(tx.writer())
        .await?;
    let kind = EventKind::ReviewDecided {
        review: ReviewId(review.id),
        items: rows.iter().map(|row| ReviewItemId(row.id)).collect(),
    };
    let entries = rows
        .iter()
        .zip(verdicts)
        .map(|(row, verdict)| (format!("{}: {}", row.holder, row.held), verdict.key().into()));
    let event = Event::new(kind, format!("{} in the review: {}", in_words(&counts), review.title));
    let event = event
        .about(targets.iter().flat_map(Target::ids))
        .about_roles(targets.iter().filter_map(Target::role));
    tx.commit_once_confirmed(event.after(audit::each_by_name(entries))).await.map(|()| counts)
}

fn in_words(counts: &Counts) -> String {
    let part = |(&verdict, &count): (&Verdict, &u64)| match verdict {
        Verdict::Kept | Verdict::Revoked => format!("{} {}", verdict.label(), text::count(count, "grant")),
        _ => format!("{}: {}", verdict.label(), text::count(count, "grant")),
    };
    counts.iter().map(part).collect::<Vec<_>>().join(". ")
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
