//! One organization's data. Every query made through it is confined to that organization, so an id
//! from another one is simply absent.

use std::sync::Arc;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect, Select};
use uuid::Uuid;
use wardroom_domain::{
    Problem, Timestamp,
    access::{Permission, Policy},
    organizations::check_slug,
    roles::RoleBook,
    text,
};

use crate::{
    Result, Turn, Wardroom,
    kernel::{
        gate::{self, TenantGate},
        index::{
            Index, IndexView,
            history::{Focus, Replay},
        },
    },
    storage::{
        connection::Reader,
        tables::{BATCH, Owned, organization},
    },
};

pub struct Tenant {
    pub(crate) app: Wardroom,
    pub(crate) db: Reader,
    pub(crate) organization: organization::Model,
    pub(crate) policy: Arc<Policy>,
    /// The one moment at which this request or transaction is judged.
    pub(crate) now: Timestamp,
    pub(super) view: IndexView,
}

impl Tenant {
    pub(crate) async fn by_slug(app: &Wardroom, slug: &str) -> Result<Option<Self>> {
        if check_slug("slug", slug).is_err() {
            return Ok(None);
        }
        let found = organization::Entity::find()
            .filter(organization::Column::Slug.eq(slug))
            .filter(organization::Column::ClosedAt.is_null());

        let revision =
            found.select_only().columns([organization::Column::Id, organization::Column::Revision]);
        match app
            .revisions()
            .read(slug, async { Ok(revision.into_tuple().one(&app.database().read()).await?) })
            .await?
        {
            Some((id, revision)) => Self::at_revision(app, id, revision).await.map(Some),
            None => Ok(None),
        }
    }

    pub(crate) async fn by_id(app: &Wardroom, id: Uuid) -> Result<Self> {
        let db = app.database().read();
        let row = organization::Entity::find_by_id(id).one(&db).await?.ok_or_else(Problem::not_found)?;
        Self::load(app, db, row).await
    }

    /// If `db` is a transaction, it must be a snapshot or hold the organization's lock.
    pub(crate) async fn load(app: &Wardroom, db: Reader, organization: organization::Model) -> Result<Self> {
        if !db.is_in_transaction() {
            return Self::at_revision(app, organization.id, organization.revision).await;
        }
        let (view, index) = IndexView::isolated(app.indexes(), &db, organization).await?;
        Ok(Self::new(app, db, view, &index))
    }

    /// For a request that has just read the organization's revision.
    pub(crate) async fn at_revision(app: &Wardroom, id: Uuid, revision: i64) -> Result<Self> {
        let (view, index) = IndexView::following(app.indexes(), id, revision).await?;
        Ok(Self::new(app, app.database().read(), view, &index))
    }

    /// The organization as it is at one moment, at which nothing is half written.
    pub(crate) async fn snapshot(&self) -> Result<Self> {
        loop {
            let db = self.app.database().snapshot().await?;
            let organization =
                organization::Entity::find_by_id(self.id()).one(&db).await?.ok_or_else(Problem::not_found)?;
            if gate::is_settled(&organization) {
                return Self::load(&self.app, db, organization).await;
            }
            drop(db);
            gate::finish_writing(&self.app, self.id()).await?;
        }
    }

    /// The organization's members, roles, groups, nodes and shares at another moment, which may be to come. Read only its
    /// index. It takes about as much memory as the present one.
    pub(crate) async fn as_of(&self, moment: Timestamp) -> Result<Self> {
        let index = match moment > self.now {
            true => self.index().await?,
            false => {
                let replay = self.replay(moment, Focus::Everything).await?;
                if moment < replay.begins {
                    return Err(before_history("at", replay.begins).into());
                }
                replay.index
            }
        };
        let view = IndexView::fixed(self.app.indexes(), index.clone());
        Ok(Self { now: moment, ..Self::new(&self.app, self.app.database().read(), view, &index) })
    }

    pub(crate) async fn replay(&self, from: Timestamp, focus: Focus) -> Result<Replay<'_>> {
        Replay::at(&self.db, &self.organization, from, focus).await
    }

    fn new(app: &Wardroom, db: Reader, view: IndexView, index: &Index) -> Self {
        let (organization, policy) = (index.organization.clone(), index.policy.clone());
        let db = db.behind(TenantGate::new(app, &organization));
        Self { app: app.clone(), db, organization, policy, now: app.now(), view }
    }

    /// A tenant with an empty policy, under which nobody has any right. It is for reads that involve no rights.
    pub(crate) fn without_roles(app: &Wardroom, db: Reader, organization: organization::Model) -> Self {
        let policy = Policy { roles: RoleBook::default(), strict_separation: organization.strict_separation };
        let view = IndexView::lazy(app.indexes());
        let db = db.behind(TenantGate::new(app, &organization));
        Self { app: app.clone(), db, organization, policy: Arc::new(policy), now: app.now(), view }
    }

    /// In a transaction, it has all that the transaction has written so far.
    pub(crate) async fn index(&self) -> Result<Arc<Index>> {
        self.view.get(&self.db, &self.organization).await
    }

    /// For operator commands, where the error may reveal that a slug is unknown.
    pub(crate) async fn as_operator(app: &Wardroom, slug: &str) -> Result<Self> {
        let unknown = || Problem::invalid("slug", format!("There is no organization “{slug}”.")).into();
        Self::by_slug(app, slug).await?.ok_or_else(unknown)
    }

    /// Refuses while the organization is suspended or deleted. The refusal has the operator's reason, so call it only for
    /// someone who belongs there.
    pub(crate) fn check_not_shut(&self) -> Result<(), Problem> {
        let row = &self.organization;
        match (row.deleted_at, row.suspended_at) {
            (Some(_), _) => Err(Problem::not_found()),
            (_, Some(_)) => Err(Problem::organization_suspended(&row.name, &row.suspension_reason)),
            _ => Ok(()),
        }
    }

    /// Like [`Self::check_not_shut`], for someone who is not known to be a member.
    pub(crate) fn check_not_shut_to_outsider(&self) -> Result<(), Problem> {
        self.check_not_shut().map_err(|problem| match problem.is_suspension() {
            true => Problem::organization_suspended("this organization", ""),
            false => problem,
        })
    }

    pub(crate) fn id(&self) -> Uuid {
        self.organization.id
    }

    pub fn slug(&self) -> &str {
        &self.organization.slug
    }

    /// Waits until about this many bytes are free for large work, and it is the organization's turn. Uploads and commits
    /// do this by themselves. Never ask while holding another turn.
    pub async fn turn(&self, bytes: usize) -> Result<Turn> {
        self.app.budget().turn(self.id(), bytes).await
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

    /// Awaits `count` once for each revision. It must not depend on the time, or on a write that has no audit event.
    pub(crate) async fn cached_count(
        &self,
        name: &'static str,
        count: impl Future<Output = Result<u64>>,
    ) -> Result<u64> {
        if self.db.is_in_transaction() {
            return count.await;
        }
        let index = self.index().await?;
        match index.known_count(name) {
            Some(known) => Ok(known),
            None => count.await.inspect(|&count| index.remember_count(name, count)),
        }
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

pub(crate) fn before_history(field: &str, begins: Timestamp) -> Problem {
    Problem::invalid(
        field,
        format!("The history of access begins on {}. Nothing is known of earlier times.", begins.on_clock(0)),
    )
}
