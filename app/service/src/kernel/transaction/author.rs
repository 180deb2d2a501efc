//! The two kinds of author that a [`Transaction`](super::Transaction) can have.

use crate::{Actor, kernel::tenant::Tenant};

/// Who a transaction acts for: a member ([`Actor`]), whose rights limit it, or a non-member ([`Tenant`]).
pub(crate) trait Author: Sync + 'static {
    fn tenant(&self) -> &Tenant;
    fn tenant_mut(&mut self) -> &mut Tenant;
    fn actor(&self) -> Option<&Actor>;
}

impl Author for Actor {
    fn tenant(&self) -> &Tenant {
        &self.tenant
    }

    fn tenant_mut(&mut self) -> &mut Tenant {
        &mut self.tenant
    }

    fn actor(&self) -> Option<&Actor> {
        Some(self)
    }
}

impl Author for Tenant {
    fn tenant(&self) -> &Tenant {
        self
    }

    fn tenant_mut(&mut self) -> &mut Tenant {
        self
    }

    fn actor(&self) -> Option<&Actor> {
        None
    }
}
