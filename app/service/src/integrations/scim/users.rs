//! Members as SCIM User resources. For a member whom the directory has not written, the document is derived from
//! the membership.

use std::collections::{BTreeSet, HashMap};

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect, sea_query::LikeExpr};
use serde_json::{Value, json};
use uuid::Uuid;
use wardroom_domain::{MemberId, Problem, guards, text};

use super::{
    Kind,
    document::{Document, text_of},
    identity::{account_for, address, check_may_rename, check_user_name, user_name, written},
    matching::{self, Term},
    moving, settings,
};
use crate::{
    Actor, Result,
    kernel::{
        access::{self, Members},
        audit::{Event, EventKind},
        index::MemberOrder,
        load,
        tenant::Tenant,
        transaction::Transaction,
    },
    organization::{
        invitations,
        members::{self, Removal},
        memberships::{self, Intention, TimedRole},
    },
    storage::{
        connection::Writer,
        names::Search,
        tables::{BATCH, insert, like_pattern, member, readable, scim_address, scim_user, upsert},
    },
};

/// Returns the number of matching users, and `take` of them after the first `skip`.
pub(super) async fn list(
    tenant: &Tenant,
    terms: &[Term],
    skip: u64,
    take: u64,
) -> Result<(u64, Vec<Document>)> {
    let mut found = Members::all(tenant).await?;
    if terms.is_empty() {
        let page = found.index.people.members.slice(&found.slots, MemberOrder::Id, skip, take);
        let rows: Vec<_> = page.into_iter().map(|(_, member)| member.row.clone()).collect();
        return Ok((found.len(), resources(tenant, &rows).await?));
    }
    for wanted in terms.iter().filter_map(Term::wanted_text) {
        found = prefilter(tenant, found, wanted).await?;
    }
    let candidates: Vec<_> = found.after(None).map(|member| member.row.clone()).collect();
    let (mut total, mut page) = (0, Vec::new());
    for batch in candidates.chunks(BATCH) {
        for resource in resources(tenant, batch).await?.into_iter().filter(|it| matching::all_hold(terms, it))
        {
            total += 1;
            page.extend((total > skip && total - skip <= take).then_some(resource));
        }
    }
    Ok((total, page))
}

/// Narrows the members down to those who could have this text in this attribute.
async fn prefilter(tenant: &Tenant, members: Members, (attribute, wanted): (&str, &str)) -> Result<Members> {
    let (folded, people) = (text::fold(wanted), &members.index.people);
    let own = || {
        let found = [&wanted.to_lowercase(), &folded].map(|address| people.member_with_email(address));
        found.into_iter().flatten().map(|member| member.row.id)
    };
    let (mut ids, written): (Vec<Uuid>, _) = match attribute {
        "id" => return Ok(members.with_ids(wanted.parse().ok())),
        "userName" => (own().collect(), scim_user::Column::FoldedUserName.eq(&folded)),
        "externalId" => (Vec::new(), scim_user::Column::LookupId.eq(wanted)),
        // The `type` of an address in a derived document is in no search text.
        "emails" if !wanted.contains('@') => return Ok(members),
        "emails" => {
            let written = tenant.find(scim_address::Entity).filter(scim_address::Column::Address.eq(&folded));
            let written = written.all(&tenant.db).await?.into_iter().map(|row| row.member_id);
            return Ok(members.clone().with_ids(own().chain(written)));
        }
        _ => (
            members.clone().matching(&Search::of(wanted)).after(None).map(|member| member.row.id).collect(),
            scim_user::Column::SearchText.like(LikeExpr::new(like_pattern(&folded)).escape('!')),
        ),
    };
    let written =
        tenant.find(scim_user::Entity).select_only().column(scim_user::Column::MemberId).filter(written);
    ids.extend(written.into_tuple::<Uuid>().all(&tenant.db).await?);
    Ok(members.with_ids(ids))
}

pub(super) async fn read(tenant: &Tenant, id: MemberId) -> Result<Document> {
    Ok(resources(tenant, &[load::member(tenant, id).await?]).await?.pop().ok_or_else(Problem::not_found)?)
}

async fn resources(tenant: &Tenant, members: &[member::Model]) -> Result<Vec<Document>> {
    let ids: Vec<_> = members.iter().map(|member| member.id).collect();
    let written = tenant.find_among(scim_user::Entity, scim_user::Column::MemberId, ids).await?;
    let written: HashMap<_, _> = written.iter().map(|row| (row.member_id, row)).collect();
    let resource = |member: &member::Model| {
        let row = written.get(&member.id);
        let mut document: Document =
            match row.and_then(|row| readable("scim_users.document", member.id, &row.document)) {
                Some(document) => document,
                None => serde_json::from_value(default_document(member))?,
            };
        if document.contains_key("active") {
            document.insert("active".to_owned(), json!(!member.is_suspended(tenant.now)));
        }
        Ok(Kind::User.resource(
            tenant,
            member.id,
            document,
            member.joined_at,
            row.map_or(0, |row| row.modified_at),
        ))
    };
    members.iter().map(resource).collect()
}

