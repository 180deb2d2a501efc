//! One organization's data. Every query made through it is confined to that organization, so an id
//! from another one is simply absent.

use std::sync::{
    Arc,
    atomic::{AtomicBool, Ordering},
};

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, Select};
use uuid::Uuid;
use wardroom_domain::{
    Problem, Timestamp,
    access::{Permission, Policy},
    organizations::check_slug,
    privileges::{Area, PrivilegeInfo, PrivilegeSet},
    roles::{Role, RoleBook},
    text,
};

use crate::{
    Result, Wardroom,
    kernel::cache::{Cache, CacheKey, Cacheable},
    storage::{
        connection::Reader,
        tables::{BATCH, Owned, custom_privilege, organization, role},
    },
};

pub struct Tenant {
    pub(crate) app: Wardroom,
    pub(crate) db: Reader,
    pub(crate) organization: organization::Model,
    pub(crate) policy: Arc<Policy>,
    /// The one moment at which this request or transaction is judged.
    pub(crate) now: Timestamp,
    /// Set once this request has begun a transaction, after which `organization.revision` may be out of date.
    pub(crate) has_written: AtomicBool,
}

impl Cacheable for Policy {
    fn weight(&self) -> usize {
        let roles = self
            .roles
            .roles()
            .into_iter()
            .map(|role| 300 + role.description.len() + 50 * role.privileges.custom().count());
        roles.chain(self.roles.custom_privileges().map(|privilege| 200 + privilege.description.len())).sum()
    }
}

impl Tenant {
    pub(crate) async fn by_slug(app: &Wardroom, db: Reader, slug: &str) -> Result<Option<Self>> {
        if check_slug("slug", slug).is_err() {
            return Ok(None);
        }
        match organization::Entity::find().filter(organization::Column::Slug.eq(slug)).one(&db).await? {
            Some(organization) => Ok(Some(Self::load(app, db, organization).await?)),
            None => Ok(None),
        }
    }

    /// For operator commands, where the error may reveal that a slug is unknown.
    pub(crate) async fn as_operator(app: &Wardroom, db: Reader, slug: &str) -> Result<Self> {
        let unknown = || Problem::invalid("slug", format!("There is no organization “{slug}”.")).into();
        Self::by_slug(app, db, slug).await?.ok_or_else(unknown)
    }

    pub(crate) async fn load(app: &Wardroom, db: Reader, organization: organization::Model) -> Result<Self> {
        let mut tenant = Self::without_roles(app, db, organization);
        let load = async {
            Ok(Policy {
                roles: load_book(&tenant).await?,
                strict_separation: tenant.policy.strict_separation,
            })
        };
        tenant.policy = tenant.cached("policy", "", load).await?;
        Ok(tenant)
    }

    /// A tenant with an empty policy, under which nobody has any right. It is for reads that involve no rights.
    pub(crate) fn without_roles(app: &Wardroom, db: Reader, organization: organization::Model) -> Self {
        let policy = Policy { roles: RoleBook::default(), strict_separation: organization.strict_separation };
        let (policy, has_written) = (Arc::new(policy), AtomicBool::new(false));
        Self { app: app.clone(), db, organization, policy, now: app.now(), has_written }
    }

    pub(crate) fn id(&self) -> Uuid {
        self.organization.id
    }

    pub fn slug(&self) -> &str {
        &self.organization.slug
    }

    pub(crate) fn book(&self) -> &RoleBook {
        &self.policy.roles
    }

    /// Parses the key of an action, or of a privilege that exists in this organization.
    pub(crate) fn permission<'a>(&self, key: &'a str) -> Result<Permission<'a>, Problem> {
        match Permission::from_key(key) {
            Permission::Custom(_) if !self.book().knows_privilege(key) => Err(Problem::invalid(
                "action",
                format!("{} is neither a privilege nor an action.", text::quoted(key)),
            )),
            known => Ok(known),
        }
    }

    /// Returns the cached value, or awaits `load` and caches its result.
    pub(crate) async fn cached<T: Cacheable>(
        &self,
        kind: &'static str,
        which: impl Into<String>,
        load: impl Future<Output = Result<T>>,
    ) -> Result<Arc<T>> {
        let key = (kind, which.into());
        if let Some(known) = self.cache_get(&key) {
            return Ok(known);
        }
        let value = Arc::new(load.await?);
        self.cache_insert(key, value.clone());
        Ok(value)
    }

    pub(crate) fn cache_get<T: Cacheable>(&self, key: &CacheKey) -> Option<Arc<T>> {
        self.cache()?.get(&self.organization, key)?.downcast().ok()
    }

    pub(crate) fn cache_insert(&self, key: CacheKey, value: Arc<dyn Cacheable>) {
        if let Some(cache) = self.cache() {
            cache.insert(&self.organization, key, value);
        }
    }

    /// Turns the cache off for a request that is about to write, so that it reads its own writes.
    pub(crate) fn bypass_cache(&self) {
        self.has_written.store(true, Ordering::Relaxed);
    }

    /// `None` inside a transaction, whose reads may include writes that are never committed, and after a write.
    fn cache(&self) -> Option<&Cache> {
        (!self.db.is_in_transaction() && !self.has_written.load(Ordering::Relaxed)).then(|| self.app.cache())
    }

    pub(crate) fn find<E: Owned>(&self, _table: E) -> Select<E> {
        E::find().filter(E::ORGANIZATION.eq(self.id()))
    }

    /// The rows whose `column` is one of `values`, however many those are.
    pub(crate) async fn find_among<E: Owned, V: Into<sea_orm::Value> + Ord + Clone>(
        &self,
        table: E,
        column: E::Column,
        values: impl IntoIterator<Item = V>,
    ) -> Result<Vec<E::Model>> {
        let mut values: Vec<V> = values.into_iter().collect();
        values.sort_unstable();
        values.dedup();
        let mut rows = Vec::new();
        for batch in values.chunks(BATCH) {
            rows.extend(self.find(table).filter(column.is_in(batch.to_vec())).all(&self.db).await?);
        }
        Ok(rows)
    }
}

async fn load_book(tenant: &Tenant) -> Result<RoleBook> {
    let roles = tenant.find(role::Entity).all(&tenant.db).await?.into_iter().map(|row| Role {
        includes: row.includes.split_whitespace().map(str::to_owned).collect(),
        privileges: PrivilegeSet::from_keys(row.privileges.split_whitespace()),
        key: row.key,
        name: row.name,
        description: row.description,
    });
    let privileges = tenant.find(custom_privilege::Entity).all(&tenant.db).await?;
    let info = |row: custom_privilege::Model| PrivilegeInfo {
        key: row.key,
        label: row.label,
        description: row.description,
        area: Area::Custom,
    };
    Ok(RoleBook::new(roles, privileges.into_iter().map(info)))
}
