//! The list of items, and what can be done to several at once.

use wardroom_domain::{
    items::{ItemList, Rights},
    shapes::{FieldKind, ShapeBook},
};

use super::rows;
use crate::{access::MissingRights, change_sets::draft_link, prelude::*};

/// What Enter sends without JavaScript, which cannot tell in which field it was pressed. So it only ever copies.
const ENTERED: &str = "entered";

#[server(endpoint = "items/list", input = Json)]
async fn list_items(slug: String, listing: Listing) -> Result<ItemList, Failure> {
    Ok(service::items::list(&*actor(&slug).await?, &listing).await?)
}

/// `matching` is the list's query, if the action is for all items that the list finds.
#[server(endpoint = "items/act")]
async fn act_on_items(
    slug: String,
    act: String,
    #[server(default)] items: Vec<String>,
    #[server(default)] matching: String,
    #[server(default)] name: String,
    #[server(default)] field: String,
    #[server(default)] value: String,
) -> Result<Done, Failure> {
    use service::items::{self, Targets};
    let actor = actor(&slug).await?;
    let targets = match matching.split_once('?') {
        Some((_, query)) => Targets::Matching(PageUrl::listing_in(query)),
        None => Targets::Ticked(items.iter().map(|id| id.parse()).collect::<Result<_, _>>()?),
    };
    let act = match act.as_str() {
        ENTERED if name.trim().is_empty() => {
            return Err(wardroom_domain::Problem::invalid(
                "act",
                "Press the button for what you want to do.",
            )
            .into());
        }
        ENTERED => "copy",
        act => act,
    };
    let in_draft = |count, what| format!("{} {what} in your draft.", text::count(count, "item"));
    Ok(Done::saying(match act {
        "copy" => in_draft(items::copy(&actor, targets, &name).await?, "copied"),
        "delete" => {
            let items::Deleted { marked, discarded } = items::delete_or_discard(&actor, targets).await?;
            let sentences = [
                (discarded > 0).then(|| format!("Discarded {}.", text::count(discarded, "new item"))),
                (marked > 0 || discarded == 0).then(|| in_draft(marked, "marked for deletion")),
            ];
            sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
        }
        _ => in_draft(items::mass_update(&actor, targets, &field, &value).await?, "changed"),
    }))
}

pub fn list_page() -> AnyView {
    page(|url| list_items(url.slug.clone(), url.listing()), list)
}

fn list(url: &PageUrl, ItemList { book, items, rights, draft, missing }: ItemList) -> AnyView {
    // The list has dropped a filter that is left over from another shape, and so do its links and forms.
    let (shape, mut url) = (url.get("shape"), url.clone());
    url.query.retain(|(name, term)| name != "where" || book.has_term(shape, term));
    provide_context(url.clone());
    let url = &url;
    let section = |name| paths::section(&url.slug, name);
    let (upload, exports) = (
        section("upload"),
        PageUrl::link(&section("exports"), super::exports::FILTERS.map(|name| (name, url.get(name)))),
    );
    let new = PageUrl::link(&section("items/new"), [("shape", url.get("shape"))]);
    let (filters, ticks, url) =
        (filters(url, &book, draft > 0), rights.copy || rights.delete || rights.mass_update, url.clone());
    let advice = if rights.create {
        "Create the first, or draw some on a board. Items stay in your draft until they are committed."
    } else {
        "Items appear here once they have been committed."
    };
    view! {
        <PageHeader title="Items" about="Your landscape as it is today, with your own draft laid over it.">
            {rights
                .export
                .then(|| {
                    view! {
                        <a class="button" href=exports>
                            <Icon icon=icons::LuDownload />
                            "Export"
                        </a>
                    }
                })}
            {rights
                .upload
                .then(|| {
                    view! {
                        <a class="button" href=upload>
                            <Icon icon=icons::LuUpload />
                            "Upload"
                        </a>
                    }
                })}
            {rights
                .create
                .then(|| {
                    view! {
                        <a class="button accent" href=new>
                            <Icon icon=icons::LuPlus />
                            "New item"
                        </a>
                    }
                })}
        </PageHeader>
        {(draft > 0)
            .then(|| {
                view! {
                    <Callout tone=Tone::Accent>
                        {format!(
                            "Your draft holds {} that nobody has committed yet. ",
                            text::count(draft, "change"),
                        )} {draft_link()}
                    </Callout>
                }
            })}
        <MissingRights rights=missing />
        <Search label="Search items" filters />
        <Form id="items" action=ActOnItems::PATH>
            {
                let total = items.position.total;
                let table = rows::table(&url, &book, items, rights, ticks).or_else(no_match);
                view! {
                    <div class="card">
                        {table
                            .unwrap_or_else(|| {
                                view! { <Empty icon=icons::LuBoxes title="No items yet" advice /> }.into_any()
                            })}
                    </div>
                    {ticks.then(|| bulk_bar(&url, &book, rights, total))}
                }
            }
        </Form>
    }
    .into_any()
}

