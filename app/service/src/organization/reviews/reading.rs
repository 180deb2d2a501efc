//! Listing, showing and exporting access reviews.

use std::collections::BTreeSet;

use sea_orm::{QueryFilter, QueryOrder};
use uuid::Uuid;
use wardroom_domain::{
    Problem, ReviewId, ReviewItemId, Timestamp,
    paging::{Listing, Page},
    privileges::Privilege,
    reviews::{ReviewItem, ReviewList, ReviewPage, ReviewRow, Verdict},
};

use super::{ReviewRights, Target, items, load_with_rights, rights_in, starting, undecided};
use crate::{
    Actor, Result,
    kernel::{access::NodePath, tenant::Tenant, visibility},
    storage::{
        files,
        names::Search,
        tables::{self, matching, review, review_count, review_item},
    },
};

pub async fn list(actor: &Actor, listing: &Listing) -> Result<ReviewList> {
    actor.require(Privilege::ViewUserManagement).await?;
    let (search, sees_all) = (Search::new(&listing.search)?, actor.may(Privilege::ManageTeamspaces, &[]));
    let mut known = Vec::new();
    for review in super::reviews(actor).order_by_desc(review::Column::Id).all(&actor.db).await? {
        if search.finds(&review.title) && (sees_all || rights_in(actor, &review).await?.manages) {
            known.push(review);
        }
    }
    let (page, mut rows) = (Page::cut(known, listing), Vec::new());
    for review in page.rows {
        rows.push(row(actor, review).await?);
    }
    let roles = actor.book().roles().iter().map(|role| actor.book().reference(&role.key)).collect();
    Ok(ReviewList { reviews: Page { rows, position: page.position }, roles })
}

/// The option `state` is `open` for only the undecided grants.
pub async fn page(actor: &Actor, id: ReviewId, listing: &Listing) -> Result<ReviewPage> {
    if let Some(page) = being_started(actor, id).await? {
        return Ok(page);
    }
    let (review, rights) = load_with_rights(actor, id).await?;
    let row = row(actor, review).await?;
    let (found, total) = match listing.option("state") {
        Some("open") => (undecided(actor, id.0), row.undecided),
        _ => (items(actor, id.0), row.grants),
    };
    let found = found
        .filter(matching(review_item::Column::SearchText, &listing.search)?)
        .order_by_asc(review_item::Column::SortKey);
    let items = match listing.search.trim() {
        "" => tables::page_of(&actor.db, found, review_item::Column::Id, listing, total).await?,
        _ => tables::page(&actor.db, found, review_item::Column::Id, listing).await?,
    };
    let undecided_found = match listing.search.trim() {
        "" => row.undecided,
        _ if listing.option("state") == Some("open") => items.position.total,
        search => {
            tables::count(
                &actor.db,
                undecided(actor, id.0).filter(matching(review_item::Column::SearchText, search)?),
            )
            .await?
        }
    };
    let visible =
        visibility::visible_among(actor, BTreeSet::from_iter(items.rows.iter().filter_map(node_of))).await?;
    let item = |row: review_item::Model| ReviewItem {
        id: ReviewItemId(row.id),
        node: node_of(&row)
            .and_then(|id| visible.iter().find(|path| path.row.id == id))
            .map(NodePath::reference),
        holder: row.holder,
        held: row.held,
        verdict: row
            .decision
            .as_deref()
            .and_then(|key| Verdict::parse("decision", key).ok())
            .zip(row.decided_by),
        own_access: row.own_access,
    };
    Ok(ReviewPage {
        items: items.map(item),
        can_decide: rights.decides && row.signed_off.is_none(),
        can_manage: rights.manages,
        listed_so_far: None,
        undecided_found,
        row,
    })
}

fn node_of(row: &review_item::Model) -> Option<Uuid> {
    match serde_json::from_str(&row.target).ok()? {
        Target::Share { node, .. } => Some(node),
        _ => None,
    }
}

