//! Access reviews. Starting one lists the grants of that moment. For roles, user managers are
//! responsible; for a teamspace, its admins. A revocation applies at once, under the usual guards.

mod deciding;
mod grants;
mod hiding;
mod reading;
mod starting;
mod verdicts;

pub use deciding::{cancel, decide, decide_found, sign_off};
pub(crate) use hiding::{is_shown, sweep};
pub(crate) use reading::{awaiting, waiting_for};
pub use reading::{export, list, page};
use sea_orm::{ColumnTrait, QueryFilter, Select};
use serde::{Deserialize, Serialize};
pub(crate) use starting::resume;
pub use starting::{start_for_roles, start_for_teamspace};
use uuid::Uuid;
use wardroom_domain::{Problem, ReviewId, access::Action, privileges::Privilege};

use crate::{
    Actor, Result,
    kernel::{tenant::Tenant, visibility},
    storage::{
        connection::Writer,
        tables::{count, insert, review, review_count, review_item},
    },
};

/// Which grant an item is about. Stored as JSON: a released variant must stay readable.
#[derive(Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub(crate) enum Target {
    Assignment {
        member: Uuid,
        role: String,
    },
    Membership {
        member: Uuid,
        group: Uuid,
    },
    Share {
        node: Uuid,
        member: Option<Uuid>,
        group: Option<Uuid>,
        level: String,
        ends: Option<i64>,
        /// The holder had another share on the node, which is an item of its own.
        #[serde(default, skip_serializing_if = "std::ops::Not::not")]
        one_of_several: bool,
    },
}

/// What an actor may do in one review.
#[derive(Clone, Copy)]
struct ReviewRights {
    decides: bool,
    manages: bool,
}

/// A review of a teamspace names its contents, so only those who can see the teamspace see the review.
async fn rights_in(actor: &Actor, review: &review::Model) -> Result<ReviewRights> {
    let is_manager = actor.may(Privilege::ViewUserManagement, &[]);
    let Some(teamspace) = review.teamspace_id else {
        return Ok(ReviewRights { decides: is_manager, manages: is_manager });
    };
    let (sees, decides) = match visibility::visible_among(actor, [teamspace]).await?.pop() {
        Some(path) => (true, actor.may(Action::TeamspaceShare, &path.facts)),
        None => [actor.may(Privilege::ManageTeamspaces, &[]); 2].into(),
    };
    Ok(ReviewRights { decides, manages: is_manager && sees })
}

async fn load_with_rights(actor: &Actor, id: ReviewId) -> Result<(review::Model, ReviewRights)> {
    let row = reviews(actor)
        .filter(review::Column::Id.eq(id.0))
        .one(&actor.db)
        .await?
        .ok_or_else(Problem::not_found)?;
    match rights_in(actor, &row).await? {
        ReviewRights { decides: false, manages: false } => Err(Problem::not_found().into()),
        rights => Ok((row, rights)),
    }
}

fn reviews(tenant: &Tenant) -> Select<review::Entity> {
    tenant.find(review::Entity).filter(is_shown(tenant, review::Column::Id))
}

pub(crate) fn open(tenant: &Tenant) -> Select<review::Entity> {
    reviews(tenant).filter(review::Column::SignedOffAt.is_null())
}

fn items(tenant: &Tenant, review: Uuid) -> Select<review_item::Entity> {
    tenant.find(review_item::Entity).filter(review_item::Column::ReviewId.eq(review))
}

fn undecided(tenant: &Tenant, review: Uuid) -> Select<review_item::Entity> {
    items(tenant, review).filter(review_item::Column::Decision.is_null())
}

/// Counts the grants of reviews that have been imported.
pub(crate) async fn count_imported(tenant: &Tenant, db: &Writer) -> Result<()> {
    for review::Model { organization_id, id: review_id, .. } in
        tenant.find(review::Entity).all(&tenant.db).await?
    {
        let grants = count(&tenant.db, items(tenant, review_id)).await?.cast_signed();
        let undecided = count(&tenant.db, undecided(tenant, review_id)).await?.cast_signed();
        insert(db, &[review_count::Model { organization_id, review_id, grants, undecided }]).await?;
    }
    Ok(())
}
