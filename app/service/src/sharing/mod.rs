//! Giving, changing and taking away shares.

mod screen;

pub use screen::screen;
use sea_orm::{ColumnTrait, QueryFilter};
use serde_json::{Value, json};
use uuid::Uuid;
use wardroom_domain::{
    NodeId, Problem, ShareId, Timestamp,
    access::Action,
    guards,
    sharing::{Candidate, Grantee, Level, Share},
};

use crate::{
    Actor, Result,
    audit::Event,
    members::{self, Chosen, Wanted},
    tables::{group, insert, member, new_id, share},
    tenant::Tenant,
};

impl share::Model {
    pub(crate) fn new(tenant: &Tenant, node_id: Uuid, share: Share) -> Self {
        let (member_id, group_id) = match share.grantee {
            Grantee::Member(member) => (Some(member.0), None),
            Grantee::Group(group) => (None, Some(group.0)),
        };
        let (level, ends_at) = (share.level.key().to_owned(), share.ends.map(|ends| ends.0));
        Self { organization_id: tenant.id(), id: new_id(), node_id, member_id, group_id, level, ends_at }
    }

    fn snapshot(&self) -> Value {
        json!({ "level": self.level, "ends": self.ends_at.map(|ends| Timestamp(ends).to_rfc3339()) })
    }
}

/// Suggestions for someone who may share this node.
pub async fn candidates(actor: &Actor, node: NodeId, typed: &str) -> Result<Vec<Candidate>> {
    actor.node_for(node, Action::share).await?;
    Ok(members::search(actor, typed, Wanted::MembersAndGroups).await?.iter().map(Chosen::candidate).collect())
}

/// Gives `who` a level on the node, in place of any share that they had on it. `ends` is a date or empty.
pub async fn share(actor: &Actor, node: NodeId, who: &str, level: &str, ends: &str) -> Result<Candidate> {
    let change = actor.begin_unauthorized_change().await?;
    let path = change.node_for(node, Action::share).await?;
    let chosen = members::choose(&change, "who", who, Wanted::MembersAndGroups).await?;
    let ends = Timestamp::from_end_date("ends", ends, change.now)?;
    let mut given = Share { grantee: chosen.grantee(), level: Level::parse(level)?, ends };
    given.ends = guards::share_end(&change.subject, &path.facts, &given, change.now)?;

    let theirs = match given.grantee {
        Grantee::Member(member) => share::Column::MemberId.eq(member.0),
        Grantee::Group(group) => share::Column::GroupId.eq(group.0),
    };
    let earlier = change
        .find(share::Entity)
        .filter(share::Column::NodeId.eq(node.0))
        .filter(theirs)
        .one(&change.db)
        .await?;
    if let Some(earlier) = &earlier {
        change.delete(share::Entity).filter(share::Column::Id.eq(earlier.id)).exec(&change.db).await?;
    }
    let row = share::Model::new(&change, node.0, given);
    let summary = format!("Shared {} with {} as {}", path.in_words(), chosen.in_words(), given.level.label());
    let event = Event::new("share.given", summary)
        .before(earlier.map(|row| row.snapshot()).unwrap_or_default())
        .after(row.snapshot());
    insert(&change.db, &[row]).await?;
    change.commit(event).await?;
    Ok(chosen.candidate())
}

/// Takes a share away. Also returns whether the actor can still open the sharing screen.
pub async fn unshare(actor: &Actor, node: NodeId, id: ShareId) -> Result<(Candidate, bool)> {
    let change = actor.begin_unauthorized_change().await?;
    let path = change.node_for(node, Action::share).await?;
    let on_node = change.find(share::Entity).filter(share::Column::NodeId.eq(node.0));
    let row =
        on_node.filter(share::Column::Id.eq(id.0)).one(&change.db).await?.ok_or_else(Problem::not_found)?;
    let holder = grantees(&change, std::slice::from_ref(&row)).await?.pop().ok_or_else(Problem::not_found)?;
    change.delete(share::Entity).filter(share::Column::Id.eq(row.id)).exec(&change.db).await?;

    let still_shares = change.node_for(node, Action::share).await.is_ok();
    let event = Event::new(
        "share.removed",
        format!("Stopped sharing {} with {}", path.in_words(), holder.in_words()),
    );
    change.commit(event.before(row.snapshot())).await?;
    Ok((holder.candidate(), still_shares))
}

async fn grantees(tenant: &Tenant, shares: &[share::Model]) -> Result<Vec<Chosen>> {
    let member_ids: Vec<Uuid> = shares.iter().filter_map(|share| share.member_id).collect();
    let group_ids: Vec<Uuid> = shares.iter().filter_map(|share| share.group_id).collect();
    let members = tenant.find_among(member::Entity, member::Column::Id, member_ids).await?;
    let groups = tenant.find_among(group::Entity, group::Column::Id, group_ids).await?;
    Ok(members.into_iter().map(Chosen::Member).chain(groups.into_iter().map(Chosen::Group)).collect())
}