fn filters(url: &PageUrl, book: &ShapeBook, has_draft: bool) -> Vec<Filter> {
    let fields = book
        .shape(url.get("shape"))
        .map(|shape| shape.fields_in_use().collect::<Vec<_>>())
        .unwrap_or_default();
    let mut terms = options(&[("", "Any value")]);
    let mut orders = options(&[
        ("", "Name, A to Z"),
        ("-name", "Name, Z to A"),
        ("shape", "Shape"),
        ("-changed", "Last changed"),
    ]);
    for field in fields {
        let values = if field.kind == FieldKind::YesNo {
            vec!["yes".to_owned(), "no".to_owned()]
        } else {
            field.choices.clone()
        };
        terms.extend(
            values
                .iter()
                .map(|value| (format!("{}={value}", field.key), format!("{}: {value}", field.label))),
        );
        terms.push((format!("{}=", field.key), format!("{}: empty", field.label)));
        orders.extend(
            [("", "rising"), ("-", "falling")]
                .map(|(sign, way)| (format!("{sign}{}", field.key), format!("{}, {way}", field.label))),
        );
    }
    let term = url.get("where");
    if terms.iter().all(|(listed, _)| listed != term) {
        terms.push((term.to_owned(), term.replacen('=', ": ", 1)));
    }
    let states = options(&[
        ("", "Any state"),
        ("any", "In my draft"),
        ("create", "New"),
        ("update", "Changed"),
        ("delete", "To be deleted"),
    ]);
    let mut filters = vec![("shape", "Filter by shape", rows::shape_options(book, "Any shape"))];
    filters.extend((terms.len() > 1).then_some(("where", "Filter by value", terms)));
    filters.extend((has_draft || !url.get("state").is_empty()).then_some((
        "state",
        "Filter by state",
        states,
    )));
    filters.push(("sort", "Sort by", orders));
    filters
}

fn bulk_bar(url: &PageUrl, book: &ShapeBook, rights: Rights, total: u64) -> AnyView {
    let fields = book.fields_of(Some(url.get("shape")).filter(|shape| !shape.is_empty()));
    let fields: Vec<(String, String)> =
        fields.into_iter().map(|field| (field.key.clone(), field.label.clone())).collect();
    let query = format!("?{}", url.with(&[("page", "")]).split_once('?').map_or("", |(_, query)| query));
    view! {
        <div
            class="card bulk-bar"
            role="group"
            aria-label="For the ticked items"
            data-scope=url.get("shape").to_owned()
        >
            <button type="submit" name="act" value=ENTERED hidden></button>
            <TickedElsewhere form="items" noun="item" />
            {(total > 1)
                .then(|| {
                    view! {
                        <Check name="matching" value=query>
                            <span>
                                {format!(
                                    "Not only the ticked: all {} that this list finds",
                                    text::count(total, "item"),
                                )}
                            </span>
                        </Check>
                    }
                })}
            {rights
                .mass_update
                .then(|| {
                    view! {
                        <div class="columns ends">
                            <Select name="field" label="Field" options=fields />
                            <Field name="value" label="New value" optional=true act="update" />
                            <Submit label="Update" act="update" tone=Tone::Plain icon=icons::LuPencil />
                        </div>
                    }
                })}
            <div class="columns ends">
                {rights
                    .copy
                    .then(|| {
                        view! {
                            <Field name="name" label="Name of a single copy" optional=true act="copy" />
                            <Submit label="Copy" act="copy" tone=Tone::Plain icon=icons::LuCopy />
                        }
                    })}
                {rights
                    .delete
                    .then(|| {
                        view! {
                            <Submit
                                label="Propose deleting"
                                act="delete"
                                tone=Tone::Plain
                                icon=icons::LuTrash2
                            />
                        }
                    })}
            </div>
        </div>
    }
    .into_any()
}

/// A button that applies one of the list's bulk actions to one item.
pub(super) fn item_action_button(
    item: wardroom_domain::ItemId,
    act: &'static str,
    label: &'static str,
    icon: icondata_core::Icon,
) -> AnyView {
    view! {
        <Form id=act action=ActOnItems::PATH inline=true>
            <Hidden name="items[]" value=item.to_string() />
            <Submit label act tone=Tone::Plain icon />
        </Form>
    }
    .into_any()
}
