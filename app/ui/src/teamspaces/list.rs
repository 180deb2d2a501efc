use wardroom_domain::{
    paging::Page,
    sharing::NodeKind,
    teamspaces::{NodeRow, Reach},
};

use super::{cards, new_teamspace_dialog, rows};
use crate::prelude::*;

#[server(endpoint = "teamspaces/list", input = Json)]
async fn list_teamspaces(slug: String, listing: Listing) -> Result<Reach, Failure> {
    Ok(service::teamspaces::list(&*actor(&slug).await?, &listing).await?)
}

pub fn list_page() -> AnyView {
    page(|url| list_teamspaces(url.slug.clone(), url.listing()), list)
}

fn list(url: &PageUrl, reach: Reach) -> AnyView {
    let (can_create, trash) = (reach.can_create_teamspace, paths::section(&url.slug, "trash"));
    view! {
        <PageHeader title="Teamspaces" about="Where teams keep their folders and boards.">
            <a class="button" href=trash>
                <Icon icon=icons::LuTrash2 />
                "Trash"
            </a>
            {can_create
                .then(|| {
                    view! {
                        <DialogButton
                            opens="new-teamspace"
                            label="New teamspace"
                            tone=Tone::Accent
                            icon=icons::LuPlus
                        />
                    }
                })}
        </PageHeader>
        {sections(url, reach, ().into_any())}
    }
    .into_any()
}

/// The search field with its results. Without a search, `first` and the nodes that the member can reach.
pub fn sections(url: &PageUrl, Reach { nodes, can_create_teamspace }: Reach, first: AnyView) -> AnyView {
    let has_any = !nodes.rows.is_empty() || !url.get("q").is_empty();
    let content = if !url.get("q").trim().is_empty() {
        view! { <div class="card">{rows::contents(url, nodes).or_else(no_match)}</div> }.into_any()
    } else if nodes.rows.is_empty() {
        view! { <div class="card">{nothing_in_reach(can_create_teamspace)}</div> }.into_any()
    } else {
        view! {
            {first}
            {reachable_cards(url, nodes)}
        }
        .into_any()
    };
    view! {
        {has_any.then(|| view! { <Search label="Search teamspaces, folders and boards" /> })}
        {content}
        {can_create_teamspace.then(new_teamspace_dialog)}
    }
    .into_any()
}

fn reachable_cards(url: &PageUrl, Page { rows, position }: Page<NodeRow>) -> AnyView {
    let has_more = position.total > rows.len() as u64;
    let (teamspaces, single): (Vec<_>, Vec<_>) =
        rows.into_iter().partition(|row| row.node.kind == NodeKind::Teamspace);
    view! {
        {cards(url, "My teamspaces", teamspaces)}
        {cards(url, "Shared with me", single)}
        {has_more.then(|| view! { <Pager position noun="result" /> })}
    }
    .into_any()
}

/// With `can_create`, the page must have [`new_teamspace_dialog`].
pub fn nothing_in_reach(can_create: bool) -> AnyView {
    if !can_create {
        let advice = "When a colleague shares a teamspace, a folder or a board with you, it appears here. If you have been sent a link, open it: you can ask for access there.";
        return view! { <Empty icon=icons::LuLayers title="Nothing is shared with you yet" advice /> }
            .into_any();
    }
    view! {
        <Empty
            icon=icons::LuLayers
            title="No teamspaces yet"
            advice="Create one for each team, then share it with its people."
        >
            <DialogButton opens="new-teamspace" label="Create the first" second=true />
        </Empty>
    }
    .into_any()
}
