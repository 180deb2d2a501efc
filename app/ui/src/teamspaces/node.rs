//! One teamspace, folder or board.

use wardroom_domain::{
    paging::Page,
    sharing::NodeKind,
    teamspaces::{NodePage, NodeRow},
};

use super::{dialogs, rows};
use crate::prelude::*;

#[server(endpoint = "teamspaces/node", input = Json)]
async fn load_node(slug: String, node: String, listing: Listing) -> Result<NodePage, Failure> {
    Ok(service::teamspaces::page(&*actor(&slug).await?, node.parse()?, &listing).await?)
}

pub fn node_page() -> AnyView {
    page(|place| load_node(place.slug.clone(), place.id.clone(), place.listing()), node)
}

fn node(place: &Place, page: NodePage) -> AnyView {
    let NodePage { row, trail, children, can_create, can_edit, can_share, can_delete } = page;
    let (id, kind) = (row.node.id, row.node.kind);
    let sharing = paths::sharing(&place.slug, kind, id);
    let dialogs = (
        can_edit.then(|| dialogs::edit(&row)),
        can_delete.then(|| dialogs::delete(&row.node)),
        can_create.then(|| [NodeKind::Folder, NodeKind::Board].map(|kind| dialogs::create(kind, Some(id)))),
    );
    let (title, about) = (row.node.name.clone(), row.description.clone());
    let body =
        if kind == NodeKind::Board { details(row) } else { contents(place, row, children, can_create) };
    view! {
        <PageHeader title about trail=rows::trail(&place.slug, trail)>
            {can_edit.then(|| view! { <DialogButton opens="edit" label="Edit" icon=icons::LuPencil /> })}
            {can_delete.then(|| view! { <DialogButton opens="delete" label="Delete" icon=icons::LuTrash2 /> })}
            {can_share.then(|| view! { <a class="button accent" href=sharing><Icon icon=icons::LuShare2 /> "Share"</a> })}
        </PageHeader>
        {body}
        {dialogs}
    }
    .into_any()
}

fn contents(place: &Place, row: NodeRow, children: Page<NodeRow>, can_create: bool) -> AnyView {
    let advice = if can_create {
        "Add a board, or a folder to keep boards in."
    } else {
        "Its editors can add folders and boards."
    };
    let empty = || {
        view! { <Empty icon=icons::LuFolder title=format!("This {} is empty", row.node.kind) advice /> }
            .into_any()
    };
    let table = rows::contents(place, children).or_else(no_match).unwrap_or_else(empty);
    let buttons = can_create.then(|| {
        view! {
            <DialogButton opens="new-folder" label="New folder" icon=icons::LuFolder />
            <DialogButton opens="new-board" label="New board" icon=icons::LuPresentation />
        }
    });
    view! {
        <div class="toolbar"><Search label="Search in here" /> <div class="actions">{buttons}</div></div>
        <div class="card">{table}</div>
        <p class="hint">{format!("Your access: {}", row.why)}</p>
    }
    .into_any()
}

fn details(row: NodeRow) -> AnyView {
    view! {
        <Card title="About this board">
            <dl class="facts">
                <dt>"Owner"</dt> <dd>{row.owner}</dd>
                <dt>"Changed"</dt> <dd>{row.updated.to_string()}</dd>
                <dt>"Your access"</dt> <dd><Badge text=row.level.label() tone=Tone::Accent /></dd>
                <dt>"Why"</dt> <dd>{row.why}</dd>
            </dl>
        </Card>
    }
    .into_any()
}
