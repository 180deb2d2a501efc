//! Members' rights before and after a change. Judging the outcome rather than the steps makes one
//! guard serve for assignments, groups, role edits and imports alike.

use std::collections::BTreeMap;

use uuid::Uuid;
use wardroom_domain::{access::Subject, guards};

use super::{Author, Change};
use crate::{Actor, Result, tables::member, tenant::Tenant};

#[derive(Default)]
pub(crate) struct Watch {
    members: BTreeMap<Uuid, Watched>,
}

struct Watched {
    name: String,
    before: Subject,
    /// The change is aimed at them, rather than perhaps reaching them through a role or a group.
    targeted: bool,
}

impl<A: Author> Change<A> {
    /// Call before changing these members, their roles or their groups.
    pub async fn target_members(&mut self, members: &[member::Model]) -> Result<()> {
        self.watch_members(members, true).await
    }

    /// Call before a change to a role or a group that may reach these members.
    pub async fn watch_members(&mut self, members: &[member::Model], targeted: bool) -> Result<()> {
        for (member, before) in members.iter().zip(self.tenant().subjects(members).await?) {
            let first_seen = Watched { name: member.name.clone(), before, targeted };
            self.watch.members.entry(member.id).or_insert(first_seen).targeted |= targeted;
        }
        Ok(())
    }
}

impl Watch {
    pub(super) async fn check(&self, tenant: &Tenant, actor: Option<&Actor>) -> Result<()> {
        let Some(actor) = actor else { return Ok(()) };
        let ids: Vec<Uuid> = self.members.keys().copied().collect();
        let remaining = tenant.find_among(member::Entity, member::Column::Id, ids).await?;
        let after: BTreeMap<Uuid, Subject> =
            tenant.subjects(&remaining).await?.into_iter().map(|subject| (subject.id.0, subject)).collect();

        for (id, watched) in &self.members {
            let after = after.get(id);
            if watched.targeted || after.is_none_or(|after| watched.before.differs_from(after, tenant.now)) {
                guards::may_change_member(&actor.subject, &watched.name, &watched.before, after, tenant.now)?;
            }
        }
        Ok(())
    }
}
