//! Nodes as cards, table rows and breadcrumbs.

use wardroom_domain::{
    paging::Page,
    sharing::NodeKind,
    teamspaces::{NodeRef, NodeRow},
};

use crate::prelude::*;

fn node_icon(kind: NodeKind) -> AnyView {
    let icon = match kind {
        NodeKind::Teamspace => icons::LuLayers,
        NodeKind::Folder => icons::LuFolder,
        NodeKind::Board => icons::LuPresentation,
    };
    view! { <span class=format!("node-icon {kind}")><Icon icon /></span> }.into_any()
}

fn title(slug: &str, node: NodeRef, detail: String) -> AnyView {
    view! {
        <span class="who">
            {node_icon(node.kind)}
            <span class="lines">
                <a class="name" href=paths::node(slug, node.kind, node.id)>{node.name}</a>
                <span class="detail">{detail}</span>
            </span>
        </span>
    }
    .into_any()
}

pub fn trail(slug: &str, above: impl IntoIterator<Item = NodeRef>) -> Vec<(String, String)> {
    let crumbs = above.into_iter().map(|node| (node.name, paths::node(slug, node.kind, node.id)));
    [("Teamspaces".to_owned(), paths::teamspaces(slug))].into_iter().chain(crumbs).collect()
}

pub fn cards(place: &Place, rows: Vec<NodeRow>) -> AnyView {
    let card = |row: NodeRow| {
        let detail = format!("{} · {} access", row.node.kind.label(), row.level.label());
        view! { <li class="card">{title(&place.slug, row.node, detail)} <p class="excerpt">{row.description}</p></li> }
    };
    view! { <ul class="cards">{rows.into_iter().map(card).collect_view()}</ul> }.into_any()
}

/// What is in a teamspace or folder.
pub fn contents(place: &Place, nodes: Page<NodeRow>) -> Option<AnyView> {
    let row = |row: NodeRow| {
        let detail =
            if row.description.is_empty() { row.node.kind.label().to_owned() } else { row.description };
        view! {
            <tr>
                <td>{title(&place.slug, row.node, detail)}</td>
                <td class="quiet minor">{row.owner}</td>
                <td class="quiet minor">{row.updated.date()}</td>
                <td class="minor"><Badge text=row.level.label() /></td>
            </tr>
        }
        .into_any()
    };
    paged_table(&["Name", "Owner", "Changed", "Your access"], nodes, "result", row)
}

/// Nodes with the reason for the viewer's level on each.
pub fn reasons(place: &Place, nodes: Page<NodeRow>) -> Option<AnyView> {
    let row = |row: NodeRow| {
        let kind = row.node.kind.label().to_owned();
        view! { <tr><td>{title(&place.slug, row.node, kind)}</td> <td><Badge text=row.level.label() /></td> <td>{row.why}</td></tr> }.into_any()
    };
    paged_table(&["Name", "Level", "Why"], nodes, "place", row)
}
