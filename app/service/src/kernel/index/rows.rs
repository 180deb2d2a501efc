//! Reading from the database what goes into an index: everything, or only what was touched.

use std::{
    collections::{BTreeMap, BTreeSet, HashMap},
    sync::Arc,
};

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect, Select, sea_query::Expr};
use uuid::Uuid;
use wardroom_domain::{
    Timestamp,
    privileges::{Area, PrivilegeInfo, PrivilegeSet},
    roles::{Role, RoleBook},
};

use super::{BulkEdit, Group, Index, Member, Node, Touched, people::PeopleRows, tree::TreeRows};
use crate::{
    Result,
    storage::{
        blocking,
        connection::Reader,
        tables::{
            BATCH, Owned, PENDING, custom_privilege, group, group_member, group_role, invitation, member,
            member_role, node, organization, role, share, unwritten_edit,
        },
    },
};

#[derive(Default)]
pub(super) struct Rows {
    pub roles: Option<RoleBook>,
    pub invitations: Option<BTreeMap<Timestamp, u64>>,
    pub people: PeopleRows,
    pub tree: TreeRows,
    /// What is true of the members, although their rows may not say so yet.
    pub edits: Vec<BulkEdit>,
}

pub(super) async fn load_all(db: &Reader, organization: organization::Model) -> Result<Arc<Index>> {
    let rows = Source { db, organization: &organization }.rows(None).await?;
    let empty = Index::empty(organization.clone());
    blocking::run(move || Arc::new(empty.with(organization, rows))).await
}

pub(super) async fn with_touched(
    db: &Reader,
    known: Arc<Index>,
    organization: organization::Model,
    touched: &Touched,
) -> Result<Arc<Index>> {
    let rows = Source { db, organization: &organization }.rows(Some(touched)).await?;
    let apply = move || Arc::new(known.with(organization, rows));
    if touched.ids() > BATCH { blocking::run(apply).await } else { Ok(apply()) }
}

struct Source<'a> {
    db: &'a Reader,
    organization: &'a organization::Model,
}

/// Reads rows a batch at a time, so that a large table is never in memory in its stored form.
struct Batches<E: Owned> {
    id: E::Column,
    id_of: fn(&E::Model) -> Uuid,
    /// The ids that are left to read, or `None` for all rows after `last`.
    wanted: Option<Vec<Uuid>>,
    last: Option<Uuid>,
    /// The wanted ids that had no row.
    gone: Vec<Uuid>,
}

impl<E: Owned> Batches<E> {
    fn new(id: E::Column, id_of: fn(&E::Model) -> Uuid, wanted: Option<&BTreeSet<Uuid>>) -> Self {
        let wanted = wanted.map(|ids| ids.iter().rev().copied().collect());
        Self { id, id_of, wanted, last: None, gone: Vec::new() }
    }

    async fn next(&mut self, source: &Source<'_>) -> Result<Option<Vec<E::Model>>> {
        let all = source.find::<E>().order_by_asc(self.id);
        let Some(wanted) = &mut self.wanted else {
            let later = self.last.into_iter().fold(all, |all, last| all.filter(self.id.gt(last)));
            let rows = later.limit(BATCH as u64).all(source.db).await?;
            self.last = rows.last().map(self.id_of);
            self.wanted = (rows.len() < BATCH).then(Vec::new);
            return Ok(Some(rows));
        };
        let ids = wanted.split_off(wanted.len().saturating_sub(BATCH));
        if ids.is_empty() {
            return Ok(None);
        }
        let rows = all.filter(self.id.is_in(ids.clone())).all(source.db).await?;
        self.gone.extend(ids.into_iter().filter(|id| rows.binary_search_by_key(id, self.id_of).is_err()));
        Ok(Some(rows))
    }
}

