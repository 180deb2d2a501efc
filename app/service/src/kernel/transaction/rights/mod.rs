//! The only code that writes who holds which rights. Each step either takes the [`Targeted`] handle, or finds and
//! registers the members that it reaches. So the escalation guard and the preview see every affected member.
//! Each step also lists the rows that it writes, for the access index.

pub(crate) mod edits;
mod groups;
mod indexed;
mod members;
mod nodes;
mod roles;

use std::sync::atomic::Ordering;

use indexed::{Indexed, noting};
pub(crate) use members::Targeted;
use sea_orm::{DeleteMany, UpdateMany};

use super::{Author, Transaction};
use crate::{
    Result,
    kernel::{index::Touched, tenant::Tenant},
    storage::{
        connection::Writer,
        tables::{Owned, insert_unchecked},
    },
};

impl<A: Author> Transaction<A> {
    /// The writer, for rights whose rows `note` lists.
    fn rights_writer(&self, note: impl FnOnce(&mut Touched)) -> Result<&Writer> {
        self.needs_event.store(true, Ordering::Relaxed);
        self.locked().indexed_writer(note)
    }

    fn update_unchecked<E: Owned>(&self, table: E) -> UpdateMany<E> {
        self.locked().update_unchecked(table)
    }

    fn delete_unchecked<E: Owned>(&self, table: E) -> DeleteMany<E> {
        self.locked().delete_unchecked(table)
    }
}

impl Transaction<Tenant> {
    /// Inserts members, groups and their roles. No member is acting, so there are no rights to exceed.
    pub async fn insert_rights<M: Indexed>(&self, rows: &[M]) -> Result<()> {
        insert_unchecked(self.rights_writer(noting(rows))?, rows).await
    }
}
