//! Items as table rows, and their values.

use wardroom_domain::{
    ItemId,
    items::{PlannedItem, Rights, value},
    paging::Page,
    shapes::{self, FieldKind, ShapeBook},
};

use crate::{change_sets::change_badge, prelude::*, shapes::name_with_look};

/// The most field columns in a list that is filtered to one shape.
const COLUMNS: usize = 4;

/// A stored value as people read it.
pub fn shown(field: &shapes::Field, stored: &str) -> String {
    match (field.kind, stored) {
        (FieldKind::YesNo, "yes") => "Yes".to_owned(),
        (FieldKind::YesNo, "no") => "No".to_owned(),
        (FieldKind::Number, _) => text::decimal(stored),
        _ => stored.to_owned(),
    }
}

/// The future value and, if it changes, today's struck out before it.
pub fn planned_value(planned: &PlannedItem, field: &shapes::Field) -> AnyView {
    let future = shown(field, value(&planned.item.values, &field.key));
    match planned.today.get(&field.key) {
        Some(today) => crate::change_sets::from_to(shown(field, today), future),
        None => future.into_any(),
    }
}

/// Where an item's name leads, for this viewer.
pub(super) fn link(slug: &str, rights: Rights, id: ItemId, is_new: bool) -> Option<String> {
    let has_form = if is_new { rights.create } else { rights.form };
    if rights.details {
        Some(paths::item(slug, id))
    } else {
        has_form.then(|| paths::item(slug, id) + "/edit")
    }
}

pub(super) fn trail(slug: &str, rights: Rights) -> Vec<(String, String)> {
    let start = if rights.browse {
        Some(("Items", "items"))
    } else {
        rights.catalog.then_some(("Catalog", "catalog"))
    };
    start.map(|(label, name)| (label.to_owned(), paths::section(slug, name))).into_iter().collect()
}

pub(super) fn shape_options(book: &ShapeBook, none: &str) -> Vec<(String, String)> {
    options(&[("", none)])
        .into_iter()
        .chain(book.shapes.iter().map(|shape| (shape.key.clone(), shape.name.clone())))
        .collect()
}

/// The table of items, or `None` if there are none. With `ticks` it has checkboxes for the form `items`.
pub(super) fn table(
    url: &PageUrl,
    book: &ShapeBook,
    items: Page<PlannedItem>,
    rights: Rights,
    ticks: bool,
) -> Option<AnyView> {
    let in_panel = |shape| book.fields_of(shape).into_iter().filter(|field| field.in_panel);
    let fields: Vec<&shapes::Field> = match url.get("shape") {
        "" => in_panel(None).filter(|field| field.kind == FieldKind::Choice).take(2).collect(),
        shape => in_panel(Some(shape)).take(COLUMNS).collect(),
    };
    let row = |planned: &PlannedItem| {
        let (item, shape) = (&planned.item, book.shape(&planned.item.shape).ok());
        let href = link(
            &url.slug,
            rights,
            item.id,
            planned.change == Some(wardroom_domain::change_sets::ChangeKind::Create),
        );
        let name = name_with_look(
            shape.map(|shape| shape.look).unwrap_or_default(),
            item.name().to_owned(),
            href,
            shape.map(|shape| shape.name.clone()).unwrap_or_default(),
        );
        let label = format!("Select {}", item.name());
        let tick =
            ticks.then(|| view! { <Tick form="items" name="items[]" value=item.id.to_string() label /> });
        let cells = fields
            .iter()
            .map(|field| view! { <td class="minor value">{planned_value(planned, field)}</td> })
            .collect_view();
        view! {
            <tr>
                <td>
                    <div class="who">{tick} {name} {planned.change.map(change_badge)}</div>
                </td>
                {cells}
            </tr>
        }
        .into_any()
    };
    let headings =
        std::iter::once("Name".to_owned()).chain(fields.iter().map(|field| field.label.clone())).collect();
    (!items.rows.is_empty()).then(|| {
        view! {
            {table_with(headings, items.rows.iter().map(row).collect())}
            <Pager position=items.position noun="item" />
        }
        .into_any()
    })
}