fn default_document(member: &member::Model) -> Value {
    let (given, family) = member.name.rsplit_once(' ').unwrap_or((&member.name, &member.name));
    json!({
        "userName": member.email,
        "displayName": member.name,
        "name": { "givenName": given, "familyName": family },
        "emails": [{ "value": member.email, "type": "work", "primary": true }],
        "active": true,
    })
}

/// Creates a user. If a member has the address and is not linked to the directory yet, links that member instead.
pub(super) async fn create(mut tx: Transaction, mut wanted: Document) -> Result<Document> {
    check_user_name(&tx, &wanted).await?;
    let address = address(&wanted);
    let mut present = match &address {
        Some(address) => load::member_by_spelling(&tx, address).await?,
        None => None,
    };
    let mut gave_way = String::new();
    if let Some(holder) = present.clone()
        && written(&tx, holder.id).await?.is_some()
    {
        if !moving::make_way(&mut tx, &holder).await? {
            return Err(moving::taken(&holder).into());
        }
        (present, gave_way) = (None, format!("; the address was that of {}", holder.name));
    }
    let active = wanted
        .entry("active")
        .or_insert(json!(present.as_ref().is_none_or(|it| !it.is_suspended(tx.now))))
        .as_bool();
    let mut details = json!(wanted);
    let (member, event, vouched_names) = match present {
        Some(member) => {
            let vouched_names = check_may_rename(&tx, None, &read(&tx, MemberId(member.id)).await?, &wanted)?;
            let (kind, verb) = event_kind_and_verb(&tx, &member, active, "Took over");
            let event =
                Event::new(kind, format!("{verb} {}, now linked to the directory", member.in_words()));
            (member, event, vouched_names)
        }
        None => {
            let role = settings::starting_role(&tx, &tx.organization.starting_role)?;
            let account = account_for(&tx, address).await?;
            // The directory must not give more than a pending invitation does, if that is limited in role or in
            // time.
            let terms = invitations::terms_for(&tx, &account.email).await?.unwrap_or_default();
            let (lesser, waiting) = terms.roles(tx.book());
            let roles = if terms.limited { lesser } else { vec![TimedRole::permanent(&role)] };
            let (intended_role, intention) = Intention { roles: waiting, ..terms.intention }.columns()?;
            // The member starts suspended. `store` activates them, which checks for a free seat.
            let member = member::Model {
                imported: true,
                unclaimed: true,
                suspended: true,
                ends_at: terms.ends.map(|ends| ends.0),
                intended_role,
                intention,
                ..memberships::new_member(&tx, &account, &name(&wanted)?)
            };
            let targeted = tx.insert_member(&member).await?;
            for role in &roles {
                memberships::assign(&tx, &targeted, &role.key, role.ends).await?;
            }
            let roles: Vec<String> = roles.iter().map(|role| role.in_words(tx.book())).collect();
            let mut summary = format!(
                "Added {} as {}",
                member.in_words(),
                if roles.is_empty() {
                    "a member without a role".to_owned()
                } else {
                    text::list(&roles, "and")
                }
            );
            if let Some(got) = invitations::end_for_member(&tx, member.id, &member.email).await? {
                summary += &terms.ends.map(|ends| format!(", until {ends}")).unwrap_or_default();
                summary += ", which ends their invitation";
                details["invitation"] = got;
            }
            let event =
                Event::new(EventKind::MemberProvisioned { member: MemberId(member.id) }, summary + &gave_way);
            (member, event, None)
        }
    };
    let resource = store(&mut tx, member, &wanted, vouched_names).await?;
    tx.commit(event.after(details)).await?;
    Ok(resource)
}

pub(super) async fn edit(
    mut tx: Transaction,
    id: MemberId,
    edited: impl FnOnce(&Document) -> Result<Document, Problem>,
) -> Result<Document> {
    let (member, resource) = (load::member(&tx, id).await?, read(&tx, id).await?);
    let (before, wanted) = (super::document::read(Kind::User, &json!(resource))?, edited(&resource)?);
    if wanted == before {
        return Ok(resource);
    }
    let row = written(&tx, member.id).await?;
    let vouched_names = check_may_rename(&tx, row.as_ref(), &before, &wanted)?;
    // Only a changed user name is checked, so that an existing clash cannot block a deactivation.
    if user_name(&wanted) != user_name(&before) {
        check_user_name(&tx, &wanted).await?;
    }
    let (kind, verb) =
        event_kind_and_verb(&tx, &member, wanted.get("active").and_then(Value::as_bool), "Updated");
    let moved = moving::follow(&mut tx, member.clone(), (&before, row.is_some()), &wanted).await?;
    let summary = format!("{verb} {}{}", member.in_words(), moving::in_words(&member, &moved));
    let event = Event::new(kind, summary).before(json!(before)).after(json!(wanted));
    let resource = store(&mut tx, moved, &wanted, vouched_names).await?;
    tx.commit(event).await?;
    Ok(resource)
}

