//! Giving members roles.

use std::collections::BTreeMap;

use sea_orm::{ColumnTrait, QueryFilter, sea_query::Expr};
use serde_json::json;
use wardroom_domain::{MemberId, Timestamp, members::Person, privileges::Privilege};

use super::{person, with_id};
use crate::{
    Actor, Result,
    audit::Event,
    tables::{insert, member, member_role},
};

/// Replaces the roles assigned to a member. One that they keep also keeps its end time.
pub async fn set_roles(actor: &Actor, id: MemberId, roles: &[String]) -> Result<Person> {
    let mut change = actor.begin_change(Privilege::ViewUserManagement).await?;
    let member = with_id(&change, id).await?;
    let wanted = change.book().all_named("roles", roles)?;
    change.target_members(std::slice::from_ref(&member)).await?;

    let theirs = member_role::Column::MemberId.eq(member.id);
    let rows = change.find(member_role::Entity).filter(theirs.clone()).all(&change.db).await?;
    let in_force = rows.into_iter().filter(|row| change.now.is_before(row.ends_at.map(Timestamp)));
    let before: BTreeMap<String, Option<i64>> = in_force.map(|row| (row.role_key, row.ends_at)).collect();
    let assignment = |key: &String| member_role::Model {
        organization_id: change.id(),
        member_id: member.id,
        role_key: key.clone(),
        ends_at: before.get(key).copied().flatten(),
    };
    let after: Vec<member_role::Model> = wanted.iter().map(assignment).collect();
    change.delete(member_role::Entity).filter(theirs).exec(&change.db).await?;
    insert(&change.db, &after).await?;

    if member.intended_role.as_ref().is_some_and(|intended| wanted.contains(intended)) {
        let settled =
            change.update(member::Entity).col_expr(member::Column::IntendedRole, Expr::val(None::<String>));
        settled.filter(member::Column::Id.eq(member.id)).exec(&change.db).await?;
    }
    let event = Event::new("member.roles_changed", format!("Changed the roles of {}", member.in_words()));
    let held: Vec<&String> = before.keys().collect();
    change.commit(event.before(json!({ "roles": held })).after(json!({ "roles": wanted }))).await?;
    Ok(person(&member))
}
