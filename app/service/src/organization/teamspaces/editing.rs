//! Creating and editing nodes, and setting a teamspace's guidelines.

use serde_json::json;
use wardroom_domain::{
    NodeId,
    access::{Action, access_ends},
    privileges::Privilege,
    sharing::{Grantee, Level, NodeKind, Share},
    teamspaces::{Enforcement, Guidelines, NodeRef},
    text,
};

use super::{guidelines, new_node};
use crate::{
    Actor, Result,
    kernel::{
        access,
        audit::{Event, EventKind},
        transaction::Transaction,
        visibility,
    },
    storage::{
        crypto,
        names::{self, key_from_name},
        tables::node,
    },
};

/// Creates a teamspace, or a folder or board in `parent`. The actor owns it.
pub async fn create(
    actor: &Actor,
    kind: NodeKind,
    parent: Option<NodeId>,
    name: &str,
    description: &str,
) -> Result<NodeRef> {
    let (tx, (above, rules)) = Transaction::begin_if(actor, async |actor| {
        let (above, rules) = match parent {
            Some(parent) => {
                let parent = visibility::node_for(actor, parent, |_| Action::create(kind)).await?;
                (parent.kinds(), guidelines(actor, &parent).await?)
            }
            None => actor.require(Privilege::ManageTeamspaces).await.map(|()| Default::default())?,
        };
        Ok((above, rules))
    })
    .await?;
    kind.check_place(&above)?;

    let (name, description) = checked_text(&rules, name, description)?;
    let readable = key_from_name(&name, kind.key());
    let key = || crypto::random_token().map(|random| format!("{readable}-{}", &random[..6]));
    // Adding a suffix only when the key is taken would reveal a node that the creator cannot see.
    let first = if tx.may(Privilege::ManageTeamspaces, &[]) { readable.clone() } else { key()? };
    let mut row = node::Model {
        description,
        parent_id: parent.map(|parent| parent.0),
        ..new_node(&tx, kind, first, name, tx.member.id)
    };
    while !tx.locked().insert_node(&row).await? {
        row.key = key()?;
    }
    if kind == NodeKind::Teamspace {
        make_creator_admin(&tx, NodeId(row.id)).await?;
    }
    tx.commit(
        Event::new(
            EventKind::NodeCreated { node: NodeId(row.id) },
            format!("Created the {kind} {}", row.name),
        )
        .after(json!({ "key": row.key })),
    )
    .await?;
    Ok(NodeRef { id: NodeId(row.id), kind, name: row.name })
}

/// Like any share, the creator's lasts no longer than the access of whoever gave it.
async fn make_creator_admin(tx: &Transaction, teamspace: NodeId) -> Result<()> {
    let path = visibility::visible_node(tx, teamspace).await?;
    let ends = access_ends(&tx.subject, &path.facts, Level::Admin, tx.now);
    let share = Share { grantee: Grantee::Member(tx.member_id()), level: Level::Admin, ends };
    tx.locked().insert_shares(&[access::new_share(tx, teamspace.0, share)]).await
}

pub async fn update(actor: &Actor, id: NodeId, name: &str, description: &str) -> Result<NodeRef> {
    let (tx, path) = Transaction::begin_on_node(actor, id, Action::edit).await?;
    let name = tx.shown.merge("name", name, &path.row.name)?;
    let description = tx.shown.merge("description", description, &path.row.description)?;
    let (name, description) = checked_text(&guidelines(&tx, &path).await?, name, description)?;
    let event = Event::new(EventKind::NodeChanged { node: id }, format!("Edited {}", path.in_words()))
        .before(json!({ "name": path.row.name, "description": path.row.description }))
        .after(json!({ "name": name, "description": description }));
    let (search_text, sort_key) = (names::searchable(&name), names::sort_key(&name));
    let row = node::Model { search_text, sort_key, name: name.clone(), description, ..path.row.clone() };
    if row != path.row {
        tx.locked().save_node(row).await?;
    }
    tx.commit(event).await?;
    Ok(NodeRef { name, ..path.reference() })
}

/// Forbidden words apply to what is written or moved in from now on. Existing content stays.
pub async fn set_guidelines(
    actor: &Actor,
    teamspace: NodeId,
    text: &str,
    forbidden_words: &str,
    enforcement: Enforcement,
) -> Result<()> {
    let (tx, path) = Transaction::begin_on_node(actor, teamspace, |_| Action::TeamspaceEdit).await?;
    let (shown, before) = (&tx.shown, path.row.read_guidelines());
    let (Enforcement { only_admins_share, approval_required }, was) = (enforcement, before.enforcement);
    let after = Guidelines::parse(
        shown.merge("text", text, &before.text)?,
        shown.merge("forbidden_words", forbidden_words, &before.forbidden_words.join(", "))?,
        Enforcement {
            only_admins_share: shown.merge_tick(
                "only_admins_share",
                only_admins_share,
                was.only_admins_share,
            ),
            approval_required: shown.merge_tick(
                "approval_required",
                approval_required,
                was.approval_required,
            ),
        },
    )?;
    let event = Event::new(
        EventKind::GuidelinesChanged { node: teamspace },
        format!("Changed the guidelines of {}", path.in_words()),
    );
    let event = event.before(json!(before)).after(json!(after));
    tx.locked().save_node(path.row.with_guidelines(after)).await?;
    tx.commit(event).await
}

fn checked_text(rules: &Guidelines, name: &str, description: &str) -> Result<(String, String)> {
    let (name, description) = (text::name("name", name)?, text::description("description", description)?);
    rules.check("name", &name)?;
    rules.check("description", &description)?;
    Ok((name, description))
}