/// Whether the member's last day has passed. The directory cannot undo that, so `active` then has no effect.
fn has_ended(tenant: &Tenant, member: &member::Model) -> bool {
    member.ends_at.is_some_and(|ends| ends <= tenant.now.0)
}

fn event_kind_and_verb(
    tenant: &Tenant,
    member: &member::Model,
    active: Option<bool>,
    otherwise: &'static str,
) -> (EventKind, &'static str) {
    match active.filter(|_| !has_ended(tenant, member)) {
        Some(false) if !member.suspended => {
            (EventKind::MemberSuspended { members: vec![MemberId(member.id)] }, "Suspended")
        }
        Some(true) if member.suspended => {
            (EventKind::MemberRestored { members: vec![MemberId(member.id)] }, "Restored")
        }
        _ => (EventKind::MemberProvisioned { member: MemberId(member.id) }, otherwise),
    }
}

/// Removes the member. The nodes that they own pass to the longest-standing admin.
pub(super) async fn delete(actor: &Actor, id: MemberId) -> Result<()> {
    let heir = access::permanent_admins(actor).await?.into_iter().find(|admin| admin.id != id.0);
    guards::keep_an_admin(&access::subjects_of(actor, heir.as_slice()).await?)?;
    let heir = heir.map(|admin| admin.email).unwrap_or_default();
    members::remove(actor, id, Removal { heir: &heir, revoke_invitations: false }).await.map(drop)
}

async fn store(
    tx: &mut Transaction,
    member: member::Model,
    wanted: &Document,
    vouched_names: Option<String>,
) -> Result<Document> {
    let targeted = tx.target_member(&member).await?;
    tx.set_identity(&targeted, member.account_id, &name(wanted)?, &member.email).await?;
    invitations::end_for_member(tx, member.id, &member.email).await?;
    if let Some(active) = wanted.get("active").and_then(Value::as_bool).filter(|_| !has_ended(tx, &member)) {
        memberships::suspend(tx, &member, !active).await?;
    }
    let row = scim_user::Model {
        organization_id: tx.id(),
        member_id: member.id,
        folded_user_name: user_name(wanted),
        lookup_id: text_of(wanted, "externalId").map(str::to_owned),
        document: serde_json::to_string(wanted)?,
        search_text: text::fold(&texts(&json!(wanted)).join("\n")),
        modified_at: tx.now.0,
        vouched_names,
    };
    upsert(tx.writer(), std::slice::from_ref(&row)).await?;
    index_addresses(tx, tx.writer(), &[row]).await?;
    read(tx, MemberId(member.id)).await
}

/// Stores by which addresses these users are found, in place of what was stored.
pub(crate) async fn index_addresses(tenant: &Tenant, db: &Writer, users: &[scim_user::Model]) -> Result<()> {
    (scim_address::Entity::delete_many().filter(scim_address::Column::OrganizationId.eq(tenant.id())))
        .filter(scim_address::Column::MemberId.is_in(users.iter().map(|user| user.member_id)))
        .exec(db)
        .await?;
    let mut rows = Vec::new();
    for &scim_user::Model { organization_id, member_id, ref document, .. } in users {
        let document: Value = serde_json::from_str(document).unwrap_or_default();
        let addresses =
            texts(&document["emails"]).into_iter().filter(|text| text.contains('@')).map(text::fold);
        let distinct = addresses.collect::<BTreeSet<_>>().into_iter();
        rows.extend(distinct.map(|address| scim_address::Model { organization_id, member_id, address }));
    }
    insert(db, &rows).await
}

fn texts(value: &Value) -> Vec<&str> {
    match value {
        Value::Array(entries) => entries.iter().flat_map(texts).collect(),
        Value::Object(parts) => parts.values().flat_map(texts).collect(),
        other => Vec::from_iter(other.as_str()),
    }
}

fn name(document: &Document) -> Result<String, Problem> {
    let part = |name| document.get("name").and_then(Value::as_object).and_then(|parts| text_of(parts, name));
    let joined = [part("givenName"), part("familyName")].into_iter().flatten().collect::<Vec<_>>().join(" ");
    let choices = [
        text_of(document, "displayName"),
        part("formatted"),
        Some(joined.as_str()).filter(|it| !it.is_empty()),
        text_of(document, "userName"),
    ];
    text::name(
        "displayName",
        &text::sanitized(choices.into_iter().flatten().next().unwrap_or_default(), text::NAME_LIMIT, false),
    )
}
