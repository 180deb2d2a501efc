//! What has been committed to an item, and by whom.

use wardroom_domain::{
    change_sets::ChangeKind,
    items::{History, HistoryRow},
};

use super::rows;
use crate::{
    change_sets::{credits, field_list},
    prelude::*,
};

#[server(endpoint = "items/history", input = Json)]
async fn load_history(slug: String, item: String, listing: Listing) -> Result<History, Failure> {
    Ok(service::items::history(&*actor(&slug).await?, item.parse()?, &listing).await?)
}

pub fn history_page() -> AnyView {
    page(|url| load_history(url.slug.clone(), url.id.clone(), url.listing()), history)
}

fn history(url: &PageUrl, History { item, name, rows: events, rights }: History) -> AnyView {
    let mut trail = rows::trail(&url.slug, rights);
    trail.extend(rows::link(&url.slug, rights, item, false).map(|href| (name.clone(), href)));
    let row = |event: HistoryRow| {
        let what = match event.kind {
            ChangeKind::Create => "Created".to_owned(),
            ChangeKind::Update => "Changed".to_owned(),
            ChangeKind::Delete => "Deleted".to_owned(),
            ChangeKind::Link => format!("Added {}", event.title),
            ChangeKind::Unlink => format!("Removed {}", event.title),
        };
        view! {
            <tr>
                <td>
                    <span class="name">{what}</span>
                    {field_list(event.fields, |_| None)}
                </td>
                <td class="quiet">{credits(event.proposed_by, event.approved_by, event.committed_by)}</td>
                <td class="quiet">{clock::moment(event.at)}</td>
            </tr>
        }
        .into_any()
    };
    let empty = || {
        view! {
            <Empty
                icon=icons::LuHistory
                title="No history yet"
                advice="It begins with the item’s first commit."
            />
        }
        .into_any()
    };
    view! {
        <PageHeader title=format!("History of {name}") trail />
        <div class="card">
            {paged_table(&["What", "Who", "When"], events, "change", row).unwrap_or_else(empty)}
        </div>
    }
    .into_any()
}
