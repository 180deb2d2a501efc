//! One teamspace or folder, or the details of a board.

use wardroom_domain::{
    paging::{Page, Position},
    sharing::{Level, NodeKind},
    teamspaces::{NodePage, NodeRow},
};

use super::{dialogs, guidelines, moving, rows, trash};
use crate::{
    prelude::*,
    tasks::{RequestTarget, request_button},
};

/// How many rows show behind a dialog.
const BEHIND: usize = 12;

#[server(endpoint = "teamspaces/node", input = Json)]
pub async fn load_node(slug: String, node: String, listing: Listing) -> Result<NodePage, Failure> {
    Ok(service::teamspaces::page(&*actor(&slug).await?, node.parse()?, &listing).await?)
}

pub fn node_page() -> AnyView {
    page(|url| load_node(url.slug.clone(), url.id.clone(), url.listing()), node)
}

fn node(url: &PageUrl, page: NodePage) -> AnyView {
    let NodePage {
        row,
        trail,
        children,
        guidelines,
        can_create,
        can_edit,
        can_share,
        can_delete,
        can_move,
        can_transfer,
        can_set_guidelines,
    } = page;
    let (id, kind) = (row.node.id, row.node.kind);
    let (sharing, moving) =
        (paths::sharing(&url.slug, kind, id), paths::section(&url.slug, &format!("move/{id}")));
    let dialogs = (
        can_edit.then(|| dialogs::edit(&row)),
        can_delete.then(|| trash::delete_dialog(&row.node)),
        can_create.then(|| [NodeKind::Folder, NodeKind::Board].map(|kind| dialogs::create(kind, Some(id)))),
    );
    let (title, about, itself) =
        (row.node.name.clone(), row.description.clone(), paths::node(&url.slug, kind, id));
    let request = (row.level == Level::Viewer)
        .then(|| request_button(RequestTarget::Editing(id.to_string()), Tone::Plain));
    view! {
        <PageHeader title about trail=rows::trail(&url.slug, trail)>
            {(kind == NodeKind::Board)
                .then(|| {
                    view! {
                        <a class="button" href=itself>
                            <Icon icon=icons::LuPresentation />
                            "Open the board"
                        </a>
                    }
                })}
            {request}
            {can_edit.then(|| view! { <DialogButton opens="edit" label="Edit" icon=icons::LuPencil /> })}
            {can_move
                .then(|| {
                    view! {
                        <a class="button" href=moving>
                            <Icon icon=icons::LuFolderInput />
                            "Move"
                        </a>
                    }
                })}
            {can_delete
                .then(|| view! { <DialogButton opens="delete" label="Delete" icon=icons::LuTrash2 /> })}
            {can_share
                .then(|| {
                    view! {
                        <a class="button accent" href=sharing>
                            <Icon icon=icons::LuShare2 />
                            "Share"
                        </a>
                    }
                })}
        </PageHeader>
        {(kind != NodeKind::Board).then(|| contents(url, kind, children, can_create))}
        {guidelines::card(id, guidelines, can_set_guidelines)}
        {details(url, row, can_transfer)}
        {dialogs}
    }
    .into_any()
}

/// What the node looks like, to stand behind a dialog. Nothing in it can be used.
pub fn backdrop(url: &PageUrl, NodePage { row, mut children, .. }: NodePage) -> AnyView {
    children.rows.truncate(BEHIND);
    children.position = Position { page: 1, total: children.rows.len() as u64 };
    let picture = paths::node(&url.slug, row.node.kind, row.node.id) + "/picture.svg";
    let content = match row.node.kind {
        NodeKind::Board => view! { <img src=picture alt="" /> }.into_any(),
        _ => rows::contents(&PageUrl { query: Vec::new(), ..url.clone() }, children).into_any(),
    };
    view! {
        <div class="backdrop stack" inert aria-hidden="true">
            <p class="figure">{row.node.name}</p>
            <div class="card">{content}</div>
        </div>
    }
    .into_any()
}

fn contents(url: &PageUrl, kind: NodeKind, children: Page<NodeRow>, can_create: bool) -> AnyView {
    let advice = if can_create {
        "Add a board, or a folder to keep boards in."
    } else {
        "Its editors can add folders and boards."
    };
    let empty =
        || view! { <Empty icon=icons::LuFolder title=format!("This {kind} is empty") advice /> }.into_any();
    let buttons = can_create.then(|| {
        view! {
            <DialogButton opens="new-folder" label="New folder" icon=icons::LuFolder />
            <DialogButton opens="new-board" label="New board" icon=icons::LuPresentation />
        }
    });
    view! {
        <div class="toolbar">
            <Search label="Search in here" />
            <div class="actions">{buttons}</div>
        </div>
        <div class="card">{rows::contents(url, children).or_else(no_match).unwrap_or_else(empty)}</div>
    }
    .into_any()
}

fn details(url: &PageUrl, row: NodeRow, can_transfer: bool) -> AnyView {
    let transfer = can_transfer.then(|| moving::transfer_button(url, &row.node));
    view! {
        <Card title=format!("About this {}", row.node.kind)>
            <dl class="facts">
                <dt>"Owner"</dt>
                <dd>{row.owner}</dd>
                <dt>"Changed"</dt>
                <dd>{clock::moment(row.updated)}</dd>
                <dt>"Your access"</dt>
                <dd>
                    <Badge text=row.level.label() tone=Tone::Accent />
                </dd>
                <dt>"Why"</dt>
                <dd>{row.why}</dd>
            </dl>
            {transfer}
        </Card>
    }
    .into_any()
}
