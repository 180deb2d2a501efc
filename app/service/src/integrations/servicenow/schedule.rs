//! Roles that follow ServiceNow by themselves, with the rights of the member who turned that on.

use sea_orm::{ColumnTrait, QueryFilter, sea_query::Expr};
use serde_json::json;
use uuid::Uuid;
use wardroom_domain::{ProblemKind, privileges::Privilege};

use super::{
    connection,
    roles::{self, Occasion},
    rounds::SyncState,
    worker::Lease,
};
use crate::{
    Actor, Error, Result,
    kernel::{
        audit::{Event, EventKind},
        tenant::Tenant,
        transaction::{LockedTenant, Transaction},
    },
    storage::tables::{servicenow_connection, upsert},
};

/// In seconds. It runs after a sync, so it is as often as every third of those.
const INTERVAL: i64 = 900;

/// Turning it on takes over the roles first, so that the actor sees and confirms what that does. Returns notes.
pub async fn follow_roles(actor: &Actor, on: bool) -> Result<Vec<String>> {
    let notes = if on { roles::take_roles(actor).await?.1 } else { Vec::new() };
    let tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    tx.require(Privilege::ViewCommunicationChannels).await?;
    let mut row = connection::required(&tx).await?;
    let follower = on.then_some(tx.member.id);
    if row.roles_followed_by == follower {
        return Ok(notes);
    }
    let summary = if on {
        "Had roles follow ServiceNow on a schedule"
    } else {
        "Stopped roles from following ServiceNow"
    };
    let event = Event::new(EventKind::RolesFollowed, summary)
        .before(json!({ "on": row.roles_followed_by.is_some() }))
        .after(json!({ "on": on }));
    let mut state = SyncState::of(&row);
    state.roles_taken = None;
    (row.roles_followed_by, row.sync) = (follower, state.store()?);
    upsert(tx.writer(), &[row]).await?;
    tx.commit(event).await.map(|()| notes)
}

pub(crate) async fn follows_as(tenant: &Tenant, member: Uuid) -> Result<bool> {
    Ok(connection::stored(tenant).await?.is_some_and(|row| row.roles_followed_by == Some(member)))
}

pub(crate) async fn stop_following_as(tenant: &LockedTenant, member: Uuid) -> Result<()> {
    use servicenow_connection::Column::RolesFollowedBy;
    let theirs = tenant.update(servicenow_connection::Entity).filter(RolesFollowedBy.eq(member));
    theirs.col_expr(RolesFollowedBy, Expr::val(None::<Uuid>)).exec(tenant.writer()).await?;
    Ok(())
}

/// Only after a sync that has finished, so that refused credentials are not tried here as well.
pub(super) async fn run_if_due(lease: &Lease) -> Result<()> {
    let (tenant, row) = lease.read().await?;
    let state = SyncState::of(&row);
    let is_due =
        state.pass.is_none() && state.roles_taken.is_none_or(|(at, _)| at + INTERVAL <= tenant.now.0);
    let Some(member) = row.roles_followed_by.filter(|_| is_due) else { return Ok(()) };
    let taking = async {
        let actor = Actor::of_member(Tenant::by_id(&tenant.app, tenant.id()).await?, member).await?;
        Box::pin(roles::take(&actor, Occasion::Scheduled)).await
    };
    let notes = match taking.await {
        Ok((_, notes)) => notes,
        Err(Error::Refused(problem)) if problem.kind == ProblemKind::NotFound => {
            vec!["No role was changed: whoever turned this on is no longer a member. Turn it off and on again.".to_owned()]
        }
        Err(Error::Refused(problem)) => vec![format!("No role was changed. {problem}")],
        Err(failure) => return Err(failure),
    };
    let (tenant, mut row) = lease.begin().await?;
    let mut state = SyncState::of(&row);
    state.roles_taken = Some((tenant.now.0, notes));
    row.sync = state.store()?;
    Lease::commit(tenant, row, None).await
}
