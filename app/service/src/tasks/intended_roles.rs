//! The role that an invitation intended, waiting for a user manager.

use sea_orm::{ColumnTrait, QueryFilter, QueryOrder, QuerySelect, sea_query::Expr};
use serde_json::json;
use wardroom_domain::{MemberId, Problem, access::Subject, guards, privileges::Privilege, tasks::Task};

use crate::{
    Actor, Result,
    audit::Event,
    members,
    tables::{matching, member},
};

/// The oldest so many are offered at a time: every page counts them for the sidebar.
const OFFERED: u64 = 100;

pub(super) async fn open(actor: &Actor, search: &str) -> Result<Vec<Task>> {
    if !actor.may(Privilege::ViewUserManagement, &[]) {
        return Ok(Vec::new());
    }
    let waiting =
        (actor.find(member::Entity).filter(member::Column::IntendedRole.is_in(actor.roles_to_hand_out())))
            .filter(matching(member::Column::SearchText, search)?)
            .order_by_asc(member::Column::JoinedAt)
            .limit(OFFERED);
    let members = waiting.all(&actor.db).await?;
    let task = |(member, subject): (&member::Model, &Subject)| {
        guards::may_touch_member(&actor.subject, subject, &member.name, actor.now).ok()?;
        let role = member.intended_role.as_deref()?;
        let gains = actor.book().privileges(role).without(&subject.assigned_privileges(actor.now));
        let gains = actor
            .book()
            .privilege_catalogue()
            .filter(|info| gains.contains_key(&info.key))
            .map(|info| info.label);
        Some(Task::IntendedRole {
            member: members::person(member),
            role: actor.book().reference(role),
            gains: gains.collect(),
        })
    };
    Ok(members.iter().zip(&actor.subjects(&members).await?).filter_map(task).collect())
}

/// Gives the role that the task showed, or dismisses the task. Returns what was done, in words.
pub async fn settle_intended_role(actor: &Actor, id: MemberId, role: &str, give: bool) -> Result<String> {
    let mut change = actor.begin_change(Privilege::ViewUserManagement).await?;
    let member = members::with_id(&change, id).await?;
    if member.intended_role.as_deref() != Some(role) {
        return Err(Problem::conflict("This task has been settled or has changed. Reload the page.").into());
    }
    guards::may_hand_out(&change.subject, change.book(), role, change.now)?;
    change.target_members(std::slice::from_ref(&member)).await?;
    let name = change.book().reference(role).name;
    let (kind, summary) = if give {
        members::assign(&change, &[id.0], role, None).await?;
        ("member.roles_changed", format!("Gave {} the intended role {name}", member.in_words()))
    } else {
        let dismissed =
            change.update(member::Entity).col_expr(member::Column::IntendedRole, Expr::val(None::<String>));
        dismissed.filter(member::Column::Id.eq(id.0)).exec(&change.db).await?;
        ("member.intention_dismissed", format!("Did not give {} the intended role {name}", member.in_words()))
    };
    change.commit(Event::new(kind, &summary).after(json!({ "role": role, "given": give }))).await?;
    Ok(summary)
}
