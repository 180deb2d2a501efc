//! Proof that an organization is locked, for functions that write on behalf of any kind of author.

use std::{ops::Deref, sync::Arc};

use sea_orm::{ColumnTrait, DeleteMany, QueryFilter, UpdateMany};

use super::{Author, Transaction};
use crate::{
    Result,
    kernel::{index::Index, tenant::Tenant},
    storage::{
        connection::Writer,
        tables::{Owned, Unguarded},
    },
};

/// Any `&Transaction` coerces to it, and nothing else does.
pub(crate) type LockedTenant = dyn Locked;

pub(crate) trait Locked: Sync {
    fn parts(&self) -> (&Tenant, &Writer);
}

impl<A: Author> Locked for Transaction<A> {
    fn parts(&self) -> (&Tenant, &Writer) {
        (self.tenant(), &self.writer)
    }
}

impl Deref for LockedTenant {
    type Target = Tenant;

    fn deref(&self) -> &Tenant {
        self.parts().0
    }
}

impl LockedTenant {
    pub fn index_at_begin(&self) -> Result<Arc<Index>> {
        self.view.at_begin()
    }

    pub fn writer(&self) -> &Writer {
        self.parts().1
    }

    pub fn update<E: Owned + Unguarded>(&self, table: E) -> UpdateMany<E> {
        self.update_unchecked(table)
    }

    pub fn delete<E: Owned + Unguarded>(&self, table: E) -> DeleteMany<E> {
        self.delete_unchecked(table)
    }

    pub(super) fn update_unchecked<E: Owned>(&self, _table: E) -> UpdateMany<E> {
        E::update_many().filter(E::ORGANIZATION.eq(self.id()))
    }

    pub(super) fn delete_unchecked<E: Owned>(&self, _table: E) -> DeleteMany<E> {
        E::delete_many().filter(E::ORGANIZATION.eq(self.id()))
    }
}

impl<A: Author> Transaction<A> {
    pub fn locked(&self) -> &LockedTenant {
        self
    }

    pub fn writer(&self) -> &Writer {
        &self.writer
    }

    pub fn update<E: Owned + Unguarded>(&self, table: E) -> UpdateMany<E> {
        LockedTenant::update(self, table)
    }

    pub fn delete<E: Owned + Unguarded>(&self, table: E) -> DeleteMany<E> {
        LockedTenant::delete(self, table)
    }
}
