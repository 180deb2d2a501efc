//! Finding people, boards, items and commands: in a dialog on Ctrl+K or, without the wasm, on a page.

mod palette;

pub use palette::{Palette, SearchButton};
use wardroom_domain::organizations::LinkRow;

use crate::prelude::*;

const LABEL: &str = "Search people, boards, items and commands";

/// Results under their headings.
type Found = Vec<(String, Vec<LinkRow>)>;

#[server(endpoint = "search/find", input = Json)]
async fn find(slug: String, typed: String) -> Result<Found, Failure> {
    Ok(service::search::find(&*actor(&slug).await?, &typed).await?)
}

pub fn search_page() -> AnyView {
    page(|url| find(url.slug.clone(), url.get("q").to_owned()), results)
}

fn results(_: &PageUrl, found: Found) -> AnyView {
    let card = |(title, rows): (String, Vec<LinkRow>)| {
        view! {
            <Card title flush=true>
                <LinkRows rows />
            </Card>
        }
    };
    let nothing = found.is_empty().then(no_match);
    view! {
        <PageHeader title="Search" about="The first few of each kind, among what you may open." />
        <Search label=LABEL />
        {found.into_iter().map(card).collect_view()}
        {nothing}
    }
    .into_any()
}
