//! Naming nodes to an actor, and finding the one that they name, in the present tree or in an earlier one.

use std::sync::Arc;

use uuid::Uuid;
use wardroom_domain::{NodeId, Problem, access::Action, privileges::Privilege, sharing::NodeFacts, text};

use crate::{
    Actor, Result,
    kernel::{
        access::{self, NodePath, Nodes, SharesOf},
        index::{Index, Slot, Tree},
        tenant::Tenant,
        visibility,
    },
    storage::names,
};

/// Before a key that is also a name.
const KEY_PREFIX: &str = "key:";
const OFFERED: usize = 8;

/// What an actor may be told of. That is judged now, whichever moment they ask about.
pub(crate) struct Sight<'a> {
    actor: &'a Actor,
    present: Arc<Index>,
}

struct Meaning {
    id: Uuid,
    key: String,
    words: String,
}

impl<'a> Sight<'a> {
    pub async fn of(actor: &'a Actor) -> Result<Self> {
        Ok(Self { actor, present: actor.index().await? })
    }

    /// A node that has been deleted is known only to those who manage all teamspaces.
    pub fn sees(&self, node: Uuid) -> bool {
        let tree = &self.present.tree;
        match tree.live_with_id(node) {
            Some(node) => self.actor.may(Action::View, &tree.path(node, visibility::own_shares(self.actor))),
            None => self.actor.may(Privilege::ManageTeamspaces, &[]),
        }
    }

    /// The node's path, without the names that the actor may not see.
    pub fn facts(&self, tree: &Tree, node: Slot, whose: SharesOf<'_>) -> Vec<NodeFacts> {
        let mut facts = tree.path(node, whose);
        let hidden: Vec<usize> = (0..facts.len()).filter(|&depth| !self.sees(facts[depth].id.0)).collect();
        access::hide_names(&mut facts, &hidden);
        facts
    }

    /// `the board Finance / Budget`, as far as the actor can see that.
    pub fn place(&self, tree: &Tree, node: Slot) -> String {
        let is_seen = |slot| tree.nodes.get(slot).is_some_and(|node| self.sees(node.id));
        match tree.nodes.get(node) {
            Some(row) if tree.upwards(node).all(is_seen) => format!("the {} {}", row.kind, tree.place(node)),
            Some(row) if is_seen(node) => format!("the {} {}", row.kind, row.name),
            _ => "a place that you cannot see".to_owned(),
        }
    }

    /// The one node that `typed` names, in `then` or now: by its name, its key or its id.
    pub async fn choose(&self, then: Option<&Tenant>, field: &str, typed: &str) -> Result<Uuid> {
        let typed = text::search(field, typed)?;
        let mut meant = self.meanings(Nodes::live(self.actor).await?, typed.trim());
        if let Some(then) = then {
            let mut earlier = self.meanings(Nodes::live(then).await?, typed.trim());
            earlier.retain(|old| meant.iter().all(|known| (known.id, &known.words) != (old.id, &old.words)));
            meant.retain(|known| earlier.iter().all(|old| old.id != known.id));
            earlier.iter_mut().for_each(|old| old.words += ", as it was called then");
            meant.extend(earlier);
        }
        // Over time, a key can be that of several nodes.
        let offer = |one: &Meaning| match then.is_some() {
            true => format!("{} for {}", one.id, one.words),
            false => format!("{KEY_PREFIX}{} for {}", one.key, one.words),
        };
        let message = match &meant[..] {
            [] => format!("You can see no teamspace, folder or board {}.", text::quoted(typed.trim())),
            [only] => return Ok(only.id),
            _ => format!(
                "Several have that name. Which do you mean? Enter {}.",
                Vec::from_iter(meant.iter().map(offer)).join("; or ")
            ),
        };
        Err(Problem::invalid(field, message).into())
    }

    /// What a form sends to choose this node of the present: its key, if that means nothing else.
    pub async fn handle(&self, key: &str) -> Result<String> {
        let is_plain = self.meanings(Nodes::live(self.actor).await?, key).len() == 1;
        Ok(if is_plain { key.to_owned() } else { format!("{KEY_PREFIX}{key}") })
    }

    fn meanings(&self, live: Nodes, typed: &str) -> Vec<Meaning> {
        let index = live.index.clone();
        let tree = &index.tree;
        let by_id = typed.parse().ok().and_then(|id| tree.live_with_id(id));
        let by_prefix = typed.strip_prefix(KEY_PREFIX).and_then(|key| tree.live_with_key(key));
        let meaning = |slot: Slot| {
            let node = tree.nodes.get(slot).filter(|node| self.sees(node.id))?;
            Some(Meaning { id: node.id, key: node.key.to_string(), words: self.place(tree, slot) })
        };
        if let Some(exact) = by_id.or(by_prefix).and_then(meaning) {
            return vec![exact];
        }
        let mut named = live.named(&names::searchable(typed));
        named.slots.extend(tree.live_with_key(typed));
        named.sorted().filter_map(|(slot, _)| meaning(slot)).take(OFFERED).collect()
    }
}

/// The one visible node that `typed` names.
pub(crate) async fn choose_node(actor: &Actor, field: &str, typed: &str) -> Result<NodePath> {
    visibility::visible_node(actor, NodeId(Sight::of(actor).await?.choose(None, field, typed).await?)).await
}
