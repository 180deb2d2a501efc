//! Creating and editing nodes.

use wardroom_domain::{NodeId, sharing::NodeKind, teamspaces::NodeRow};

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

pub fn new_teamspace_dialog() -> AnyView {
    create(NodeKind::Teamspace, None)
}

pub fn create(kind: NodeKind, parent: Option<NodeId>) -> AnyView {
    view! {
        <Dialog
            id=format!("new-{kind}")
            title=format!("New {kind}")
            action=CreateNode::PATH
            linked=parent.is_none()
        >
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
        <Dialog id="edit" title=format!("Edit the {}", node.kind) action=UpdateNode::PATH edit=true>
            <Hidden name="node" value=node.id.to_string() />
            {fields(node.name, description)}
            <DialogActions label="Save" />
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
