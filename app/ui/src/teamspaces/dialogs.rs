//! Creating, editing and deleting nodes.

use wardroom_domain::{
    NodeId,
    sharing::NodeKind,
    teamspaces::{NodeRef, NodeRow},
};

use crate::prelude::*;

#[server(endpoint = "teamspaces/create")]
async fn create_node(
    slug: String,
    kind: String,
    parent: Option<String>,
    name: String,
    #[server(default)] description: String,
) -> Result<Done, Failure> {
    let actor = actor(&slug).await?;
    let parent = parent.map(|parent| parent.parse()).transpose()?;
    let node =
        service::teamspaces::create(&actor, NodeKind::parse(&kind)?, parent, &name, &description).await?;
    Ok(Done::saying(format!("Created the {} {}.", node.kind, node.name))
        .then(paths::node(&slug, node.kind, node.id)))
}

#[server(endpoint = "teamspaces/update")]
async fn update_node(
    slug: String,
    node: String,
    name: String,
    #[server(default)] description: String,
) -> Result<Done, Failure> {
    let node = service::teamspaces::update(&*actor(&slug).await?, node.parse()?, &name, &description).await?;
    Ok(Done::saying(format!("Saved the {} {}.", node.kind, node.name)))
}

#[server(endpoint = "teamspaces/delete")]
async fn delete_node(slug: String, node: String) -> Result<Done, Failure> {
    let (node, parent) = service::teamspaces::delete(&*actor(&slug).await?, node.parse()?).await?;
    let next =
        parent.map_or_else(|| paths::teamspaces(&slug), |parent| paths::node(&slug, parent.kind, parent.id));
    Ok(Done::saying(format!("Deleted the {} {}.", node.kind, node.name)).then(next))
}

pub fn new_teamspace_dialog() -> AnyView {
    create(NodeKind::Teamspace, None)
}

pub fn create(kind: NodeKind, parent: Option<NodeId>) -> AnyView {
    view! {
        <Dialog id=format!("new-{kind}") title=format!("New {kind}") action=CreateNode::PATH>
            <Hidden name="kind" value=kind.key() />
            {parent.map(|parent| view! { <Hidden name="parent" value=parent.to_string() /> })}
            {fields(String::new(), String::new())}
            <DialogActions label=format!("Create {kind}") />
        </Dialog>
    }
    .into_any()
}

pub fn edit(row: &NodeRow) -> AnyView {
    let NodeRow { node, description, .. } = row.clone();
    view! {
        <Dialog id="edit" title=format!("Edit the {}", node.kind) action=UpdateNode::PATH>
            <Hidden name="node" value=node.id.to_string() />
            {fields(node.name, description)}
            <DialogActions label="Save" />
        </Dialog>
    }
    .into_any()
}

pub fn delete(node: &NodeRef) -> AnyView {
    let NodeRef { id, kind, name } = node.clone();
    let inside = if kind == NodeKind::Board { "" } else { ", with every folder and board in it," };
    view! {
        <Dialog id="delete" title=format!("Delete {name}?") action=DeleteNode::PATH>
            <Hidden name="node" value=id.to_string() />
            <p>{format!("The {kind}{inside} is deleted for everyone. This cannot be undone.")}</p>
            <DialogActions label=format!("Delete {kind}") tone=Tone::Danger />
        </Dialog>
    }
    .into_any()
}

fn fields(name: String, description: String) -> AnyView {
    view! {
        <Field name="name" label="Name" value=name />
        <TextArea name="description" label="Description" value=description hint="Optional." optional=true />
    }
    .into_any()
}
