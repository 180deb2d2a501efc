//! Members' rights before and after a transaction. Judging the outcome rather than the steps makes one guard, and one
//! preview, serve for assignments, groups, role edits and imports alike.

use std::collections::{BTreeMap, HashMap};

use sha2::{Digest, Sha256};
use uuid::Uuid;
use wardroom_domain::{
    access::{Action, Subject},
    guards,
    impact::{self, Difference, Effect},
};

use super::{Author, Transaction};
use crate::{
    Actor, Result,
    kernel::{
        access::{self, FullPath},
        tenant::Tenant,
    },
    storage::tables::{member, node},
};

#[derive(Default)]
pub(super) struct Watch {
    members: BTreeMap<Uuid, Watched>,
    nodes: BTreeMap<Uuid, FullPath>,
    /// The transaction must not raise the actor's own access to the watched nodes.
    guards_own_access: bool,
}

struct Watched {
    name: String,
    before: Subject,
    /// The transaction changes this member directly, rather than perhaps affecting them through a role or a group.
    targeted: bool,
}

impl<A: Author> Transaction<A> {
    /// Records these members' current rights, for the guards and the preview. Call it before a write that may affect
    /// them indirectly, such as one to a node or its shares.
    pub async fn watch_members(&mut self, members: &[member::Model]) -> Result<()> {
        self.note_members(members, false).await
    }

    /// Records these nodes' current shares. Call it before a write that may alter the watched members' levels on
    /// them.
    pub async fn watch_nodes(&mut self, ids: Vec<Uuid>) -> Result<()> {
        for path in paths(self.tenant(), ids).await? {
            self.watch.nodes.entry(path.row.id).or_insert(path);
        }
        Ok(())
    }

    /// Like [`Self::watch_nodes`], and also refuses the commit if it raises the actor's own access to a watched node.
    pub async fn guard_nodes(&mut self, ids: Vec<Uuid>) -> Result<()> {
        self.watch.guards_own_access = true;
        self.watch_nodes(ids).await
    }

    pub(super) async fn note_members(&mut self, members: &[member::Model], targeted: bool) -> Result<()> {
        for (member, before) in members.iter().zip(access::subjects_of(self.tenant(), members).await?) {
            let first_seen = Watched { name: member.name.clone(), before, targeted };
            self.watch.members.entry(member.id).or_insert(first_seen).targeted |= targeted;
        }
        Ok(())
    }
}

/// Includes nodes in the trash, because restoring one brings its shares back.
async fn paths(tenant: &Tenant, ids: Vec<Uuid>) -> Result<Vec<FullPath>> {
    access::load_full_paths(tenant, tenant.find_among(node::Entity, node::Column::Id, ids).await?).await
}

/// The watched members and nodes, with their state after the writes. Deleted ones are missing from the maps.
pub(super) struct Outcome<'a> {
    watch: &'a Watch,
    members: HashMap<Uuid, Subject>,
    nodes: HashMap<Uuid, FullPath>,
}

impl Watch {
    pub(super) async fn outcome(&self, tenant: &Tenant) -> Result<Outcome<'_>> {
        let (member_ids, node_ids): (Vec<Uuid>, Vec<Uuid>) =
            (self.members.keys().copied().collect(), self.nodes.keys().copied().collect());
        let members = tenant.find_among(member::Entity, member::Column::Id, member_ids).await?;
        Ok(Outcome {
            watch: self,
            members: access::subjects_of(tenant, &members)
                .await?
                .into_iter()
                .map(|subject| (subject.id.0, subject))
                .collect(),
            nodes: paths(tenant, node_ids).await?.into_iter().map(|path| (path.row.id, path)).collect(),
        })
    }
}

impl Outcome<'_> {
    pub(super) fn check(&self, actor: &Actor) -> Result<()> {
        for (id, watched) in &self.watch.members {
            let after = self.members.get(id);
            if watched.targeted || after.is_none_or(|after| watched.before.differs_from(after, actor.now)) {
                guards::may_change_member(&actor.subject, &watched.name, &watched.before, after, actor.now)?;
            }
        }
        if let (true, Some(now_is)) = (self.watch.guards_own_access, self.members.get(&actor.member.id)) {
            for (before, after) in
                self.watch.nodes.iter().filter_map(|(id, before)| Some((before, self.nodes.get(id)?)))
            {
                guards::keep_own_access((&actor.subject, &before.facts), (now_is, &after.facts), actor.now)?;
            }
        }
        Ok(())
    }

    /// The effects in words that `viewer` may read, and a digest that also covers those that the words leave out.
    pub(super) fn effects(&self, viewer: &Actor) -> (Vec<Effect>, String) {
        let place = |path: &FullPath| match viewer.may(Action::View, &path.facts) {
            true => path.in_words(),
            false => "a place that you cannot see".to_owned(),
        };
        let mut places: Vec<_> =
            self.watch.nodes.iter().map(|(id, before)| (before, self.nodes.get(id), place(before))).collect();
        places.sort_by_key(|(before, ..)| before.facts.len());
        let mut digest = Sha256::new();
        let differences = self.watch.members.iter().filter_map(|(id, watched)| {
            let now_is = self.members.get(id);
            let mut difference = impact::of_privileges(&watched.before, now_is, viewer.now);
            // A node is left out if it has the same difference as one of its ancestors.
            let mut above: HashMap<Uuid, Difference> = HashMap::new();
            for (before, after, place) in &places {
                let after = now_is.zip(after.map(|path| path.facts.as_slice()));
                let here = impact::of_level((&watched.before, &before.facts), after, viewer.now);
                if here.is_empty() {
                    continue;
                }
                if before.facts.iter().all(|node| above.get(&node.id.0) != Some(&here)) {
                    difference.add_at(&here, place);
                }
                above.insert(before.row.id, here);
            }
            if difference.is_empty() {
                return None;
            }
            digest.update(format!("{id}{difference:?}"));
            Some((watched.name.clone(), difference))
        });
        (Effect::group(differences), hex::encode(&digest.finalize()[..12]))
    }
}
