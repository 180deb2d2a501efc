//! All shapes, categories and relationship types.

use wardroom_domain::shapes::{Category, Line, Relationship, Shape, ShapesPage};

use super::name_with_look;
use crate::prelude::*;

#[server(endpoint = "shapes/list", input = Json)]
async fn list_shapes(slug: String) -> Result<ShapesPage, Failure> {
    Ok(service::shapes::list(&*actor(&slug).await?).await?)
}

#[server(endpoint = "shapes/create")]
async fn create_shape(slug: String, name: String, category: String) -> Result<Done, Failure> {
    let key = service::shapes::create_shape(&*actor(&slug).await?, &name, &category).await?;
    Ok(Done::saying("The shape is created. Give it a look and fields.").then(paths::shape(&slug, &key)))
}

#[server(endpoint = "shapes/category")]
async fn save_category(
    slug: String,
    key: String,
    version: i64,
    name: String,
    #[server(default)] act: String,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    Ok(Done::saying(match act.as_str() {
        "delete" => service::shapes::delete_category(&actor, &key, version).await?,
        _ => service::shapes::save_category(&actor, &key, version, &name).await?,
    }))
}

#[server(endpoint = "shapes/relationship")]
async fn save_relationship(
    slug: String,
    key: String,
    version: i64,
    name: String,
    reverse: String,
    line: String,
    #[server(default)] act: String,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    Ok(Done::saying(match act.as_str() {
        "delete" => service::shapes::delete_relationship(&actor, &key, version).await?,
        _ => {
            service::shapes::save_relationship(
                &actor,
                &key,
                version,
                &name,
                &reverse,
                Line::parse("line", &line)?,
            )
            .await?
        }
    }))
}

pub fn list_page() -> AnyView {
    page(|url| list_shapes(url.slug), list)
}

fn list(url: &PageUrl, ShapesPage { book, version }: ShapesPage) -> AnyView {
    let card = |shape: &Shape| {
        let detail = text::count(shape.fields_in_use().count() as u64, "field");
        view! {
            <li class="card">
                {name_with_look(
                    shape.look,
                    shape.name.clone(),
                    Some(paths::shape(&url.slug, &shape.key)),
                    detail,
                )}
            </li>
        }
    };
    let section = |category: &Category| {
        let cards =
            book.shapes.iter().filter(|shape| shape.category == category.key).map(card).collect_view();
        let (name, opens) = (category.name.clone(), format!("category-{}", category.key));
        view! {
            <section class="stack">
                <div class="toolbar">
                    <h2>{name.clone()}</h2>
                    <div class="row-actions">
                        <DialogButton opens label="Edit" label_for=format!("the category {name}") />
                    </div>
                </div>
                <ul class="cards">{cards}</ul>
                {category_dialog(Some(category), version)}
            </section>
        }
        .into_any()
    };
    let row = |each: &Relationship| {
        let (name, opens) = (each.name.clone(), format!("relationship-{}", each.key));
        view! {
            <tr>
                <td class="name">{name.clone()}</td>
                <td>{each.reverse.clone()}</td>
                <td>
                    <span class=format!("line-sample {}", each.line.key())></span>
                    {each.line.label()}
                </td>
                <td class="row-actions">
                    <DialogButton opens label="Edit" label_for=name />
                    {relationship_dialog(Some(each), version)}
                </td>
            </tr>
        }
        .into_any()
    };
    let (sections, rows) = (
        book.categories.iter().map(section).collect::<Vec<_>>(),
        book.relationships.iter().map(row).collect(),
    );
    let categories = category_options(&book.categories);
    view! {
        <PageHeader
            title="Shapes"
            about="The kinds of item in your landscape, and the ways in which they depend on each other."
        >
            <DialogButton opens="category-" label="New category" />
            <DialogButton opens="new-shape" label="New shape" tone=Tone::Accent icon=icons::LuPlus />
        </PageHeader>
        {sections}
        <div class="toolbar">
            <h2>"Relationship types"</h2>
            <DialogButton opens="relationship-" label="New relationship type" />
        </div>
        <div class="card">
            <Table headings=&["From source to target", "The other way", "Line", ""] rows />
        </div>
        <Dialog id="new-shape" title="New shape" action=CreateShape::PATH>
            <Field name="name" label="Name" />
            <Select name="category" label="Category" options=categories />
            <DialogActions label="Create shape" />
        </Dialog>
        {category_dialog(None, version)}
        {relationship_dialog(None, version)}
    }
    .into_any()
}

pub(super) fn category_options(categories: &[Category]) -> Vec<(String, String)> {
    categories.iter().map(|category| (category.key.clone(), category.name.clone())).collect()
}

/// An empty `key` is for something new. `removal` labels the button that removes what exists.
pub(super) fn save_or_remove(key: String, version: i64, removal: &'static str) -> AnyView {
    let exists = !key.is_empty();
    view! {
        <Hidden name="key" value=key />
        <Baseline name="version" values=vec![version.to_string()] />
        <DialogActions label="Save" />
        {exists
            .then(|| {
                view! {
                    <div class="actions removal">
                        <Submit label=removal act="delete" tone=Tone::Plain icon=icons::LuTrash2 />
                    </div>
                }
            })}
    }
    .into_any()
}

fn category_dialog(category: Option<&Category>, version: i64) -> AnyView {
    let (key, name) =
        category.map(|category| (category.key.clone(), category.name.clone())).unwrap_or_default();
    view! {
        <Dialog
            id=format!("category-{key}")
            title=if category.is_some() { "Edit the category" } else { "New category" }
            action=SaveCategory::PATH
        >
            <Field name="name" label="Name" value=name />
            {save_or_remove(key, version, "Delete this category")}
        </Dialog>
    }
    .into_any()
}

fn relationship_dialog(each: Option<&Relationship>, version: i64) -> AnyView {
    let (key, name, reverse, line) = each
        .map(|each| (each.key.clone(), each.name.clone(), each.reverse.clone(), each.line.key()))
        .unwrap_or_default();
    view! {
        <Dialog
            id=format!("relationship-{key}")
            title=if each.is_some() { "Edit the relationship type" } else { "New relationship type" }
            action=SaveRelationship::PATH
        >
            <Field name="name" label="From source to target" value=name hint="Such as “Hosted on”." />
            <Field name="reverse" label="The other way" value=reverse hint="Such as “Hosts”." />
            <Select name="line" label="Line" options=options(Line::OPTIONS) value=line />
            {save_or_remove(key, version, "Delete this relationship type")}
        </Dialog>
    }
    .into_any()
}
