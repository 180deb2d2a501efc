//! The change sets that a member can work on, and their submissions.

use wardroom_domain::change_sets::{ChangeSetRow, Overview};

use super::marks::submission_list;
use crate::prelude::*;

#[server(endpoint = "changes/overview", input = Json)]
async fn load_overview(slug: String, listing: Listing) -> Result<Overview, Failure> {
    Ok(service::change_sets::overview(&*actor(&slug).await?, &listing).await?)
}

pub fn overview_page() -> AnyView {
    page(|url| load_overview(url.slug.clone(), url.listing()), overview)
}

fn overview(url: &PageUrl, Overview { sets, submissions }: Overview) -> AnyView {
    let row = |set: ChangeSetRow| {
        view! {
            <tr>
                <td>
                    <Who
                        name=set.title
                        detail=set.location
                        href=paths::changes(&url.slug, set.id)
                        square=true
                    />
                </td>
                <td>
                    {text::count(set.size, "change")} " "
                    {set.frozen.then(|| view! { <Badge text="Frozen" tone=Tone::Accent /> })}
                </td>
                <td class="quiet minor">{clock::moment(set.updated)}</td>
            </tr>
        }
        .into_any()
    };
    let empty = || {
        view! {
            <Empty
                icon=icons::LuGitCompareArrows
                title="No open changes"
                advice="Edits on boards and in the item library gather here until they are committed."
            />
        }
        .into_any()
    };
    view! {
        <PageHeader title="Changes" about="Future state on its way into the repository." />
        <Search label="Search change sets" />
        <div class="card">
            {paged_table(&["Change set", "Holds", "Last edited"], sets, "change set", row)
                .or_else(no_match)
                .unwrap_or_else(empty)}
        </div>
        {submission_list(&url.slug, submissions)}
    }
    .into_any()
}
