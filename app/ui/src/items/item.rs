//! One item.

use wardroom_domain::{
    change_sets::ChangeKind,
    items::{ItemPage, PlannedItem, Rights},
    shapes,
};

use super::{dependencies, list::item_action_button, rows};
use crate::{
    access::MissingRights,
    change_sets::{change_badge, draft_link},
    prelude::*,
};

#[server(endpoint = "items/page", input = Json)]
async fn load_item(slug: String, item: String, listing: Listing) -> Result<ItemPage, Failure> {
    Ok(service::items::page(&*actor(&slug).await?, item.parse()?, &listing).await?)
}

#[server(endpoint = "items/keep")]
async fn keep_item(slug: String, item: String) -> Result<Done, Failure> {
    service::items::keep(&*actor(&slug).await?, item.parse()?).await?;
    Ok(Done::saying("The deletion is taken back."))
}

pub fn item_page() -> AnyView {
    page(|url| load_item(url.slug.clone(), url.id.clone(), url.listing()), item)
}

fn item(url: &PageUrl, ItemPage { book, item: planned, neighbours, rights, missing }: ItemPage) -> AnyView {
    let (id, change, shape) = (planned.item.id, planned.change, book.shape(&planned.item.shape).ok());
    let fact = |field: &shapes::Field| {
        view! {
            <dt>{field.label.clone()}</dt>
            <dd class="value">{rows::planned_value(&planned, field)}</dd>
        }
    };
    let facts = std::iter::once(shapes::Field::name())
        .chain(shape.iter().flat_map(|shape| shape.fields_in_use()))
        .map(fact)
        .collect_view();
    let (here, state) = (paths::item(&url.slug, id), state(&planned, rights));
    let (is_new, is_to_be_deleted) = (change == Some(ChangeKind::Create), change == Some(ChangeKind::Delete));
    let (history, form) = (format!("{here}/history"), format!("{here}/edit"));
    view! {
        <PageHeader
            title=planned.item.name()
            about=shape.map(|shape| shape.name.clone()).unwrap_or_default()
            trail=rows::trail(&url.slug, rights)
        >
            {(rights.history && !is_new)
                .then(|| {
                    view! {
                        <a class="button" href=history>
                            <Icon icon=icons::LuHistory />
                            "History"
                        </a>
                    }
                })}
            {rights.copy.then(|| item_action_button(id, "copy", "Copy", icons::LuCopy))}
            {(rights.delete && !is_new && !is_to_be_deleted)
                .then(|| item_action_button(id, "delete", "Propose deleting", icons::LuTrash2))}
            {(!is_to_be_deleted && if is_new { rights.create } else { rights.form })
                .then(|| {
                    view! {
                        <a class="button accent" href=form>
                            <Icon icon=icons::LuPencil />
                            "Edit"
                        </a>
                    }
                })}
        </PageHeader>
        <MissingRights rights=missing />
        {state}
        <Card title="Fields">
            <dl class="facts">{facts}</dl>
        </Card>
        {dependencies::card(url, &book, id, neighbours, rights)}
    }
    .into_any()
}

/// What the member's draft does to the item, if anything.
pub(super) fn state(planned: &PlannedItem, rights: Rights) -> Option<AnyView> {
    let (change, id) = (planned.change?, planned.item.id);
    let keep = (change == ChangeKind::Delete && rights.delete).then(|| {
        view! {
            <Form id="keep" action=KeepItem::PATH inline=true>
                <Hidden name="item" value=id.to_string() />
                <Submit label="Keep it" tone=Tone::Plain />
            </Form>
        }
    });
    Some(
        view! {
            <Callout tone=Tone::Accent>
                {change_badge(change)} " This is future state: it is in your draft, not in the repository. "
                {draft_link()} " " {keep}
            </Callout>
        }
        .into_any(),
    )
}
