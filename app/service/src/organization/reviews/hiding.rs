//! A review is hidden while its grants are written or removed in small transactions, so it appears and disappears
//! whole.

use sea_orm::sea_query::ExprTrait;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect, QueryTrait, sea_query::Expr};
use uuid::Uuid;
use wardroom_domain::Problem;

use crate::{
    Result, Wardroom,
    kernel::{
        rounds,
        tenant::Tenant,
        transaction::{
            LockedTenant,
            steps::{self, ABANDONED_AFTER},
        },
    },
    storage::tables::{hidden_review, review, review_item, review_start, upsert},
};

/// `review` is a column that holds a review's id.
pub(crate) fn is_shown(tenant: &Tenant, review: impl ColumnTrait) -> Expr {
    let hidden = tenant.find(hidden_review::Entity).select_only().column(hidden_review::Column::ReviewId);
    review.not_in_subquery(hidden.into_query())
}

pub(super) async fn hide(tenant: &LockedTenant, review_id: Uuid) -> Result<()> {
    upsert(
        tenant.writer(),
        &[hidden_review::Model { organization_id: tenant.id(), review_id, hidden_at: tenant.now.0 }],
    )
    .await
}

pub(super) async fn show(tenant: &LockedTenant, review: Uuid) -> Result<()> {
    let this = tenant.delete(hidden_review::Entity).filter(hidden_review::Column::ReviewId.eq(review));
    let recent = this.filter(hidden_review::Column::HiddenAt.gt(tenant.now.0 - ABANDONED_AFTER));
    match recent.exec(tenant.writer()).await?.rows_affected {
        0 => Err(Problem::conflict("Starting the review took too long. Start it again.").into()),
        _ => Ok(()),
    }
}

/// Removes a hidden review. What is left after a failure stays hidden, and is swept.
pub(super) async fn discard(tenant: &Tenant, review: Uuid) {
    if let Err(cause) = remove(tenant, review).await {
        tracing::warn!(%cause, "a hidden review is left for the next sweep");
    }
}

pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    let old = hidden_review::Entity::find()
        .filter(hidden_review::Column::HiddenAt.lte(app.now().0 - ABANDONED_AFTER));
    rounds::for_each(old.all(&app.database().read()).await?, async |row| {
        remove(&Tenant::by_id(app, row.organization_id).await?, row.review_id).await
    })
    .await
}

async fn remove(tenant: &Tenant, review: Uuid) -> Result<()> {
    let (app, id, start) = (&tenant.app, review::Column::Id, review_start::Column::ReviewId);
    steps::remove(app, tenant.id(), review_start::Entity, start, start.eq(review)).await?;
    remove_grants(tenant, review).await?;
    steps::remove(app, tenant.id(), review::Entity, id, id.eq(review).and(is_shown(tenant, id).not())).await
}

pub(super) async fn remove_grants(tenant: &Tenant, review: Uuid) -> Result<()> {
    let of_review = review_item::Column::ReviewId;
    let grants = of_review.eq(review).and(is_shown(tenant, of_review).not());
    steps::remove(&tenant.app, tenant.id(), review_item::Entity, review_item::Column::Id, grants).await
}
