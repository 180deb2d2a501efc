//! Giving members the roles that their `x_inpi_yd.*` roles in ServiceNow stand for.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::json;
use uuid::Uuid;
use wardroom_domain::{Problem, accounts::Email, privileges::Privilege, roles::canonical_key, text};

use super::{
    client::{Row, cell},
    connection,
    fault::Fault,
};
use crate::{
    Actor, Result,
    kernel::{
        access,
        audit::{Event, EventKind},
        transaction::Transaction,
    },
    organization::memberships,
    storage::tables::{insert, member, member_ids, servicenow_role},
};

const PREFIX: &str = "x_inpi_yd.";

/// Imports role assignments, under the usual guards and confirmation. Only roles that came from ServiceNow are ever
/// taken away, and only if ACLs hid nothing in the reply. Returns a summary and notes.
pub async fn take_roles(actor: &Actor) -> Result<(String, Vec<String>)> {
    actor.require(Privilege::ViewCommunicationChannels).await?;
    actor.require(Privilege::ViewUserManagement).await?;
    actor.check_not_impersonating()?;
    let instance = connection::required(actor).await?;
    instance.check_not_paused(actor.now)?;
    // This table has the roles that people inherit from groups and from other roles too.
    let columns = ["user", "user.email", "user.active", "role.name", "state"];
    let answer = instance
        .client(actor)?
        .list_all("sys_user_has_role", &format!("role.nameSTARTSWITH{PREFIX}"), &columns)
        .await;
    let (rows, is_whole) = instance.note_rate_limit(actor, answer.map_err(Fault::into_error)).await?;
    let is_whole = is_whole
        && rows.iter().all(|row| {
            ["user.email", "user.active", "role.name"].iter().all(|column| row.contains_key(*column))
        });
    let (held, mut notes) = by_address(&rows);
    if held.is_empty() {
        return Err(Problem::conflict(format!(
            "ServiceNow names nobody with an {PREFIX}* role, so nothing was changed. Can the integration account read sys_user_has_role and sys_user?"
        ))
        .into());
    }
    notes.extend((!is_whole).then(|| {
        "ACLs hide part of the answer, so no role was taken away, and some may not have been given."
            .to_owned()
    }));

    let mut tx = Transaction::begin(actor, Privilege::ViewUserManagement).await?;
    tx.require(Privilege::ViewCommunicationChannels).await?;
    let earlier = tx.find(servicenow_role::Entity).all(&tx.db).await?;
    let mut people = tx
        .find_among(member::Entity, member::Column::Email, held.keys().cloned().collect::<Vec<_>>())
        .await?;
    let strangers = (held.len() - people.len()) as u64;
    notes.extend((strangers > 0).then(|| {
        format!("ServiceNow also names {} without a membership here.", text::count(strangers, "user"))
    }));
    people.extend(
        tx.find_among(
            member::Entity,
            member::Column::Id,
            earlier.iter().map(|row| row.member_id).collect::<Vec<_>>(),
        )
        .await?,
    );
    people.sort_by_key(|member| member.id);
    people.dedup_by_key(|member| member.id);

    let earlier: BTreeSet<(Uuid, &str)> =
        earlier.iter().map(|row| (row.member_id, row.role_key.as_str())).collect();
    let (mut given, mut taken, mut touched) =
        (BTreeMap::<String, Vec<Uuid>>::new(), BTreeMap::<String, Vec<Uuid>>::new(), Vec::new());
    for (member, subject) in people.iter().zip(access::subjects_of(&tx, &people).await?) {
        let roles = match held.get(&member.email) {
            Some(None) => continue,
            Some(Some(roles)) => roles.clone(),
            None => BTreeSet::new(),
        };
        let gains: Vec<&str> = roles
            .iter()
            .copied()
            .filter(|role| tx.book().get(role).is_some() && !subject.is_assigned(role, tx.now))
            .collect();
        let had =
            earlier.range((member.id, "")..).take_while(|(id, _)| *id == member.id).map(|(_, role)| *role);
        let losses: Vec<&str> = had.filter(|role| is_whole && !roles.contains(role)).collect();
        touched.extend((gains.len() + losses.len() > 0).then(|| member.clone()));
        for (roles, list) in [(gains, &mut given), (losses, &mut taken)] {
            roles.into_iter().for_each(|role| list.entry(role.to_owned()).or_default().push(member.id));
        }
    }
    if touched.is_empty() {
        return Ok(("The roles are as ServiceNow has them.".to_owned(), notes));
    }
    let targeted = tx.target_members(&touched).await?;
    let before = memberships::assigned(&tx, &touched).await?;
    for (role, ids) in &taken {
        tx.unassign_role(&targeted.only(ids)?, role).await?;
    }
    for (role, ids) in &given {
        memberships::assign(&tx, &targeted.only(ids)?, role, None).await?;
        let mark = |&member_id: &Uuid| servicenow_role::Model {
            organization_id: tx.id(),
            member_id,
            role_key: role.clone(),
        };
        insert(tx.writer(), &ids.iter().map(mark).collect::<Vec<_>>()).await?;
    }
    let summary = format!("Took over the roles of {} from ServiceNow", memberships::in_words(&touched));
    let event = Event::new(EventKind::RolesChanged { members: member_ids(&touched) }, &summary)
        .before(before)
        .after(json!(memberships::assigned(&tx, &touched).await?));
    tx.commit_once_confirmed(event).await?;
    Ok((summary + ".", notes))
}

type Held<'a> = BTreeMap<String, Option<BTreeSet<&'a str>>>;

/// The roles held under each address, and notes. An address that several users share has `None`.
fn by_address(rows: &[Row]) -> (Held<'_>, Vec<String>) {
    let (mut held, mut users) = (Held::new(), BTreeMap::new());
    for row in rows {
        let (name, is_in_force) = (
            cell(row, "role.name"),
            matches!(cell(row, "state"), "" | "active") && cell(row, "user.active") == "true",
        );
        let Some(email) =
            Email::parse("email", cell(row, "user.email")).ok().filter(|_| name != canonical_key(name))
        else {
            continue;
        };
        let roles = held.entry(email.to_string()).or_insert_with(|| Some(BTreeSet::new()));
        if *users.entry(email.to_string()).or_insert(cell(row, "user")) != cell(row, "user") {
            *roles = None;
        }
        roles.iter_mut().for_each(|roles| roles.extend(is_in_force.then(|| canonical_key(name))));
    }
    let shared = held.iter().filter(|(_, roles)| roles.is_none()).take(20);
    let notes = shared
        .map(|(email, _)| {
            format!("Several users in ServiceNow have the address {email}, so it was left alone.")
        })
        .collect();
    (held, notes)
}
