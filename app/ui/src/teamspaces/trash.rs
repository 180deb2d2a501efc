use wardroom_domain::{
    paging::Page,
    sharing::NodeKind,
    teamspaces::{NodeRef, TRASH_DAYS, TrashRow},
};

use super::rows;
use crate::prelude::*;

#[server(endpoint = "teamspaces/delete")]
async fn delete_node(slug: String, node: String) -> Result<Done, Failure> {
    let (node, parent) = service::teamspaces::trash::delete(&*actor(&slug).await?, node.parse()?).await?;
    let next =
        parent.map_or_else(|| paths::teamspaces(&slug), |parent| paths::node(&slug, parent.kind, parent.id));
    Ok(Done::saying(format!("The {} {} is in the trash.", node.kind, node.name)).then(next))
}

#[server(endpoint = "trash/list", input = Json)]
async fn list_trash(slug: String, listing: Listing) -> Result<Page<TrashRow>, Failure> {
    Ok(service::teamspaces::trash::list(&*actor(&slug).await?, &listing).await?)
}

#[server(endpoint = "trash/restore")]
async fn restore_node(slug: String, node: String) -> Result<Done, Failure> {
    let node = service::teamspaces::trash::restore(&*actor(&slug).await?, node.parse()?).await?;
    Ok(Done::saying(format!("Restored the {} {}, with its shares.", node.kind, node.name))
        .then(paths::node(&slug, node.kind, node.id)))
}

#[server(endpoint = "trash/destroy")]
async fn destroy_node(slug: String, node: String) -> Result<Done, Failure> {
    let node = service::teamspaces::trash::destroy(&*actor(&slug).await?, node.parse()?).await?;
    Ok(Done::saying(format!("Deleted the {} {} for good.", node.kind, node.name)))
}

fn with_contents(kind: NodeKind) -> String {
    if kind == NodeKind::Board {
        "The board".to_owned()
    } else {
        format!("The {kind}, with every folder and board in it,")
    }
}

pub fn delete_dialog(node: &NodeRef) -> AnyView {
    let NodeRef { id, kind, name } = node.clone();
    view! {
        <Dialog id="delete" title=format!("Delete {name}?") action=DeleteNode::PATH>
            <Hidden name="node" value=id.to_string() />
            <p>
                {format!(
                    "{} is gone for everyone. It can be restored from the trash for {TRASH_DAYS} days.",
                    with_contents(kind),
                )}
            </p>
            <DialogActions label=format!("Delete {kind}") tone=Tone::Danger />
        </Dialog>
    }
    .into_any()
}

pub fn trash_page() -> AnyView {
    page(|url| list_trash(url.slug.clone(), url.listing()), trash)
}

fn trash(url: &PageUrl, rows: Page<TrashRow>) -> AnyView {
    let about = format!("What you may restore. After {TRASH_DAYS} days it is deleted for good.");
    let empty = || {
        view! {
            <Empty
                icon=icons::LuTrash2
                title="The trash is empty"
                advice="Deleted teamspaces, folders and boards wait here."
            />
        }
        .into_any()
    };
    view! {
        <PageHeader title="Trash" about trail=rows::trail(&url.slug, []) />
        <Search label="Search the trash" />
        <div class="card">
            {paged_table(&["Name", "Deleted", "Kept until", ""], rows, "result", row)
                .or_else(no_match)
                .unwrap_or_else(empty)}
        </div>
    }
    .into_any()
}

fn row(TrashRow { node, location, deleted, kept_until }: TrashRow) -> AnyView {
    let NodeRef { id, kind, name } = node;
    let (dialog, spoken) = (format!("destroy-{id}"), name.clone());
    view! {
        <tr>
            <td>
                {rows::title(
                    kind,
                    view! { <span class="name">{name.clone()}</span> }.into_any(),
                    rows::kind_and_location(kind, &location),
                )}
            </td>
            <td class="quiet minor">{clock::day(deleted)}</td>
            <td class="quiet">{clock::day(kept_until)}</td>
            <td class="row-actions">
                <div class="actions end">
                    <Form id=format!("restore-{id}") action=RestoreNode::PATH inline=true>
                        <Hidden name="node" value=id.to_string() />
                        <Submit label="Restore" tone=Tone::Plain label_for=spoken />
                    </Form>
                    <DialogButton opens=dialog.clone() label="Delete for good" label_for=name.clone() />
                </div>
                <Dialog id=dialog title=format!("Delete {name} for good?") action=DestroyNode::PATH>
                    <Hidden name="node" value=id.to_string() />
                    <p>{format!("{} is destroyed. This cannot be undone.", with_contents(kind))}</p>
                    <DialogActions label="Delete for good" tone=Tone::Danger />
                </Dialog>
            </td>
        </tr>
    }
    .into_any()
}
