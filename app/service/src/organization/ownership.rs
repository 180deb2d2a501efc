//! Giving a node another owner.

use serde_json::json;
use wardroom_domain::{
    MemberId, NodeId, Problem, access::decide_transfer, guards, members::Person, sharing::Candidate,
};

use crate::{
    Actor, Result,
    kernel::{
        access::{Members, NodePath, Nodes},
        audit::{Event, EventKind},
        load,
        transaction::Transaction,
        visibility,
    },
    organization::{
        heirs,
        picker::{self, Chosen, Wanted},
    },
    storage::tables::node,
};

pub async fn owner_candidates(actor: &Actor, id: NodeId, typed: &str) -> Result<Vec<Candidate>> {
    actor.check_not_impersonating()?;
    transferable(actor, id).await?;
    Ok(picker::search(actor, typed, Wanted::Members).await?.iter().map(Chosen::candidate).collect())
}

/// `who` is a name or an address. Ownership alone gives no access.
pub async fn transfer(actor: &Actor, id: NodeId, who: &str) -> Result<Person> {
    Ok(hand_over(actor, id, who, false).await?.0)
}

/// Like [`transfer`]. With `share`, a new owner who is not an Editor there is made one. Also returns a warning if they cannot
/// open it.
pub async fn hand_over(
    actor: &Actor,
    id: NodeId,
    who: &str,
    share: bool,
) -> Result<(Person, Option<String>)> {
    let (mut tx, path) = Transaction::begin_if(actor, async |actor| transferable(actor, id).await).await?;
    guards::may_make_owner(&tx.subject, &path.facts, tx.now)?;
    let chosen = picker::choose(&tx, "who", who, Wanted::Members).await?;
    let owner = chosen
        .member()
        .filter(|member| !member.is_suspended(tx.now))
        .ok_or_else(|| Problem::invalid("who", "Choose an active member."))?;

    tx.watch_members(&Members::all(&tx).await?.with_ids([path.row.owner_id, owner.id]));
    let nodes = Nodes::live(&tx).await?.with_ids([id.0]);
    tx.guard_nodes(&nodes);
    let (previous, mut shared, mut warning) =
        (load::member(&tx, MemberId(path.row.owner_id)).await?, None, None);
    if previous.id != owner.id {
        // First, while the actor still has what owning gives them.
        if share {
            (shared, warning) = heirs::share(&mut tx, owner, &nodes.slots).await?;
        }
        tx.locked().save_node(node::Model { owner_id: owner.id, ..path.row.clone() }).await?;
        warning = heirs::tell(&tx, owner, &nodes.slots, &previous).await?.or(warning);
    }
    let event = Event::new(
        EventKind::NodeTransferred { node: id, owner: MemberId(owner.id) },
        format!(
            "Made {} the owner of {}{}",
            owner.in_words(),
            path.in_words(),
            shared.map_or("", |_| ", and an Editor of it")
        ),
    );
    let event = event.about([previous.id]).before(json!({ "owner": previous.email }));
    tx.commit_once_confirmed(event.after(json!({ "owner": owner.email }))).await?;
    Ok((owner.person(), warning))
}

async fn transferable(actor: &Actor, id: NodeId) -> Result<NodePath> {
    let path = visibility::visible_node(actor, id).await?;
    visibility::require_allowed(actor, decide_transfer(&actor.subject, &path.facts, actor.now), &path)
        .await?;
    Ok(path)
}
