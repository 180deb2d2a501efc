//! The catalog: committed items by category, to read.

use wardroom_domain::{
    items::Catalog,
    shapes::{Category, Shape},
};

use super::rows;
use crate::{prelude::*, shapes::name_with_look};

#[server(endpoint = "items/catalog", input = Json)]
async fn load_catalog(slug: String, listing: Listing) -> Result<Catalog, Failure> {
    Ok(service::items::catalog(&*actor(&slug).await?, &listing).await?)
}

pub fn catalog_page() -> AnyView {
    page(|url| load_catalog(url.slug.clone(), url.listing()), catalog)
}

fn catalog(url: &PageUrl, Catalog { book, counts, items, rights }: Catalog) -> AnyView {
    let card = |shape: &Shape| {
        let count = counts.iter().find(|(key, _)| *key == shape.key).map_or(0, |(_, count)| *count);
        view! {
            <li class="card">
                {name_with_look(
                    shape.look,
                    shape.name.clone(),
                    Some(url.with(&[("shape", &shape.key)])),
                    text::count(count, "item"),
                )}
            </li>
        }
    };
    let section = |category: &Category| {
        let cards: Vec<_> =
            book.shapes.iter().filter(|shape| shape.category == category.key).map(card).collect();
        (!cards.is_empty()).then(|| {
            view! {
                <section class="stack">
                    <h2>{category.name.clone()}</h2>
                    <ul class="cards">{cards}</ul>
                </section>
            }
        })
    };
    let content = match items {
        Some(items) => {
            let table = rows::table(url, &book, items, rights, false).or_else(no_match);
            view! { <div class="card">{table}</div> }.into_any()
        }
        None => book.categories.iter().map(section).collect_view().into_any(),
    };
    view! {
        <PageHeader title="Catalog" about="Everything that has been committed to the repository." />
        <Search
            label="Search the catalog"
            filters=vec![("shape", "Filter by shape", rows::shape_options(&book, "All categories"))]
        />
        {content}
    }
    .into_any()
}
