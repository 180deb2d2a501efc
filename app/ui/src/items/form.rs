//! The item form, for a new item and for an existing one.

use wardroom_domain::{
    items::{ItemForm, Values, value},
    shapes::{self, FieldKind, NAME, Shape},
};

use super::{dependencies, item::state, rows};
use crate::{prelude::*, shapes::name_with_look};

#[server(endpoint = "items/form", input = Json)]
async fn load_form(slug: String, item: String, listing: Listing) -> Result<ItemForm, Failure> {
    let actor = actor(&slug).await?;
    let item = Some(item).filter(|item| !item.is_empty()).map(|item| item.parse()).transpose()?;
    Ok(service::items::form(&actor, item, &listing).await?)
}

#[server(endpoint = "items/create")]
async fn create_item(
    slug: String,
    shape: String,
    values: Values,
    #[server(default)] then: String,
) -> Result<Done, Failure> {
    let id = service::items::create(&*actor(&slug).await?, &shape, values).await?;
    let next = match then.as_str() {
        "details" => paths::item(&slug, id),
        "list" => paths::section(&slug, "items"),
        _ => paths::item(&slug, id) + "/edit",
    };
    Ok(Done::saying("The new item is in your draft.").then(next))
}

#[server(endpoint = "items/update")]
async fn update_item(
    slug: String,
    item: String,
    values: Values,
    #[server(default)] shown: Values,
    #[server(default)] then: String,
) -> Result<Done, Failure> {
    let changed = service::items::update(&*actor(&slug).await?, item.parse()?, values, shown).await?;
    let done = Done::saying(if changed { "The change is in your draft." } else { "Nothing has changed." });
    Ok(if then == "details" { done.then(paths::item(&slug, item.parse()?)) } else { done })
}

pub fn form_page() -> AnyView {
    page(|url| load_form(url.slug.clone(), url.id.clone(), url.listing()), form)
}

fn form(url: &PageUrl, ItemForm { book, item, neighbours, rights }: ItemForm) -> AnyView {
    let trail = rows::trail(&url.slug, rights);
    let key = item.as_ref().map_or(url.get("shape"), |planned| &planned.item.shape);
    let Ok(shape) = book.shape(key).cloned() else {
        let card = |shape: &Shape| {
            let category = book
                .categories
                .iter()
                .find(|category| category.key == shape.category)
                .map(|category| category.name.clone());
            view! {
                <li class="card">
                    {name_with_look(
                        shape.look,
                        shape.name.clone(),
                        Some(url.with(&[("shape", &shape.key)])),
                        category.unwrap_or_default(),
                    )}
                </li>
            }
        };
        let cards = book.shapes.iter().map(card).collect_view();
        return view! {
            <PageHeader title="New item" about="Which shape does it have?" trail />
            <ul class="cards">{cards}</ul>
        }
        .into_any();
    };
    let (title, action) = match &item {
        Some(planned) => (format!("Edit {}", planned.item.name()), UpdateItem::PATH),
        None => (format!("New {}", shape.name), CreateItem::PATH),
    };
    let then = if rights.details {
        "details"
    } else if rights.browse {
        "list"
    } else {
        ""
    };
    let state = item.as_ref().and_then(|planned| state(planned, rights));
    let links = item
        .as_ref()
        .zip(neighbours)
        .map(|(planned, neighbours)| dependencies::card(url, &book, planned.item.id, neighbours, rights));
    let (id, values) =
        item.map(|planned| (planned.item.id.to_string(), planned.item.values)).unwrap_or_default();
    view! {
        <PageHeader
            title
            about="What you save here goes into your draft. The repository changes only by commit or approval."
            trail
        />
        {state}
        <Card title="Fields">
            <Form id="item" action>
                <Hidden name="item" value=id />
                <Hidden name="shape" value=shape.key.clone() />
                <Hidden name="then" value=then />
                <div class="field-grid" data-scope=shape.key.clone()>
                    {std::iter::once(shapes::Field::name())
                        .chain(shape.fields_in_use())
                        .map(|field| control(field, value(&values, &field.key).to_owned()))
                        .collect::<Vec<_>>()}
                </div>
                <div class="actions">
                    <Submit label="Save to my draft" />
                </div>
            </Form>
        </Card>
        {links}
    }
    .into_any()
}

/// Values and labels, for a field whose values are chosen rather than typed. An outside repository can hold
/// a `present` value that is none of them.
pub fn choices(field: &shapes::Field, present: &str) -> Option<Vec<(String, String)>> {
    let mut listed = match field.kind {
        FieldKind::Choice => field.choices.iter().map(|choice| (choice.clone(), choice.clone())).collect(),
        FieldKind::YesNo => options(&[("yes", "Yes"), ("no", "No")]),
        _ => return None,
    };
    let is_foreign = !present.is_empty() && listed.iter().all(|(value, _)| value != present);
    listed.extend(is_foreign.then(|| (present.to_owned(), present.to_owned())));
    Some([options(&[("", "Not set")]), listed].concat())
}

fn control(field: &shapes::Field, value: String) -> AnyView {
    let (name, label) = (field.control(), field.label.clone());
    let baseline = view! { <Baseline name=format!("shown[{}]", field.key) values=vec![value.clone()] /> };
    let control = match field.kind {
        FieldKind::Choice | FieldKind::YesNo => {
            view! { <Select name label options=choices(field, &value).unwrap_or_default() value /> }
                .into_any()
        }
        FieldKind::Date => view! { <Field name label kind="date" value optional=true /> }.into_any(),
        // A one-line control would drop the line breaks.
        FieldKind::Text if field.key == "description" || value.contains('\n') => {
            view! { <TextArea name label value optional=true /> }.into_any()
        }
        FieldKind::Text | FieldKind::Number => {
            view! { <Field name label value optional=field.key != NAME /> }.into_any()
        }
    };
    view! {
        {control}
        {baseline}
    }
    .into_any()
}
