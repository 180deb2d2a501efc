use sea_orm::{ColumnTrait, QueryFilter, sea_query::Expr};
use serde_json::json;
use wardroom_domain::{
    NodeId,
    access::{Action, access_ends},
    privileges::Privilege,
    sharing::{Grantee, Level, NodeKind, Share},
    teamspaces::NodeRef,
    text,
};

use crate::{
    Actor, Result,
    audit::Event,
    change::Change,
    organizations::key_from_name,
    tables::{insert, insert_new, new_id, node, share},
    tokens,
};

/// Creates a teamspace, or a folder or board in `parent`. The actor owns it.
pub async fn create(
    actor: &Actor,
    kind: NodeKind,
    parent: Option<NodeId>,
    name: &str,
    description: &str,
) -> Result<NodeRef> {
    let change = actor.begin_unauthorized_change().await?;
    let above = match parent {
        Some(parent) => change.node_for(parent, |_| Action::create(kind)).await?.facts,
        None => change.require(Privilege::ManageTeamspaces).await.map(|()| Vec::new())?,
    };
    kind.check_place(&above.iter().map(|node| node.kind).collect::<Vec<_>>())?;

    let name = text::name("name", name)?;
    let readable = key_from_name(&name, kind.key());
    let mut row = node::Model {
        organization_id: change.id(),
        id: new_id(),
        key: readable.clone(),
        kind: kind.key().to_owned(),
        search_text: text::fold(&name),
        name,
        description: text::description("description", description)?,
        parent_id: parent.map(|parent| parent.0),
        owner_id: change.member.id,
        updated_at: change.now.0,
    };
    let unique = [node::Column::OrganizationId, node::Column::Key];
    while insert_new(&change.db, std::slice::from_ref(&row), &unique).await? == 0 {
        row.key = format!("{readable}-{}", &tokens::generate()?[..6]);
    }
    if kind == NodeKind::Teamspace {
        make_creator_admin(&change, NodeId(row.id)).await?;
    }
    let event = Event::new("node.created", format!("Created the {kind} {}", row.name));
    change
        .commit(event.after(json!({ "key": row.key, "parent": above.last().map(|parent| &parent.name) })))
        .await?;
    Ok(NodeRef { id: NodeId(row.id), kind, name: row.name })
}

/// Like any share, it lasts no longer than the access of whoever gave it.
async fn make_creator_admin(change: &Change, teamspace: NodeId) -> Result<()> {
    let path = change.visible_node(teamspace).await?;
    let ends = access_ends(&change.subject, &path.facts, Level::Admin, change.now);
    let share = Share { grantee: Grantee::Member(change.member_id()), level: Level::Admin, ends };
    insert(&change.db, &[share::Model::new(change, teamspace.0, share)]).await
}

pub async fn update(actor: &Actor, id: NodeId, name: &str, description: &str) -> Result<NodeRef> {
    let change = actor.begin_unauthorized_change().await?;
    let path = change.node_for(id, Action::edit).await?;
    let (name, description) = (text::name("name", name)?, text::description("description", description)?);
    (change.update(node::Entity).filter(node::Column::Id.eq(id.0)))
        .col_expr(node::Column::Name, Expr::val(&name))
        .col_expr(node::Column::SearchText, Expr::val(text::fold(&name)))
        .col_expr(node::Column::Description, Expr::val(&description))
        .col_expr(node::Column::UpdatedAt, Expr::val(change.now.0))
        .exec(&change.db)
        .await?;
    let event = Event::new("node.changed", format!("Edited {}", path.in_words()))
        .before(json!({ "name": path.row.name, "description": path.row.description }))
        .after(json!({ "name": name, "description": description }));
    change.commit(event).await?;
    Ok(NodeRef { name, ..path.reference() })
}

/// Deletes the node with all that is in it. Returns it, and its parent if the actor can see that.
pub async fn delete(actor: &Actor, id: NodeId) -> Result<(NodeRef, Option<NodeRef>)> {
    let change = actor.begin_unauthorized_change().await?;
    let path = change.node_for(id, Action::delete).await?;
    change.delete(node::Entity).filter(node::Column::Id.eq(id.0)).exec(&change.db).await?;
    let parent = change.trail(&path).pop();
    let event = Event::new("node.deleted", format!("Deleted {}", path.in_words()));
    change.commit(event.before(json!({ "key": path.row.key }))).await?;
    Ok((path.reference(), parent))
}
