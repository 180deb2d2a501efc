//! Giving a node another parent or another owner.

use wardroom_domain::{
    NodeId,
    sharing::{Candidate, NodeKind},
    teamspaces::{MovePage, NodeRef, NodeRow},
};

use super::rows;
use crate::prelude::*;

#[server(endpoint = "teamspaces/destinations", input = Json)]
async fn load_destinations(slug: String, node: String, listing: Listing) -> Result<MovePage, Failure> {
    Ok(service::teamspaces::destinations(&*actor(&slug).await?, node.parse()?, &listing).await?)
}

#[server(endpoint = "teamspaces/move")]
async fn move_node(slug: String, node: String, destination: String) -> Result<Done, Failure> {
    let (node, parent) =
        service::teamspaces::move_to(&*actor(&slug).await?, node.parse()?, destination.parse()?).await?;
    Ok(Done::saying(format!("Moved {} to {}.", node.name, parent.name)).then(paths::node(
        &slug,
        parent.kind,
        parent.id,
    )))
}

#[server(endpoint = "teamspaces/owner-candidates", input = Json)]
async fn find_owners(slug: String, node: String, typed: String) -> Result<Vec<Candidate>, Failure> {
    Ok(service::teamspaces::owner_candidates(&*actor(&slug).await?, node.parse()?, &typed).await?)
}

#[server(endpoint = "teamspaces/transfer")]
async fn transfer_node(
    slug: String,
    node: String,
    who: String,
    #[server(default)] share: bool,
) -> Result<Done, Failure> {
    let (owner, warning) =
        service::teamspaces::hand_over(&*actor(&slug).await?, node.parse()?, &who, share).await?;
    Ok(Done::saying(format!("{} is the owner now.", owner.name)).with_details(Vec::from_iter(warning)))
}

pub fn move_page() -> AnyView {
    page(|url| load_destinations(url.slug.clone(), url.id.clone(), url.listing()), destinations)
}

fn destinations(url: &PageUrl, MovePage { node, trail, destinations }: MovePage) -> AnyView {
    let (id, title) = (node.id, format!("Move {}", node.name));
    let about =
        "It takes on the shares of its new place, and keeps its own. You see who gains and who loses first.";
    let table = paged_table(&["Destination", ""], destinations, "place", |(to, obstacle)| {
        destination(url, id, to, obstacle)
    });
    view! {
        <PageHeader title about trail=rows::trail(&url.slug, trail.into_iter().chain([node])) />
        <Search label="Search teamspaces and folders" />
        <div class="card">{table.or_else(no_match)}</div>
    }
    .into_any()
}

fn destination(url: &PageUrl, node: NodeId, to: NodeRow, obstacle: Option<String>) -> AnyView {
    let (id, spoken) = (to.node.id, format!("to {}", to.node.name));
    let action = match obstacle {
        Some(obstacle) => view! { <span class="detail">{obstacle}</span> }.into_any(),
        None => view! {
            <Form id=format!("move-{id}") action=MoveNode::PATH inline=true>
                <Hidden name="node" value=node.to_string() />
                <Hidden name="destination" value=id.to_string() />
                <Submit label="Move" tone=Tone::Plain label_for=spoken />
            </Form>
        }
        .into_any(),
    };
    view! {
        <tr>
            <td>{rows::located(&url.slug, to.node, &to.location)}</td>
            <td class="verdict">{action}</td>
        </tr>
    }
    .into_any()
}

pub fn transfer_button(url: &PageUrl, node: &NodeRef) -> AnyView {
    let (slug, id) = (url.slug.clone(), node.id);
    let hint = match node.kind {
        NodeKind::Teamspace => "Owning a teamspace gives no access; its shares do.",
        NodeKind::Folder => "If they are an Editor of the folder, owning it makes them its Admin.",
        NodeKind::Board => "If they are an Editor of the board, owning it lets them delete it.",
    };
    view! {
        <div class="actions">
            <DialogButton opens="transfer" label="Transfer ownership" />
        </div>
        <Dialog id="transfer" title=format!("Transfer {}", node.name) action=TransferNode::PATH>
            <Hidden name="node" value=id.to_string() />
            <Picker
                name="who"
                label="New owner"
                hint
                find=move |typed| find_owners(slug.clone(), id.to_string(), typed)
            />
            <Check name="share" value="true">
                <span>"Make them an Editor of it"</span>
                <span class="detail">
                    "Unless they are one. Without a share, they cannot open what they own."
                </span>
            </Check>
            <DialogActions label="Transfer" />
        </Dialog>
    }
    .into_any()
}
