//! Tells people a week before a role or a share of theirs ends. Only the warning needs this job:
//! access ends on time without it.

use sea_orm::{ColumnTrait, Condition, EntityTrait, QueryFilter, QuerySelect};
use uuid::Uuid;
use wardroom_domain::{Timestamp, access::Action, paths};

use crate::{
    Result, Wardroom,
    kernel::{
        access::{self, Members},
        audit,
        outbox::{self, Message},
        rounds,
        tenant::Tenant,
        transaction::{LockedTenant, Transaction},
    },
    organization::sharing::EXPIRY_WARNING_PERIOD,
    storage::tables::{member, member_role, share},
};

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
        // The organization's lock ensures that only one of several instances sends each warning.
        let tenant = Transaction::begin_as_non_member(app, organization, audit::SYSTEM).await?;
        let messages =
            [about_shares(&tenant).await?, about_roles(&tenant).await?].into_iter().flatten().collect();
        outbox::queue(tenant.writer(), Some(organization), tenant.now, messages).await?;
        tenant.commit_without_event().await
    })
    .await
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

async fn about_shares(tenant: &LockedTenant) -> Result<Vec<(String, Message)>> {
    let due = due(share::Column::EndsAt, share::Column::Warned, tenant.now);
    let shares = tenant.find(share::Entity).filter(due.clone()).all(&tenant.db).await?;
    tenant.mark_shares_warned(due).await?;
    let mut messages = Vec::new();
    for row in shares {
        let Some(path) = access::full_paths_by_id(tenant, vec![row.node_id]).await?.pop() else {
            continue;
        };
        let share = row.facts()?;
        let holders = Members::all(tenant).await?.covered_by([share.grantee]);
        for member in holders.allowed(Action::View.into(), Some(row.node_id)).rows() {
            let what = format!("{} share on {}", share.level.label(), path.in_words());
            messages.push((
                member.email.clone(),
                message(
                    tenant,
                    what,
                    row.ends_at,
                    paths::node(tenant.slug(), path.kind, path.reference().id),
                ),
            ));
        }
    }
    Ok(messages)
}

async fn about_roles(tenant: &Transaction<Tenant>) -> Result<Vec<(String, Message)>> {
    let due = due(member_role::Column::EndsAt, member_role::Column::Warned, tenant.now);
    let assignments = tenant.find(member_role::Entity).filter(due.clone()).all(&tenant.db).await?;
    tenant.mark_warned(due).await?;
    let ids: Vec<Uuid> = assignments.iter().map(|row| row.member_id).collect();
    let members = tenant.find_among(member::Entity, member::Column::Id, ids).await?;
    let active: std::collections::HashMap<Uuid, String> = members
        .into_iter()
        .filter(|member| !member.is_suspended(tenant.now))
        .map(|member| (member.id, member.email))
        .collect();
    let warning = |row: member_role::Model| {
        let what = format!("role {}", tenant.book().reference(&row.role_key).name);
        Some((
            active.get(&row.member_id)?.clone(),
            message(tenant, what, row.ends_at, paths::home(tenant.slug())),
        ))
    };
    Ok(assignments.into_iter().filter_map(warning).collect())
}
