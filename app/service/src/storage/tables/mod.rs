//! The tables, as SeaORM entities. The migrations describe their columns.

mod accounts;
mod boards;
mod connections;
mod items;
mod methods;
mod organizations;
mod query;
mod stored;
mod writing;

pub(crate) use accounts::*;
pub(crate) use boards::*;
pub(crate) use connections::*;
pub(crate) use items::*;
pub(crate) use organizations::*;
pub(crate) use query::{
    BATCH, count, is_open, is_running, like_pattern, matching, matching_address, page, page_of,
};
use sea_orm::EntityTrait;
pub(crate) use stored::readable;

/// A table whose rows each belong to one organization.
pub(crate) trait Owned: EntityTrait {
    const ORGANIZATION: Self::Column;
}

/// A table that any holder of a writer may write. The others are in the access index, and are written only by
/// `kernel::transaction::rights`, so that the guards and the index see every change to them.
pub(crate) trait Unguarded: EntityTrait {}

/// Declares an entity. `owned` puts `organization_id` first in its primary key. `guarded` does too, and leaves
/// out [`Unguarded`].
macro_rules! table {
    (owned $module:ident $($rest:tt)*) => {
        $crate::storage::tables::table!(guarded $module $($rest)*);

        impl $crate::storage::tables::Unguarded for $module::Entity {}
    };
    (guarded $module:ident $name:literal ($($key:ident: $key_type:ty),*) { $($columns:tt)* }) => {
        $crate::storage::tables::table!(@entity $module $name (organization_id: Uuid $(, $key: $key_type)*) { $($columns)* });

        impl $crate::storage::tables::Owned for $module::Entity {
            const ORGANIZATION: Self::Column = $module::Column::OrganizationId;
        }
    };
    ($module:ident $name:literal $($rest:tt)*) => {
        $crate::storage::tables::table!(@entity $module $name $($rest)*);

        impl $crate::storage::tables::Unguarded for $module::Entity {}
    };
    (@entity $module:ident $name:literal ($($key:ident: $key_type:ty),*) { $($column:ident: $type:ty),* $(,)? }) => {
        pub mod $module {
            use sea_orm::entity::prelude::*;

            #[derive(Clone, Debug, PartialEq, Eq, DeriveEntityModel)]
            #[sea_orm(table_name = $name)]
            pub struct Model {
                $(#[sea_orm(primary_key, auto_increment = false)] pub $key: $key_type,)*
                $(pub $column: $type,)*
            }

            #[derive(Clone, Copy, Debug, EnumIter, DeriveRelation)]
            pub enum Relation {}

            impl ActiveModelBehavior for ActiveModel {}
        }
    };
}
pub use methods::Identity;
pub(crate) use methods::{damaged, member_ids};
use table;
pub(crate) use writing::{
    insert, insert_new, insert_new_unchecked, insert_unchecked, upsert, upsert_unchecked,
};

/// Ids sort by their time of creation, which keeps indexes compact.
pub(crate) fn new_id() -> uuid::Uuid {
    uuid::Uuid::now_v7()
}
