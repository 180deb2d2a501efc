//! Starting an access review. It stays hidden while its grants are written in steps. If that is cut off, a worker
//! starts it anew in the same member's name.

use std::time::Duration;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use serde_json::json;
use tracing::Instrument;
use uuid::Uuid;
use wardroom_domain::{Problem, ReviewId, privileges::Privilege, reviews::OPEN_LIMIT, sharing::NodeKind};

use super::{
    grants::{self, Scope},
    hiding,
};
use crate::{
    Actor, Consent, Error, Result, Wardroom,
    kernel::{
        audit::{Event, EventKind, SYSTEM},
        rounds, sight,
        tenant::Tenant,
        transaction::{
            LockedTenant, Transaction, room,
            steps::{Pace, STEP},
        },
    },
    storage::tables::{
        count, insert, is_running, new_id, review, review_count, review_item, review_start, upsert,
    },
};

const PRIVILEGE: Privilege = Privilege::ViewUserManagement;
/// How long a browser waits for the review before it is shown the progress.
const WAIT: Duration = Duration::from_secs(2);
/// Seconds without a step after which starting counts as cut off.
const STALL_SECONDS: i64 = 30;
/// A review that has been cut off this often may be the cause of that, and is left to be swept.
const RESUMPTION_LIMIT: i64 = 3;

/// Reviews every assignment of `role`, or of any role, and every membership of a group that carries it. Roles that
/// include `role` count too.
pub async fn start_for_roles(actor: &Actor, role: Option<&str>) -> Result<ReviewId> {
    start(actor.reloaded_with(PRIVILEGE).await?, Scope::Roles(role.map(str::to_owned))).await
}

/// Reviews every share in force on the teamspace or on anything in it, including its trash. `teamspace` is a key or a
/// name.
pub async fn start_for_teamspace(actor: &Actor, teamspace: &str) -> Result<ReviewId> {
    let actor = actor.reloaded_with(PRIVILEGE).await?;
    let path = sight::choose_node(&actor, "teamspace", teamspace).await?;
    if path.kind != NodeKind::Teamspace {
        let message = format!("{} is a {}. Choose a teamspace.", path.row.name, path.kind);
        return Err(Problem::invalid("teamspace", message).into());
    }
    start(actor, Scope::Teamspace(path.row.id)).await
}

/// A program waits until the review is whole.
async fn start(actor: Actor, scope: Scope) -> Result<ReviewId> {
    room::prepare(&actor).await?;
    room::check(&actor, 0).await?;
    let id = new_id();
    let (title, items) = grants::list(&actor, &scope, id).await?;
    check_room(&actor).await?;
    let (role_key, teamspace_id) = match scope {
        Scope::Roles(role) => (role, None),
        Scope::Teamspace(teamspace) => (None, Some(teamspace)),
    };
    let row = review::Model {
        organization_id: actor.id(),
        id,
        title,
        teamspace_id,
        started_by: actor.member.in_words(),
        started_at: actor.now.0,
        signed_off_by: None,
        signed_off_at: None,
    };
    let tx = Transaction::begin(&actor, PRIVILEGE).await?;
    let run = review_start::Model {
        organization_id: tx.id(),
        review_id: id,
        member_id: tx.member.id,
        role_key,
        written: 0,
        reported_at: tx.now.0,
        resumptions: 0,
    };
    describe(&tx, &row, items.len()).await?;
    hiding::hide(&tx, id).await?;
    insert(tx.writer(), std::slice::from_ref(&run)).await?;
    tx.commit_without_event().await?;

    let is_program = matches!(actor.consent, Consent::Given);
    let work = async move { settle(&actor, &run, fill(&actor, &run, &row.title, &items).await).await };
    if is_program {
        work.await?;
    } else if let Ok(finished) = tokio::time::timeout(WAIT, tokio::spawn(work.in_current_span())).await {
        finished.map_err(Error::failed)??;
    }
    Ok(ReviewId(id))
}

async fn describe(tx: &LockedTenant, row: &review::Model, grants: usize) -> Result<()> {
    upsert(tx.writer(), std::slice::from_ref(row)).await?;
    let (review_id, grants) = (row.id, grants as i64);
    upsert(
        tx.writer(),
        &[review_count::Model { organization_id: tx.id(), review_id, grants, undecided: grants }],
    )
    .await
}

