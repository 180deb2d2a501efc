//! Nodes as cards, table rows and breadcrumbs.

use wardroom_domain::{
    paging::Page,
    sharing::NodeKind,
    teamspaces::{NodeRef, NodeRow},
};

use crate::prelude::*;

pub(super) fn title(kind: NodeKind, name: AnyView, detail: String) -> AnyView {
    let icon = match kind {
        NodeKind::Teamspace => icons::LuLayers,
        NodeKind::Folder => icons::LuFolder,
        NodeKind::Board => icons::LuPresentation,
    };
    view! {
        <span class="who">
            <span class=format!("node-icon of-{kind}")>
                <Icon icon />
            </span>
            <span class="lines">{name} <span class="detail">{detail}</span></span>
        </span>
    }
    .into_any()
}

fn thumbnail(slug: &str, node: &NodeRef) -> Option<AnyView> {
    let source = format!("{}/thumbnail.svg", paths::node(slug, node.kind, node.id));
    (node.kind == NodeKind::Board)
        .then(|| view! { <img class="thumbnail" src=source alt="" loading="lazy" /> }.into_any())
}

fn linked(slug: &str, node: NodeRef, detail: String) -> AnyView {
    title(
        node.kind,
        view! {
            <a class="name" href=paths::node(slug, node.kind, node.id)>
                {node.name}
            </a>
        }
        .into_any(),
        detail,
    )
}

/// For example, `Board in Finance / Closing`.
pub(super) fn kind_and_location(kind: NodeKind, location: &str) -> String {
    if location.is_empty() { kind.label().to_owned() } else { format!("{} in {location}", kind.label()) }
}

pub fn located(slug: &str, node: NodeRef, location: &str) -> AnyView {
    let detail = kind_and_location(node.kind, location);
    linked(slug, node, detail)
}

pub fn trail(slug: &str, above: impl IntoIterator<Item = NodeRef>) -> Vec<(String, String)> {
    let crumbs = above.into_iter().map(|node| (node.name, paths::node(slug, node.kind, node.id)));
    [("Teamspaces".to_owned(), paths::teamspaces(slug))].into_iter().chain(crumbs).collect()
}

/// Nodes as cards under a heading, or `None` if there are no nodes.
pub fn cards(url: &PageUrl, heading: &'static str, rows: Vec<NodeRow>) -> Option<AnyView> {
    let card = |row: NodeRow| {
        let detail =
            format!("{} · {} access", kind_and_location(row.node.kind, &row.location), row.level.label());
        view! {
            <li class="card">
                {thumbnail(&url.slug, &row.node)} {linked(&url.slug, row.node, detail)}
                <p class="excerpt">{row.description}</p>
            </li>
        }
    };
    (!rows.is_empty()).then(|| {
        view! {
            <section class="stack" aria-label=heading>
                <h2>{heading}</h2>
                <ul class="cards">{rows.into_iter().map(card).collect_view()}</ul>
            </section>
        }
        .into_any()
    })
}

/// What is in a teamspace or folder, or what a search has found.
pub(super) fn contents(url: &PageUrl, nodes: Page<NodeRow>) -> Option<AnyView> {
    let searching = !url.get("q").trim().is_empty();
    let row = |row: NodeRow| {
        let detail = match (searching, row.description.is_empty()) {
            (true, _) => kind_and_location(row.node.kind, &row.location),
            (false, true) => row.node.kind.label().to_owned(),
            (false, false) => row.description,
        };
        view! {
            <tr>
                <td>
                    <div class="who pictured">
                        {thumbnail(&url.slug, &row.node)} {linked(&url.slug, row.node, detail)}
                    </div>
                </td>
                <td class="quiet minor">{row.owner}</td>
                <td class="quiet minor">{clock::day(row.updated)}</td>
                <td class="minor">
                    <Badge text=row.level.label() />
                </td>
            </tr>
        }
        .into_any()
    };
    paged_table(&["Name", "Owner", "Changed", "Your access"], nodes, "result", row)
}

/// Nodes with the reason for someone's level on each.
pub fn reasons(url: &PageUrl, nodes: Page<NodeRow>) -> Option<AnyView> {
    let row = |row: NodeRow| {
        view! {
            <tr>
                <td>{located(&url.slug, row.node, &row.location)}</td>
                <td>
                    <Badge text=row.level.label() />
                </td>
                <td>{row.why}</td>
            </tr>
        }
        .into_any()
    };
    paged_table(&["Name", "Level", "Why"], nodes, "place", row)
}
