use sea_orm::{ColumnTrait, QueryFilter, sea_query::Expr};
use serde_json::json;
use wardroom_domain::{MemberId, Problem, members::Person, privileges::Privilege};

use super::{Chosen, Wanted, choose, person, with_id};
use crate::{
    Actor, Result,
    audit::Event,
    change::Change,
    tables::{count, member, node},
};

/// Ends a membership, with its roles, groups and shares. What the member owned passes to `heir`, a
/// name or an address. History keeps the member's name, and their account is untouched.
pub async fn remove(actor: &Actor, id: MemberId, heir: &str) -> Result<Person> {
    let mut change = actor.begin_change(Privilege::ViewUserManagement).await?;
    let leaver = with_id(&change, id).await?;
    change.target_members(std::slice::from_ref(&leaver)).await?;
    let roles: Vec<String> =
        change.subject(&leaver).await?.grants(change.now).map(|grant| grant.holding.role.clone()).collect();

    let heir = bequeath(&change, &leaver, heir).await?;
    change.delete(member::Entity).filter(member::Column::Id.eq(leaver.id)).exec(&change.db).await?;

    let event = Event::new("member.removed", format!("Removed {}", leaver.in_words()));
    change.commit(event.before(json!({ "roles": roles })).after(json!({ "heir": heir }))).await?;
    Ok(person(&leaver))
}

/// Returns the heir's address, if there was anything to pass on.
async fn bequeath(change: &Change, leaver: &member::Model, heir: &str) -> Result<Option<String>> {
    let owned = node::Column::OwnerId.eq(leaver.id);
    if count(&change.db, change.find(node::Entity).filter(owned.clone())).await? == 0 {
        return Ok(None);
    }
    let needed = || {
        Problem::invalid(
            "heir",
            format!("Choose another active member to take over what {} owns.", leaver.name),
        )
    };
    if heir.trim().is_empty() {
        return Err(needed().into());
    }
    let heir = match choose(change, "heir", heir, Wanted::Members).await? {
        Chosen::Member(heir) if heir.id != leaver.id && !heir.suspended => heir,
        _ => return Err(needed().into()),
    };
    change
        .update(node::Entity)
        .col_expr(node::Column::OwnerId, Expr::val(heir.id))
        .filter(owned)
        .exec(&change.db)
        .await?;
    Ok(Some(heir.email))
}
