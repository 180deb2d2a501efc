//! Creating an organization, with its default roles, groups and shapes.

use serde_json::json;
use wardroom_domain::{
    Problem,
    plans::PaymentTrouble,
    roles::{ADMIN, RoleBook, defaults},
    shapes::ShapeBook,
    text,
};

use crate::{
    Result, Wardroom,
    identity::throttle::Throttle,
    kernel::{
        audit::{Event, EventKind},
        principal::Account,
        transaction::Transaction,
    },
    landscape::shapes,
    organization::{
        groups,
        memberships::{self, TimedRole},
        plans,
    },
    storage::{
        connection::Writer,
        crypto,
        names::key_from_name,
        tables::{account, group_role, insert_new, organization},
    },
};

/// Creates another organization for someone who has an account. Returns its slug.
pub async fn create(account: &Account, name: &str) -> Result<String> {
    account.app.settings().check_sign_up_open()?;
    let name = text::name("organization", name)?;
    Throttle::new(&format!("organization by {}", account.row.id), 10, 60).attempt(&account.app).await?;
    create_with_admin(&account.app, account.app.database().begin().await?, &account.row, &name).await
}

/// Creates an organization with `founder` as its admin, and commits `db`. Returns its slug.
pub(crate) async fn create_with_admin(
    app: &Wardroom,
    db: Writer,
    founder: &account::Model,
    name: &str,
) -> Result<String> {
    let plan = app.settings().plans.plans.first().ok_or_else(Problem::unavailable)?;
    let wanted = key_from_name(name, "organization");
    let mut row = organization::Model::new(wanted.clone(), name.to_owned(), plan.key.clone(), app.now());
    row.set_trouble(plans::is_sold(app, plan).then_some(PaymentTrouble::Lapsed));
    while insert_new(&db, std::slice::from_ref(&row), &[organization::Column::Slug]).await? == 0 {
        row.slug = format!("{wanted}-{}", &crypto::random_token()?[..6]);
    }

    let mut tx = Transaction::non_member_within(app, db, row.id, &founder.name).await?;
    tx.store_roles(RoleBook::with_defaults()).await?;
    shapes::store(&tx, ShapeBook::default()).await?;
    let mut groups = Vec::new();
    let mut carried = Vec::new();
    for (key, name, role) in defaults::GROUPS {
        let group = groups::new_group(&tx, key, name);
        carried.push(group_role::Model {
            organization_id: tx.id(),
            group_id: group.id,
            role_key: role.to_owned(),
        });
        groups.push(group);
    }
    tx.insert_rights(&groups).await?;
    tx.insert_rights(&carried).await?;
    memberships::add(
        &tx,
        &memberships::new_member(&tx, founder, &founder.name),
        &[TimedRole::permanent(ADMIN)],
    )
    .await?;

    let slug = tx.slug().to_owned();
    let event = Event::new(EventKind::OrganizationCreated, format!("Created the organization {name}"));
    tx.commit(event.after(json!({ "slug": slug, "plan": plan.key, "admin": founder.email }))).await?;
    Ok(slug)
}
