//! Reading the current state, from Wardroom’s own tables. They are the repository, or mirror an outside one.

use std::collections::HashMap;

use sha2::{Digest, Sha256};
use uuid::Uuid;
use wardroom_domain::{
    ItemId,
    items::{Dependency, Item, Values, likeness},
    text,
};

use crate::{
    Result,
    kernel::tenant::Tenant,
    storage::{
        names,
        tables::{dependency, item, repository_revision},
    },
};

pub(crate) fn dependency_id(dependency: &Dependency) -> Uuid {
    let Dependency { source, kind, target } = dependency;
    let hash = Sha256::new().chain_update(source.0).chain_update(target.0).chain_update(kind).finalize();
    Uuid::from_u128(hash.iter().take(16).fold(0, |id, &byte| id << 8 | u128::from(byte)))
}

pub(crate) fn search_text<'a>(values: impl Iterator<Item = &'a Values>) -> String {
    names::searchable(&values.flat_map(Values::values).map(String::as_str).collect::<Vec<_>>().join(" "))
}

/// The repository's revision, which grows with every write to the current state.
pub(crate) async fn revision(tenant: &Tenant) -> Result<i64> {
    Ok(tenant.find(repository_revision::Entity).one(&tenant.db).await?.map_or(0, |row| row.revision))
}

pub(crate) fn item_row(tenant: &Tenant, item: &Item) -> Result<item::Model> {
    Ok(item::Model {
        organization_id: tenant.id(),
        id: item.id.0,
        shape: item.shape.clone(),
        fields: serde_json::to_string(&item.values)?,
        sort_name: text::fold(item.name()),
        sort_key: names::sort_key(item.name()),
        likeness: likeness(item.name()),
        search_text: search_text([&item.values].into_iter()),
        updated_at: tenant.now.0,
    })
}

pub(crate) fn dependency_row(tenant: &Tenant, dependency: &Dependency) -> dependency::Model {
    dependency::Model {
        organization_id: tenant.id(),
        id: dependency_id(dependency),
        source_id: dependency.source.0,
        kind: dependency.kind.clone(),
        target_id: dependency.target.0,
    }
}

/// Loads the items with these ids. Ids that are not in the repository are left out.
pub(crate) async fn load_items(tenant: &Tenant, ids: Vec<ItemId>) -> Result<HashMap<ItemId, Item>> {
    let rows = tenant
        .find_among(item::Entity, item::Column::Id, ids.into_iter().map(|id| id.0).collect::<Vec<_>>())
        .await?;
    rows.into_iter().map(|row| Ok((ItemId(row.id), row.read()?))).collect()
}

/// Every dependency that has one of these items at either end, sorted.
pub(crate) async fn dependencies_of(tenant: &Tenant, ids: &[ItemId]) -> Result<Vec<Dependency>> {
    let ids: Vec<Uuid> = ids.iter().map(|id| id.0).collect();
    let mut rows = tenant.find_among(dependency::Entity, dependency::Column::SourceId, ids.clone()).await?;
    rows.extend(tenant.find_among(dependency::Entity, dependency::Column::TargetId, ids).await?);
    let mut found: Vec<Dependency> = rows.into_iter().map(dependency::Model::read).collect();
    found.sort();
    found.dedup();
    Ok(found)
}
