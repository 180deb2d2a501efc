use wardroom_domain::{sharing::NodeKind, teamspaces::Reach};

use super::{cards, new_teamspace_dialog};
use crate::prelude::*;

#[server(endpoint = "teamspaces/list", input = Json)]
async fn list_teamspaces(slug: String, listing: Listing) -> Result<Reach, Failure> {
    Ok(service::teamspaces::list(&*actor(&slug).await?, &listing).await?)
}

pub fn list_page() -> AnyView {
    page(|place| list_teamspaces(place.slug.clone(), place.listing()), list)
}

fn list(place: &Place, Reach { nodes, can_create_teamspace }: Reach) -> AnyView {
    let content = if nodes.rows.is_empty() {
        view! { <div class="card">{no_match().unwrap_or_else(|| nothing_in_reach(can_create_teamspace))}</div> }.into_any()
    } else {
        let (teamspaces, single): (Vec<_>, Vec<_>) =
            nodes.rows.into_iter().partition(|row| row.node.kind == NodeKind::Teamspace);
        let single = (!single.is_empty())
            .then(|| view! { <h2>"Folders and boards shared with you"</h2> {cards(place, single)} });
        view! {
            {(!teamspaces.is_empty()).then(|| cards(place, teamspaces))}
            {single}
            <Pager position=nodes.position noun="result" />
        }
        .into_any()
    };
    view! {
        <PageHeader title="Teamspaces" about="Where teams keep their folders and boards.">
            {can_create_teamspace.then(|| view! { <DialogButton opens="new-teamspace" label="New teamspace" tone=Tone::Accent icon=icons::LuPlus /> })}
        </PageHeader>
        <Search label="Search teamspaces" />
        {content}
        {can_create_teamspace.then(new_teamspace_dialog)}
    }
    .into_any()
}

/// With `can_create`, the page must have [`new_teamspace_dialog`].
pub fn nothing_in_reach(can_create: bool) -> AnyView {
    if !can_create {
        let advice = "When a colleague shares a teamspace, a folder or a board with you, it appears here.";
        return view! { <Empty icon=icons::LuLayers title="Nothing is shared with you yet" advice /> }
            .into_any();
    }
    view! {
        <Empty icon=icons::LuLayers title="No teamspaces yet" advice="Create one for each team, then share it with its people.">
            <DialogButton opens="new-teamspace" label="Create the first" second=true />
        </Empty>
    }
    .into_any()
}