async fn fill(
    actor: &Actor,
    run: &review_start::Model,
    title: &str,
    items: &[review_item::Model],
) -> Result<()> {
    let (mut pace, mut written) = (Pace::filling(&actor.app, &["review_items"]), 0);
    for some in items.chunks(STEP) {
        let tx = Transaction::begin_as_non_member(&actor.app, actor.id(), SYSTEM).await?;
        check_still_own(&tx, run).await?;
        written += some.len() as i64;
        insert(tx.writer(), some).await?;
        upsert(tx.writer(), &[review_start::Model { written, reported_at: tx.now.0, ..run.clone() }]).await?;
        tx.commit_without_event().await?;
        pace.rest().await;
    }
    let tx = Transaction::begin(actor, PRIVILEGE).await?;
    check_still_own(&tx, run).await?;
    check_room(&tx).await?;
    hiding::show(&tx, run.review_id).await?;
    let kind = EventKind::ReviewStarted { review: ReviewId(run.review_id) };
    tx.commit(Event::new(kind, format!("Started a review: {title}")).after(json!({ "grants": written })))
        .await
}

/// Removes a review that could not be started, unless a worker has taken it up meanwhile.
async fn settle(tenant: &Tenant, run: &review_start::Model, outcome: Result<()>) -> Result<()> {
    if outcome.is_err() && check_still_own(tenant, run).await.is_ok() {
        hiding::discard(tenant, run.review_id).await;
    }
    outcome
}

pub(super) async fn under_way(tenant: &Tenant, review: Uuid) -> Result<Option<review_start::Model>> {
    Ok(tenant.find_among(review_start::Entity, review_start::Column::ReviewId, [review]).await?.pop())
}

async fn check_still_own(tenant: &Tenant, run: &review_start::Model) -> Result<()> {
    match under_way(tenant, run.review_id).await? {
        Some(stored) if stored.resumptions == run.resumptions => Ok(()),
        _ => Err(Problem::conflict("Starting the review took too long. Look for it in the list.").into()),
    }
}

async fn check_room(actor: &Actor) -> Result<()> {
    if count(&actor.db, super::open(actor)).await? >= OPEN_LIMIT {
        let message = format!("{OPEN_LIMIT} reviews are open. Sign off or cancel one first.");
        return Err(Problem::conflict(message).into());
    }
    Ok(())
}

/// Takes up the reviews whose instance has stopped.
pub(crate) async fn resume(app: &Wardroom) -> Result<()> {
    let silent = (review_start::Entity::find()
        .filter(review_start::Column::Resumptions.lt(RESUMPTION_LIMIT)))
    .filter(is_running(review_start::Column::OrganizationId))
    .filter(review_start::Column::ReportedAt.lte(app.now().0 - STALL_SECONDS));
    rounds::for_each(silent.all(&app.database().read()).await?, async |seen| {
        let tx = Transaction::begin_as_non_member(app, seen.organization_id, SYSTEM).await?;
        if under_way(&tx, seen.review_id).await?.as_ref() != Some(&seen) {
            return Ok(());
        }
        let run = review_start::Model {
            written: 0,
            reported_at: tx.now.0,
            resumptions: seen.resumptions + 1,
            ..seen
        };
        upsert(tx.writer(), std::slice::from_ref(&run)).await?;
        // Anew, so that it does not count as left behind.
        hiding::hide(&tx, run.review_id).await?;
        tx.commit_without_event().await?;
        let tenant = Tenant::by_id(app, run.organization_id).await?;
        settle(&tenant, &run, start_anew(&tenant, &run).await).await
    })
    .await
}

async fn start_anew(tenant: &Tenant, run: &review_start::Model) -> Result<()> {
    hiding::remove_grants(tenant, run.review_id).await?;
    let actor = Actor::of_member(Tenant::by_id(&tenant.app, tenant.id()).await?, run.member_id).await?;
    let row = actor.find_among(review::Entity, review::Column::Id, [run.review_id]).await?.pop();
    let row = row.ok_or_else(Problem::not_found)?;
    let scope = row.teamspace_id.map_or_else(|| Scope::Roles(run.role_key.clone()), Scope::Teamspace);
    let (title, items) = grants::list(&actor, &scope, row.id).await?;
    let (tx, row) = (
        Transaction::begin(&actor, PRIVILEGE).await?,
        review::Model { title, started_at: actor.now.0, ..row },
    );
    check_still_own(&tx, run).await?;
    describe(&tx, &row, items.len()).await?;
    tx.commit_without_event().await?;
    fill(&actor, run, &row.title, &items).await
}
