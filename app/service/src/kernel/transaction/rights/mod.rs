//! The only code that writes who holds which rights. Each step either takes the [`Targeted`] handle, or finds and
//! registers the members that it reaches. So the escalation guard and the preview see every affected member.

mod groups;
mod members;
mod roles;

use std::sync::atomic::Ordering;

pub(crate) use members::Targeted;
use sea_orm::{ColumnTrait, DeleteMany, ModelTrait, QueryFilter, UpdateMany};

use super::{Author, Transaction};
use crate::{
    Result,
    kernel::tenant::Tenant,
    storage::{
        connection::Writer,
        tables::{Owned, insert_unchecked},
    },
};

impl<A: Author> Transaction<A> {
    fn rights_writer(&self) -> &Writer {
        self.needs_event.store(true, Ordering::Relaxed);
        &self.writer
    }

    fn update_unchecked<E: Owned>(&self, _table: E) -> UpdateMany<E> {
        E::update_many().filter(E::ORGANIZATION.eq(self.tenant().id()))
    }

    fn delete_unchecked<E: Owned>(&self, _table: E) -> DeleteMany<E> {
        E::delete_many().filter(E::ORGANIZATION.eq(self.tenant().id()))
    }
}

impl Transaction<Tenant> {
    /// Inserts members, groups and their roles. No member is acting, so there are no rights to exceed.
    pub async fn insert_rights<M: ModelTrait>(&self, rows: &[M]) -> Result<()> {
        insert_unchecked(self.rights_writer(), rows).await
    }
}
