//! A board's layout in its tables.

use sea_orm::{ColumnTrait, QueryFilter, QueryTrait};
use uuid::Uuid;
use wardroom_domain::{
    boards::{Element, ElementKind, Layout, Rect},
    shapes::Colour,
};

use crate::{
    Error, Result,
    kernel::{tenant::Tenant, transaction::LockedTenant},
    storage::tables::{BATCH, board, board_element, readable, upsert},
};

pub(super) async fn row(tenant: &Tenant, id: Uuid) -> Result<board::Model> {
    let stored = tenant.find(board::Entity).filter(board::Column::Id.eq(id)).one(&tenant.db).await?;
    let none = || "[]".to_owned();
    Ok(stored.unwrap_or_else(|| board::Model {
        organization_id: tenant.id(),
        id,
        revision: 0,
        indicators: none(),
        editors: none(),
    }))
}

pub(super) async fn layout(tenant: &Tenant, board: &board::Model) -> Result<Layout> {
    part_of_layout(tenant, board, None).await
}

/// With `only`, just those elements.
pub(super) async fn part_of_layout(
    tenant: &Tenant,
    board: &board::Model,
    only: Option<Vec<Uuid>>,
) -> Result<Layout> {
    let on_it = tenant.find(board_element::Entity).filter(board_element::Column::BoardId.eq(board.id));
    let on_it = on_it.apply_if(only, |rows, ids| rows.filter(board_element::Column::Id.is_in(ids)));
    let read = |row: board_element::Model| {
        let number = |stored: i64| i32::try_from(stored).map_err(Error::failed);
        let element = Element {
            id: row.id,
            kind: ElementKind::parse("kind", &row.kind)?,
            area: Rect::new(number(row.x)?, number(row.y)?, number(row.width)?, number(row.height)?),
            colour: row.colour.map(|key| Colour::parse("colour", &key)).transpose()?,
            text: row.text,
        };
        Ok((row.id, element.checked()?))
    };
    Ok(Layout {
        elements: on_it.all(&tenant.db).await?.into_iter().map(read).collect::<Result<_>>()?,
        indicators: readable("boards.indicators", board.id, &board.indicators).unwrap_or_default(),
    })
}

/// Writes only the elements that differ.
pub(super) async fn store(
    tenant: &LockedTenant,
    board: &mut board::Model,
    before: &Layout,
    after: &Layout,
) -> Result<()> {
    board.indicators = serde_json::to_string(&after.indicators)?;
    upsert(tenant.writer(), std::slice::from_ref(&*board)).await?;
    let gone: Vec<Uuid> =
        before.elements.keys().copied().filter(|id| !after.elements.contains_key(id)).collect();
    for batch in gone.chunks(BATCH) {
        let on_it = tenant.delete(board_element::Entity).filter(board_element::Column::BoardId.eq(board.id));
        on_it.filter(board_element::Column::Id.is_in(batch.to_vec())).exec(tenant.writer()).await?;
    }
    let row = |element: &Element| board_element::Model {
        organization_id: tenant.id(),
        board_id: board.id,
        id: element.id,
        kind: element.kind.key().to_owned(),
        x: element.area.x.into(),
        y: element.area.y.into(),
        width: element.area.width.into(),
        height: element.area.height.into(),
        text: element.text.clone(),
        colour: element.colour.map(|colour| colour.key().to_owned()),
    };
    let changed = after.elements.values().filter(|element| before.elements.get(&element.id) != Some(element));
    upsert(tenant.writer(), &changed.map(row).collect::<Vec<_>>()).await
}
