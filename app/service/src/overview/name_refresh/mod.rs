//! Recomputing sort keys, search text and normalized addresses: after an upgrade that changes their rules or
//! Unicode's tables, and for the rows of an imported file.

mod addresses;

pub use addresses::duplicates_as_operator;
use sea_orm::{
    ColumnTrait, EntityTrait, Iterable, ModelTrait, PrimaryKeyToColumn, QueryFilter, QueryOrder, QuerySelect,
    Select,
    sea_query::{Expr, ExprTrait},
};
use uuid::Uuid;

use super::audit_indexing;
use crate::{
    Result, Wardroom,
    integrations::scim,
    kernel::{audit::concerns, tenant::Tenant, transaction::steps::STEP},
    landscape::{change_sets::Entry, repository},
    storage::{
        connection::Writer,
        crypto,
        names::{person_search_text, searchable, sort_key},
        tables::{
            BATCH, audit_event, commit, group, item, member, name_form, node, organization, proposal,
            review_item, scim_user, upsert, upsert_unchecked,
        },
    },
};

/// Raise this when the rules for sort keys, search text or normalized addresses change.
const RULES: u32 = 4;
/// Any change to the collation's tables shifts sort keys, so this sample's sort key detects such a change.
const SAMPLE: &str = "aZ09 -_.äŁßİıœ αЖאعकก한あ山€🚀";

/// Does nothing if the stored forms were computed with this version's rules and tables.
pub(crate) async fn refresh(app: &Wardroom) -> Result<()> {
    let tables = crypto::sha256_hex([sort_key(SAMPLE), searchable(SAMPLE).into_bytes()].concat());
    let current = name_form::Model { id: 1, version: format!("{RULES} {tables}") };
    if name_form::Entity::find().one(&app.database().read()).await?.as_ref() == Some(&current) {
        return Ok(());
    }
    let db = app.database().begin().await?;
    // The lock ensures that only one of several instances that start together does the work.
    if name_form::Entity::find().lock_exclusive().one(&db).await?.as_ref() == Some(&current) {
        return Ok(());
    }
    addresses::rewrite_accounts(&db).await?;
    for organization in organization::Entity::find().all(&db).await? {
        refresh_organization(&Tenant::without_roles(app, db.reader(), organization), &db).await?;
    }
    // No entry in the log leads to this revision, so an instance that is running loads its indexes anew.
    let revision = Expr::val(i64::from_ne_bytes(crypto::random_bytes()?));
    organization::Entity::update_many().col_expr(organization::Column::Revision, revision).exec(&db).await?;
    upsert(&db, &[current]).await?;
    db.commit().await
}

pub(crate) async fn refresh_organization(tenant: &Tenant, db: &Writer) -> Result<()> {
    addresses::rewrite_invitations(tenant, db).await?;
    rewrite(db, tenant.find(member::Entity), |row| {
        Ok(member::Model {
            search_text: person_search_text(&row.name, &row.email),
            sort_key: sort_key(&row.name),
            ..row
        })
    })
    .await?;
    rewrite(db, tenant.find(group::Entity), |row| {
        Ok(group::Model { search_text: searchable(&row.name), sort_key: sort_key(&row.name), ..row })
    })
    .await?;
    rewrite(db, tenant.find(node::Entity), |row| {
        Ok(node::Model { search_text: searchable(&row.name), sort_key: sort_key(&row.name), ..row })
    })
    .await?;
    // A row that cannot be read must not keep the whole installation from starting.
    rewrite(db, tenant.find(item::Entity), |row| match row.clone().read() {
        Ok(item) => Ok(item::Model { updated_at: row.updated_at, ..repository::item_row(tenant, &item)? }),
        Err(_) => Ok(row),
    })
    .await?;
    rewrite(db, tenant.find(proposal::Entity), |row| match Entry::read(row.clone()) {
        Ok(entry) => Ok(proposal::Model { updated_at: row.updated_at, ..entry.row(tenant, row.set_id)? }),
        Err(_) => Ok(row),
    })
    .await?;
    rewrite(db, tenant.find(review_item::Entity), |row| {
        let words = format!("{} {}", row.holder, row.held);
        Ok(review_item::Model { search_text: searchable(&words), sort_key: sort_key(&words), ..row })
    })
    .await?;
    rewrite(db, tenant.find(scim_user::Entity), |row| {
        let document: serde_json::Value = serde_json::from_str(&row.document).unwrap_or_default();
        Ok(scim_user::Model { lookup_id: document["externalId"].as_str().map(str::to_owned), ..row })
    })
    .await?;
    index_addresses(tenant, db).await?;
    rewrite(db, tenant.find(commit::Entity), |row| {
        Ok(commit::Model { search_text: searchable(&row.search_text), ..row })
    })
    .await?;
    audit_indexing::forget(db, tenant.id()).await?;
    rewrite(db, tenant.find(audit_event::Entity), |row| {
        Ok(audit_event::Model { search_text: concerns::search_text(&row), ..row })
    })
    .await
}

async fn index_addresses(tenant: &Tenant, db: &Writer) -> Result<()> {
    let (id, mut after) = (scim_user::Column::MemberId, Uuid::nil());
    loop {
        let users = tenant.find(scim_user::Entity).filter(id.gt(after)).order_by_asc(id).limit(STEP as u64);
        let users = users.all(db).await?;
        let Some(last) = users.last() else { return Ok(()) };
        after = last.member_id;
        scim::index_addresses(tenant, db, &users).await?;
    }
}

/// Goes through the rows a batch at a time, and stores those that come out different.
async fn rewrite<E: EntityTrait<Model: PartialEq>>(
    db: &Writer,
    rows: Select<E>,
    derive: impl Fn(E::Model) -> Result<E::Model>,
) -> Result<()> {
    let keys = || E::PrimaryKey::iter().map(PrimaryKeyToColumn::into_column);
    let ordered = keys().fold(rows, QueryOrder::order_by_asc).limit(BATCH as u64);
    let mut batch = ordered.clone().all(db).await?;
    while let Some(last) = batch.last() {
        let after =
            Expr::tuple(keys().map(Expr::col)).gt(Expr::tuple(keys().map(|key| Expr::val(last.get(key)))));
        let mut changed = Vec::new();
        for row in &batch {
            changed.extend(Some(derive(row.clone())?).filter(|derived| derived != row));
        }
        upsert_unchecked(db, &changed).await?;
        if batch.len() < BATCH {
            break;
        }
        batch = ordered.clone().filter(after).all(db).await?;
    }
    Ok(())
}
