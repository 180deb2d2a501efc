//! Shapes, categories and relationship types.

mod editing;
mod storage;

pub use editing::{
    FieldForm, ShapeForm, create_shape, delete_category, delete_relationship, delete_shape, retire_field,
    save_category, save_field, save_relationship, update_shape,
};
use sea_orm::{ColumnTrait, QueryFilter};
pub(crate) use storage::{differences, load_book, load_versioned_book, store};
use wardroom_domain::{
    Problem,
    privileges::Privilege,
    shapes::{ShapePage, ShapesPage},
};

use crate::{
    Actor, Result,
    storage::tables::{count, item},
};

pub async fn list(actor: &Actor) -> Result<ShapesPage> {
    actor.require(Privilege::EditShapes).await?;
    let (book, version) = load_versioned_book(actor).await?;
    Ok(ShapesPage { book, version })
}

pub async fn page(actor: &Actor, key: &str) -> Result<ShapePage> {
    let ShapesPage { book, version } = list(actor).await?;
    let shape = book.shape(key).map_err(|_| Problem::not_found())?.clone();
    let items = count(&actor.db, actor.find(item::Entity).filter(item::Column::Shape.eq(key))).await?;
    Ok(ShapePage { shape, categories: book.categories, version, items })
}
