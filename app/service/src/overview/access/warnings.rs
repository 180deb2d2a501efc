//! Tells people a week before a role or a share of theirs ends. Only the warning needs this job:
//! access ends on time without it.

use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use uuid::Uuid;
use wardroom_domain::{Timestamp, paths};

use crate::{
    Result, Wardroom,
    kernel::{
        access, audit,
        outbox::Message,
        rounds,
        tenant::Tenant,
        transaction::{
            LockedTenant, Transaction,
            steps::{Pace, STEP},
        },
    },
    organization::{
        notices::{self, Voucher},
        sharing::{self, EXPIRY_WARNING_PERIOD},
    },
    storage::tables::{member_role, share},
};

/// Each can be a mail to all of a small group.
const SHARES_A_STEP: u64 = 20;

pub(crate) async fn warn_of_ends(app: &Wardroom) -> Result<()> {
    let (db, now) = (app.database().read(), app.now());
    let shares = share::Entity::find().select_only().column(share::Column::OrganizationId).distinct();
    let mut organizations: Vec<Uuid> =
        shares.filter(due(share::Column::EndsAt, share::Column::Warned, now)).into_tuple().all(&db).await?;
    let roles =
        member_role::Entity::find().select_only().column(member_role::Column::OrganizationId).distinct();
    organizations.extend(
        roles
            .filter(due(member_role::Column::EndsAt, member_role::Column::Warned, now))
            .into_tuple::<Uuid>()
            .all(&db)
            .await?,
    );
    rounds::for_each(organizations, async |organization| {
        let mut pace = Pace::new(app);
        while warn_some(app, organization).await? {
            pace.rest().await;
        }
        Ok(())
    })
    .await
}

/// Returns whether any warning was due. The organization's lock ensures that only one of several instances sends each.
async fn warn_some(app: &Wardroom, organization: Uuid) -> Result<bool> {
    let tx = Transaction::begin_as_non_member(app, organization, audit::SYSTEM).await?;
    let was_due = warn_of_shares(&tx).await? || warn_of_roles(&tx).await?;
    tx.commit_without_event().await.map(|()| was_due)
}

fn due<C: ColumnTrait>(ends: C, warned: C, now: Timestamp) -> Condition {
    Condition::all()
        .add(ends.gt(now.0))
        .add(ends.lte(now.plus(EXPIRY_WARNING_PERIOD).0))
        .add(warned.eq(false))
}

fn message(tenant: &Tenant, what: String, ends: Option<i64>, path: String) -> Message {
    Message::Ending {
        organization: tenant.organization.name.clone(),
        what,
        ends: Timestamp(ends.unwrap_or_default()),
        path,
    }
}

async fn warn_of_shares(tenant: &LockedTenant) -> Result<bool> {
    let due = due(share::Column::EndsAt, share::Column::Warned, tenant.now);
    let shares = tenant.find(share::Entity).filter(due).order_by_asc(share::Column::Id).limit(SHARES_A_STEP);
    let shares = shares.all(&tenant.db).await?;
    if shares.is_empty() {
        return Ok(false);
    }
    tenant
        .mark_shares_warned(Condition::all().add(share::Column::Id.is_in(shares.iter().map(|row| row.id))))
        .await?;
    let voucher = Voucher::of_organization(tenant).await?;
    for row in &shares {
        let Some(path) = access::full_paths_by_id(tenant, vec![row.node_id]).await?.pop() else {
            continue;
        };
        let share = row.facts()?;
        let what = format!("{} share on {}", share.level.label(), path.in_words());
        let message =
            message(tenant, what, row.ends_at, paths::node(tenant.slug(), path.kind, path.reference().id));
        sharing::tell_holders(tenant, row.node_id, share.grantee, None, voucher, &message).await?;
    }
    Ok(true)
}

async fn warn_of_roles(tenant: &Transaction<Tenant>) -> Result<bool> {
    let due = due(member_role::Column::EndsAt, member_role::Column::Warned, tenant.now);
    let some =
        tenant.find(member_role::Entity).filter(due.clone()).limit(STEP as u64).all(&tenant.db).await?;
    if some.is_empty() {
        return Ok(false);
    }
    // All that is due for these members, of which the limit may have cut off a part.
    let theirs = due.add(member_role::Column::MemberId.is_in(some.iter().map(|row| row.member_id)));
    let assignments = tenant.find(member_role::Entity).filter(theirs.clone()).all(&tenant.db).await?;
    tenant.mark_warned(theirs).await?;
    let index = tenant.index().await?;
    let warning = |row: member_role::Model| {
        let member = &index.people.members.with_id(row.member_id)?.row;
        let what = format!("role {}", tenant.book().reference(&row.role_key).name);
        let message = message(tenant, what, row.ends_at, paths::home(tenant.slug()));
        (!member.is_suspended(tenant.now)).then_some((member, message))
    };
    let warnings = assignments.into_iter().filter_map(warning).collect();
    notices::send(tenant, Voucher::of_organization(tenant).await?, warnings).await.map(|()| true)
}
