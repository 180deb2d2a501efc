//! One shape: its look and its fields.

#![allow(clippy::too_many_arguments, reason = "a server function has one for each of its form's fields")]

use wardroom_domain::shapes::{self, Colour, FieldKind, Outline, Shape, ShapePage, Symbol};

use super::{
    list::{category_options, save_or_remove},
    name_with_look,
};
use crate::prelude::*;

#[server(endpoint = "shapes/page", input = Json)]
async fn load_shape(slug: String, shape: String) -> Result<ShapePage, Failure> {
    Ok(service::shapes::page(&*actor(&slug).await?, &shape).await?)
}

#[derive(Clone, Debug, serde::Serialize, serde::Deserialize)]
struct LookFields {
    icon: String,
    colour: String,
    outline: String,
}

#[server(endpoint = "shapes/update")]
async fn update_shape(
    slug: String,
    shape: String,
    version: i64,
    name: String,
    category: String,
    look: LookFields,
    table: String,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    let look = shapes::Look {
        icon: Symbol::parse("look[icon]", &look.icon)?,
        colour: Colour::parse("look[colour]", &look.colour)?,
        outline: Outline::parse("look[outline]", &look.outline)?,
    };
    let form = service::shapes::ShapeForm { name: &name, category: &category, look, table: &table };
    Ok(Done::saying(service::shapes::update_shape(&actor, &shape, version, form).await?))
}

#[server(endpoint = "shapes/delete")]
async fn delete_shape(slug: String, shape: String, version: i64) -> Result<Done, Failure> {
    Ok(Done::saying(service::shapes::delete_shape(&*actor(&slug).await?, &shape, version).await?)
        .then(paths::section(&slug, "shapes")))
}

#[server(endpoint = "shapes/field")]
async fn save_field(
    slug: String,
    shape: String,
    key: String,
    version: i64,
    name: String,
    kind: String,
    #[server(default)] choices: String,
    #[server(default)] in_panel: bool,
    #[server(default)] column: String,
    #[server(default)] act: String,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    let form = service::shapes::FieldForm {
        label: &name,
        kind: FieldKind::parse("kind", &kind)?,
        choices: &choices,
        in_panel,
        column: &column,
    };
    Ok(Done::saying(match act.as_str() {
        "delete" => service::shapes::retire_field(&actor, &shape, &key, version).await?,
        _ => service::shapes::save_field(&actor, &shape, &key, version, form).await?,
    }))
}

pub fn shape_page() -> AnyView {
    page(|url| load_shape(url.slug, url.id), editor)
}

fn editor(url: &PageUrl, ShapePage { shape, categories, version, items }: ShapePage) -> AnyView {
    let row = |field: &shapes::Field| {
        let state = match (field.retired, field.in_panel) {
            (true, _) => Some(view! { <Badge text="Hidden; values kept" tone=Tone::Warning /> }),
            (_, shown) => shown.then(|| view! { <Badge text="In the Data Panel" tone=Tone::Plain /> }),
        };
        let (label, opens) = (if field.retired { "Restore" } else { "Edit" }, format!("field-{}", field.key));
        view! {
            <tr>
                <td>
                    <span class="lines">
                        <span class="name">{field.label.clone()}</span>
                        <code>{field.key.clone()}</code>
                    </span>
                </td>
                <td>{field.kind.label()}</td>
                <td>{state}</td>
                <td class="minor">
                    <code>{field.column.clone()}</code>
                </td>
                <td class="row-actions">
                    <DialogButton opens label label_for=field.label.clone() />
                    {field_dialog(&shape, Some(field), version)}
                </td>
            </tr>
        }
        .into_any()
    };
    let (rows, new_field) = (shape.fields.iter().map(row).collect(), field_dialog(&shape, None, version));
    let Shape { key, name, category, look, table, .. } = shape;
    let (title, to_delete, sample) = (
        name.clone(),
        (key.clone(), name.clone()),
        name_with_look(look, name.clone(), None, "How it looks now".to_owned()),
    );
    view! {
        <PageHeader
            title
            about=format!("{} in the repository.", text::count(items, "item"))
            trail=vec![("Shapes".to_owned(), paths::section(&url.slug, "shapes"))]
        >
            <DialogButton opens="delete" label="Delete" icon=icons::LuTrash2 />
        </PageHeader>
        <Card title="Name and look">
            {sample} <Form id="shape" action=UpdateShape::PATH>
                <Hidden name="shape" value=key />
                <Baseline name="version" values=vec![version.to_string()] />
                <div class="columns">
                    <Field name="name" label="Name" value=name />
                    <Select
                        name="category"
                        label="Category"
                        options=category_options(&categories)
                        value=category
                    />
                </div>
                <div class="columns">
                    <Select
                        name="look[icon]"
                        label="Icon"
                        options=options(Symbol::OPTIONS)
                        value=look.icon.key()
                    />
                    <Select
                        name="look[colour]"
                        label="Colour"
                        options=options(Colour::OPTIONS)
                        value=look.colour.key()
                    />
                    <Select
                        name="look[outline]"
                        label="Outline"
                        options=options(Outline::OPTIONS)
                        value=look.outline.key()
                    />
                </div>
                <Field
                    name="table"
                    label="Repository table"
                    value=table
                    optional=true
                    hint="The table that it stands for in an outside repository, such as cmdb_ci_server."
                />
                <div class="actions">
                    <Submit label="Save the shape" />
                </div>
            </Form>
        </Card>
        <div class="toolbar">
            <h2>"Fields"</h2>
            <DialogButton opens="field-" label="New field" icon=icons::LuPlus />
        </div>
        <div class="card">
            <Table headings=&["Field", "Type", "Shown", "Column", ""] rows />
        </div>
        <p class="hint">
            "Every item also has a name. No change to a field drops a stored value: a field that is removed while it has values is only hidden."
        </p>
        {new_field}
        <Dialog id="delete" title=format!("Delete the shape {}?", to_delete.1) action=DeleteShape::PATH>
            <p>"Its look and its fields are deleted. That is possible only while no item has it."</p>
            <Hidden name="shape" value=to_delete.0 />
            <Hidden name="version" value=version.to_string() />
            <DialogActions label="Delete shape" tone=Tone::Danger />
        </Dialog>
    }
    .into_any()
}

fn field_dialog(shape: &Shape, field: Option<&shapes::Field>, version: i64) -> AnyView {
    let title =
        field.map_or("New field", |field| if field.retired { "Restore the field" } else { "Edit the field" });
    let (shape, field) =
        (shape.key.clone(), field.cloned().unwrap_or_else(|| shapes::Field::new("", "", FieldKind::Text)));
    let choices = field.choice_lines();
    view! {
        <Dialog id=format!("field-{}", field.key) title action=SaveField::PATH>
            <Hidden name="shape" value=shape />
            <div class="columns">
                <Field name="name" label="Label" value=field.label />
                <Select name="kind" label="Type" options=options(FieldKind::OPTIONS) value=field.kind.key() />
            </div>
            <div class="for-choice">
                <TextArea
                    name="choices"
                    label="Choices"
                    value=choices
                    optional=true
                    hint="One a line. “Operational = 1” also gives the code that an outside repository stores."
                />
            </div>
            <Field
                name="column"
                label="Repository column"
                value=field.column
                optional=true
                hint="Without one, its values stay in Wardroom."
            />
            <Check name="in_panel" value="true" checked=field.in_panel>
                <span>"Show it in the Data Panel and in lists"</span>
            </Check>
            {save_or_remove(field.key, version, "Remove this field")}
        </Dialog>
    }
    .into_any()
}