impl Source<'_> {
    fn find<E: Owned>(&self) -> Select<E> {
        E::find().filter(E::ORGANIZATION.eq(self.organization.id))
    }

    /// The rows whose `column` is one of `ids`, by that column.
    async fn belonging<E: Owned, T>(
        &self,
        column: E::Column,
        ids: &[Uuid],
        entry: fn(E::Model) -> (Uuid, T),
    ) -> Result<HashMap<Uuid, Vec<T>>> {
        let mut found = HashMap::<Uuid, Vec<T>>::new();
        for (id, value) in
            self.find::<E>().filter(column.is_in(ids.to_vec())).all(self.db).await?.into_iter().map(entry)
        {
            found.entry(id).or_default().push(value);
        }
        Ok(found)
    }

    async fn rows(&self, only: Option<&Touched>) -> Result<Rows> {
        let mut rows = Rows::default();
        if only.is_none_or(|touched| touched.roles) {
            rows.roles = Some(self.roles().await?);
        }
        if only.is_none_or(|touched| touched.invitations) {
            rows.invitations = Some(self.invitations().await?);
        }
        self.members(only.map(|touched| &touched.members), &mut rows.people).await?;
        self.groups(only.map(|touched| &touched.groups), &mut rows.people).await?;
        self.nodes(only.map(|touched| &touched.nodes), &mut rows.tree).await?;
        self.shares(only.map(|touched| &touched.shares), &mut rows.tree).await?;
        if self.organization.has_unwritten_edits && (rows.roles.is_some() || !rows.people.is_empty()) {
            let stored = self.find::<unwritten_edit::Entity>().order_by_asc(unwritten_edit::Column::Place);
            rows.edits = BulkEdit::read(&stored.all(self.db).await?)?;
        }
        Ok(rows)
    }

    async fn members(&self, only: Option<&BTreeSet<Uuid>>, people: &mut PeopleRows) -> Result<()> {
        let mut batches = Batches::<member::Entity>::new(member::Column::Id, |row| row.id, only);
        while let Some(rows) = batches.next(self).await? {
            let ids: Vec<Uuid> = rows.iter().map(|row| row.id).collect();
            let assignment =
                |row: member_role::Model| (row.member_id, (row.role_key, row.ends_at.map(Timestamp)));
            let membership = |row: group_member::Model| (row.member_id, row.group_id);
            let mut roles = self
                .belonging::<member_role::Entity, _>(member_role::Column::MemberId, &ids, assignment)
                .await?;
            let mut groups = self
                .belonging::<group_member::Entity, _>(group_member::Column::MemberId, &ids, membership)
                .await?;
            people.members.extend(rows.into_iter().map(|row| {
                let (roles, groups) = (roles.remove(&row.id), groups.remove(&row.id));
                Member::new(row, roles.unwrap_or_default(), groups.unwrap_or_default())
            }));
        }
        people.gone_members = batches.gone;
        Ok(())
    }

    async fn groups(&self, only: Option<&BTreeSet<Uuid>>, people: &mut PeopleRows) -> Result<()> {
        let mut batches = Batches::<group::Entity>::new(group::Column::Id, |row| row.id, only);
        while let Some(rows) = batches.next(self).await? {
            let ids: Vec<Uuid> = rows.iter().map(|row| row.id).collect();
            let carried = |row: group_role::Model| (row.group_id, row.role_key);
            let mut roles =
                self.belonging::<group_role::Entity, _>(group_role::Column::GroupId, &ids, carried).await?;
            people.groups.extend(rows.into_iter().map(|row| {
                let mut roles = roles.remove(&row.id).unwrap_or_default();
                roles.sort();
                Group { row, roles }
            }));
        }
        people.gone_groups = batches.gone;
        Ok(())
    }

    async fn nodes(&self, only: Option<&BTreeSet<Uuid>>, tree: &mut TreeRows) -> Result<()> {
        let mut batches = Batches::<node::Entity>::new(node::Column::Id, |row| row.id, only);
        while let Some(rows) = batches.next(self).await? {
            for row in rows {
                tree.nodes.push(Node::with_search_text(row)?);
            }
        }
        tree.gone_nodes = batches.gone;
        Ok(())
    }

    async fn shares(&self, only: Option<&BTreeSet<(Uuid, Uuid)>>, tree: &mut TreeRows) -> Result<()> {
        for &(node, id) in only.into_iter().flatten() {
            tree.shares.entry(node).or_default().push((id, None));
        }
        let ids = only.map(|touched| touched.iter().map(|&(_, id)| id).collect());
        let mut batches = Batches::<share::Entity>::new(share::Column::Id, |row| row.id, ids.as_ref());
        while let Some(rows) = batches.next(self).await? {
            for row in rows {
                tree.shares.entry(row.node_id).or_default().push((row.id, Some(row.facts()?)));
            }
        }
        Ok(())
    }

    async fn invitations(&self) -> Result<BTreeMap<Timestamp, u64>> {
        let unanswered = self.find::<invitation::Entity>().filter(invitation::Column::State.eq(PENDING));
        let counts = (unanswered.select_only().column(invitation::Column::ExpiresAt))
            .expr(Expr::cust("count(*)"))
            .group_by(invitation::Column::ExpiresAt);
        let counts = counts.into_tuple::<(i64, i64)>().all(self.db).await?;
        Ok(counts.into_iter().map(|(expires, count)| (Timestamp(expires), count.cast_unsigned())).collect())
    }

    async fn roles(&self) -> Result<RoleBook> {
        let roles = self.find::<role::Entity>().all(self.db).await?.into_iter().map(|row| Role {
            includes: row.includes.split_whitespace().map(str::to_owned).collect(),
            privileges: PrivilegeSet::from_keys(row.privileges.split_whitespace()),
            key: row.key,
            name: row.name,
            description: row.description,
        });
        let privileges = self.find::<custom_privilege::Entity>().all(self.db).await?;
        let info = |row: custom_privilege::Model| PrivilegeInfo {
            key: row.key,
            label: row.label,
            description: row.description,
            area: Area::Custom,
        };
        Ok(RoleBook::new(roles, privileges.into_iter().map(info)))
    }
}
