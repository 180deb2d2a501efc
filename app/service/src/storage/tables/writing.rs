//! Inserting rows, however many. The `_unchecked` forms take guarded tables too; a test restricts who may call them.

use sea_orm::{
    ConnectionTrait, EntityTrait, IdenStatic, Iterable, ModelTrait, PrimaryKeyToColumn,
    sea_query::{Expr, InsertStatement, OnConflict, Query},
};

use super::{BATCH, Unguarded};
use crate::{Result, storage::connection::Writer};

pub(crate) async fn insert<M: ModelTrait<Entity: Unguarded>>(db: &Writer, rows: &[M]) -> Result<()> {
    insert_unchecked(db, rows).await
}

/// Inserts the rows that collide with none on `unique`, and returns how many those were.
pub(crate) async fn insert_new<M: ModelTrait<Entity: Unguarded>>(
    db: &Writer,
    rows: &[M],
    unique: &[<M::Entity as EntityTrait>::Column],
) -> Result<u64> {
    insert_new_unchecked(db, rows, unique).await
}

/// Inserts the rows, or replaces those that have their primary keys.
pub(crate) async fn upsert<M: ModelTrait<Entity: Unguarded>>(db: &Writer, rows: &[M]) -> Result<()> {
    upsert_unchecked(db, rows).await
}

pub(crate) async fn insert_unchecked<M: ModelTrait>(db: &Writer, rows: &[M]) -> Result<()> {
    for batch in rows.chunks(BATCH) {
        db.execute(&insertion(batch)?).await?;
    }
    Ok(())
}

pub(crate) async fn insert_new_unchecked<M: ModelTrait>(
    db: &Writer,
    rows: &[M],
    unique: &[<M::Entity as EntityTrait>::Column],
) -> Result<u64> {
    let mut inserted = 0;
    for batch in rows.chunks(BATCH) {
        let mut statement = insertion(batch)?;
        statement.on_conflict(OnConflict::columns(unique.iter().copied()).do_nothing().to_owned());
        inserted += db.execute(&statement).await?.rows_affected();
    }
    Ok(inserted)
}

pub(crate) async fn upsert_unchecked<M: ModelTrait>(db: &Writer, rows: &[M]) -> Result<()> {
    let keys = || <M::Entity as EntityTrait>::PrimaryKey::iter().map(PrimaryKeyToColumn::into_column);
    for batch in rows.chunks(BATCH) {
        let others: Vec<_> = <M::Entity as EntityTrait>::Column::iter()
            .filter(|column| keys().all(|key| key.as_str() != column.as_str()))
            .collect();
        let (mut statement, mut conflict) = (insertion(batch)?, OnConflict::columns(keys()));
        if others.is_empty() {
            conflict.do_nothing()
        } else {
            conflict.update_columns(others)
        };
        statement.on_conflict(conflict);
        db.execute(&statement).await?;
    }
    Ok(())
}

fn insertion<M: ModelTrait>(rows: &[M]) -> Result<InsertStatement> {
    let columns = <M::Entity as EntityTrait>::Column::iter;
    let mut statement = Query::insert();
    statement.into_table(M::Entity::default()).columns(columns());
    for row in rows {
        statement.values(columns().map(|column| Expr::val(row.get(column)))).map_err(crate::Error::failed)?;
    }
    Ok(statement)
}
