//! Sending, managing and accepting invitations.

mod accepting;
mod allowance;
mod arriving;
mod bulk;
mod outlook;
mod pending;
mod sending;
mod terms;
mod with_shares;

pub(crate) use accepting::new_link;
pub use accepting::{Joiner, accept, welcome};
pub(crate) use allowance::Allowance;
pub(crate) use arriving::{end_for_member, give_shares, terms_for};
pub use bulk::{Selection, resend_many, revoke_many};
pub(crate) use pending::revoke_sent_by;
pub use pending::{list, revoke};
use sea_orm::{ColumnTrait, QueryFilter};
pub(crate) use sending::{Invitee, form, send};
pub use sending::{Offer, invite, invite_with, resend};
pub(crate) use terms::{PromisedShare, Terms, redirect_role};
use wardroom_domain::{InvitationId, Problem, Timestamp, invitations::LIFETIME_DAYS};
pub(crate) use with_shares::{Invited, invite_with_shares};

use crate::{
    Result,
    kernel::{load, tenant::Tenant},
    storage::tables::invitation,
};

const LIFETIME: i64 = LIFETIME_DAYS * Timestamp::DAY;

async fn unanswered_with_id(tenant: &Tenant, id: InvitationId) -> Result<invitation::Model> {
    let row =
        load::unanswered_invitations(tenant).filter(invitation::Column::Id.eq(id.0)).one(&tenant.db).await?;
    Ok(row.ok_or_else(Problem::not_found)?)
}