/// The progress of a review that is still hidden, for the member who is starting it.
async fn being_started(actor: &Actor, id: ReviewId) -> Result<Option<ReviewPage>> {
    let run = starting::under_way(actor, id.0).await?;
    let Some(run) = run.filter(|run| run.member_id == actor.member.id && actor.impersonator.is_none()) else {
        return Ok(None);
    };
    actor.require(Privilege::ViewUserManagement).await?;
    let review = actor.find_among(review::Entity, review::Column::Id, [id.0]).await?.pop();
    Ok(Some(ReviewPage {
        row: row(actor, review.ok_or_else(Problem::not_found)?).await?,
        items: Page::cut(Vec::new(), &Listing::default()),
        can_decide: false,
        can_manage: true,
        undecided_found: 0,
        listed_so_far: Some(run.written.cast_unsigned()),
    }))
}

/// The signed-off record, as CSV. It is the same bytes every time.
pub async fn export(actor: &Actor, id: ReviewId) -> Result<Vec<u8>> {
    actor.require(Privilege::ViewUserManagement).await?;
    match load_with_rights(actor, id).await?.0 {
        review if review.signed_off_at.is_some() => record(actor, &review).await,
        _ => Err(Problem::conflict("A review is exported once it has been signed off.").into()),
    }
}

pub(super) async fn record(tenant: &Tenant, review: &review::Model) -> Result<Vec<u8>> {
    let mut rows = items(tenant, review.id).all(&tenant.db).await?;
    rows.sort_by(|a, b| (&a.sort_key, a.id).cmp(&(&b.sort_key, b.id)));
    let time = |at: Option<i64>| at.map(|at| Timestamp(at).to_rfc3339()).unwrap_or_default();
    let line = |row: review_item::Model| {
        [
            review.title.clone(),
            row.holder,
            row.held,
            row.decision.unwrap_or_default(),
            row.decided_by.unwrap_or_default(),
            time(row.decided_at),
            if row.own_access { "yes" } else { "no" }.to_owned(),
            review.started_by.clone(),
            time(Some(review.started_at)),
            review.signed_off_by.clone().unwrap_or_default(),
            time(review.signed_off_at),
        ]
    };
    let header = [
        "review",
        "holder",
        "grant",
        "decision",
        "decided_by",
        "decided_at",
        "own_access",
        "started_by",
        "started_at",
        "signed_off_by",
        "signed_off_at",
    ];
    files::write_csv(header, rows.into_iter().map(line))
}

/// Open reviews in which the actor has grants to decide, or which are ready for them to sign off.
pub(crate) async fn awaiting(actor: &Actor) -> Result<Vec<review::Model>> {
    let mut waiting = Vec::new();
    for review in super::open(actor).all(&actor.db).await? {
        let is_theirs = match rights_in(actor, &review).await? {
            ReviewRights { decides, manages } if decides == manages => decides,
            ReviewRights { decides, .. } => {
                decides == undecided(actor, review.id).one(&actor.db).await?.is_some()
            }
        };
        waiting.extend(is_theirs.then_some(review));
    }
    Ok(waiting)
}

/// [`awaiting`], with the counts of their grants.
pub(crate) async fn waiting_for(actor: &Actor) -> Result<Vec<ReviewRow>> {
    let mut rows = Vec::new();
    for review in awaiting(actor).await? {
        rows.push(row(actor, review).await?);
    }
    Ok(rows)
}

async fn row(tenant: &Tenant, review: review::Model) -> Result<ReviewRow> {
    let counts =
        tenant.find_among(review_count::Entity, review_count::Column::ReviewId, [review.id]).await?.pop();
    let (grants, undecided) = counts.map_or((0, 0), |counts| (counts.grants, counts.undecided));
    Ok(ReviewRow {
        id: ReviewId(review.id),
        grants: grants.cast_unsigned(),
        undecided: undecided.cast_unsigned(),
        title: review.title,
        started: (review.started_by, Timestamp(review.started_at)),
        signed_off: review.signed_off_by.zip(review.signed_off_at.map(Timestamp)),
    })
}
