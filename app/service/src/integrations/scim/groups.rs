//! Groups as SCIM Group resources. A group's roles and shares are managed in Wardroom, not through SCIM.

use std::collections::{BTreeSet, HashMap};

use sea_orm::{ColumnTrait, QueryFilter};
use serde_json::{Value, json};
use uuid::Uuid;
use wardroom_domain::{GroupId, Problem, text};

use super::{
    Kind, PRIVILEGE,
    document::{Document, entries, text_of},
    matching::{self, Term},
};
use crate::{
    Actor, Error, Result,
    kernel::{
        access::Members,
        audit::{Event, EventKind},
        index::Member,
        load,
        tenant::Tenant,
        transaction::Transaction,
    },
    organization::{groups, memberships},
    storage::{
        names,
        tables::{group, member, scim_group, upsert},
    },
};

/// Returns the number of matching groups, and `take` of them after the first `skip`.
pub(super) async fn list(
    tenant: &Tenant,
    terms: &[Term],
    skip: u64,
    take: u64,
    with_members: bool,
) -> Result<(u64, Vec<Document>)> {
    let (about_members, others): (Vec<Term>, Vec<Term>) = terms
        .iter()
        .cloned()
        .partition(|term| term.path.first().is_some_and(|step| step.attribute.name == "members"));
    let index = tenant.index().await?;
    let groups = &index.people.groups;
    let mut found: Vec<&group::Model> =
        groups.after(groups.all(), None).map(|(_, group)| &group.row).collect();
    for (_, member) in about_members.iter().filter_map(Term::wanted_text) {
        let member = member
            .parse()
            .ok()
            .and_then(|id| index.people.members.with_id(id))
            .map(|member| index.subject(member));
        found.retain(|group| member.as_ref().is_some_and(|member| member.group(GroupId(group.id)).is_some()));
    }
    for (_, name) in
        others.iter().filter_map(Term::wanted_text).filter(|(attribute, _)| *attribute == "displayName")
    {
        let name = names::searchable(name);
        found.retain(|group| group.search_text == name);
    }
    for (_, id) in
        others.iter().filter_map(Term::wanted_text).filter(|(attribute, _)| *attribute == "externalId")
    {
        let written = tenant.find(scim_group::Entity).filter(scim_group::Column::ExternalId.eq(id));
        let written = written.all(&tenant.db).await?;
        found.retain(|group| written.iter().any(|row| row.group_id == group.id));
    }
    if !others.is_empty() {
        let mut candidates = resources(tenant, &found, false).await?.into_iter();
        found.retain(|_| candidates.next().is_some_and(|resource| matching::all_hold(&others, &resource)));
    }
    let total = found.len() as u64;
    let shown: Vec<_> = found.into_iter().skip(skip.min(total) as usize).take(take as usize).collect();
    Ok((total, resources(tenant, &shown, with_members).await?))
}

pub(super) async fn read(tenant: &Tenant, id: GroupId, with_members: bool) -> Result<Document> {
    let mut found = resources(tenant, &[&load::group(tenant, id).await?], with_members).await?;
    Ok(found.pop().ok_or_else(Problem::not_found)?)
}

async fn resources(tenant: &Tenant, groups: &[&group::Model], with_members: bool) -> Result<Vec<Document>> {
    let ids: Vec<Uuid> = groups.iter().map(|group| group.id).collect();
    let written = tenant.find_among(scim_group::Entity, scim_group::Column::GroupId, ids).await?;
    let written: HashMap<_, _> = written.iter().map(|row| (row.group_id, row)).collect();
    let all = Members::all(tenant).await?;
    let whole = |group: &&group::Model| {
        let row = written.get(&group.id);
        let external_id = row.and_then(|row| row.external_id.as_deref());
        let mut document = resource(tenant, group, external_id, row.map_or(0, |row| row.modified_at));
        if with_members {
            add_members(tenant, &mut document, &all.clone().in_group(group.id));
        }
        document
    };
    Ok(groups.iter().map(whole).collect())
}

fn resource(tenant: &Tenant, group: &group::Model, external_id: Option<&str>, modified: i64) -> Document {
    let mut document = Document::from_iter([("displayName".to_owned(), json!(group.name))]);
    document.extend(external_id.map(|id| ("externalId".to_owned(), json!(id))));
    let created = group.id.get_timestamp().map_or(0, |made| made.to_unix().0.cast_signed());
    Kind::Group.resource(tenant, group.id, document, created, modified)
}

fn add_members(tenant: &Tenant, resource: &mut Document, members: &Members) {
    let entry = |id: Uuid| json!({ "value": id, "$ref": Kind::User.location(tenant, id) });
    resource.insert("members".to_owned(), members.after(None).map(|member| entry(member.row.id)).collect());
}

pub(super) async fn create(actor: &Actor, wanted: Document) -> Result<Document> {
    let change = Change::between(&Document::new(), &wanted)?;
    let mut tx = Transaction::begin(actor, PRIVILEGE).await?;
    let group = groups::add(&tx, &free_name(&tx, &change.name, None).await?).await?;
    let (joined, _) = store(&mut tx, &group, &change).await?;
    let id = GroupId(group.id);
    let event =
        Event::new(EventKind::GroupCreated { group: id }, format!("Created the group {}", group.name));
    tx.commit(event.after(json!({ "key": group.key, "members": joined }))).await?;
    read(actor, id, true).await
}

/// What a request does to a group.
struct Change {
    name: String,
    external_id: Option<String>,
    joining: Vec<Uuid>,
    leaving: Vec<Uuid>,
}

impl Change {
    fn between(before: &Document, wanted: &Document) -> Result<Self, Problem> {
        let ids = |document| {
            let listed = entries(document, "members").filter_map(|entry| member_id(entry).transpose());
            listed.collect::<Result<BTreeSet<Uuid>, Problem>>()
        };
        let (had, has) = (ids(before)?, ids(wanted)?);
        Ok(Self {
            name: text::name("displayName", text_of(wanted, "displayName").unwrap_or_default())?,
            external_id: wanted.get("externalId").and_then(Value::as_str).map(str::to_owned),
            joining: has.difference(&had).copied().collect(),
            leaving: had.difference(&has).copied().collect(),
        })
    }
}

/// Whom an entry of `members` names. `None` for a value that is nobody's id.
pub(super) fn member_id(entry: &Document) -> Result<Option<Uuid>, Problem> {
    match text_of(entry, "value").or_else(|| text_of(entry, "$ref")?.rsplit('/').next()) {
        Some(id) if !id.contains('@') => Ok(id.trim().parse().ok()),
        _ => Err(Problem::invalid("invalidValue", "An entry of members needs a user’s id as its value.")),
    }
}

/// A group as an edit finds it.
struct Found {
    group: group::Model,
    external_id: Option<String>,
    members: Members,
}

impl Found {
    /// With `among`, only those of these members who are in the group.
    async fn load(tenant: &Tenant, id: GroupId, among: Option<&[Uuid]>) -> Result<Self> {
        let inside = Members::all(tenant).await?.in_group(id.0);
        let written = tenant.find_among(scim_group::Entity, scim_group::Column::GroupId, [id.0]).await?.pop();
        Ok(Self {
            group: load::group(tenant, id).await?,
            external_id: written.and_then(|row| row.external_id),
            members: among.into_iter().fold(inside, |all, ids| all.with_ids(ids.iter().copied())),
        })
    }

    fn is_like(&self, other: &Self) -> bool {
        let ids = |found: &Self| found.members.after(None).map(|member| member.row.id).collect::<Vec<_>>();
        (&self.group, &self.external_id) == (&other.group, &other.external_id) && ids(self) == ids(other)
    }

    fn change(
        &self,
        tenant: &Tenant,
        edited: impl Fn(&Document) -> Result<Document, Problem>,
    ) -> Result<Change> {
        let mut before = resource(tenant, &self.group, self.external_id.as_deref(), 0);
        // With what a path's condition may ask about.
        let entry = |member: &Member| {
            let member::Model { id, name, .. } = &member.row;
            json!({ "value": id, "$ref": Kind::User.location(tenant, *id), "display": name, "type": "User" })
        };
        before.insert("members".to_owned(), self.members.after(None).map(entry).collect());
        Ok(Change::between(&before, &edited(&before)?)?)
    }
}

/// If `edited` can affect only the members `among`, the others are not loaded. The change is worked out before the
/// lock, and again under it only if the group has changed meanwhile.
pub(super) async fn edit(
    actor: &Actor,
    id: GroupId,
    among: Option<&[Uuid]>,
    edited: impl Fn(&Document) -> Result<Document, Problem>,
) -> Result<()> {
    let seen = Found::load(actor, id, among).await?;
    let early = seen.change(actor, &edited);
    let mut tx = Transaction::begin(actor, PRIVILEGE).await?;
    let found = Found::load(&tx, id, among).await?;
    let change = if found.is_like(&seen) { early? } else { found.change(&tx, &edited)? };
    groups::manageable_roles(&tx, &found.group).await?;
    let name = free_name(&tx, &change.name, Some(&found.group)).await?;
    tx.rename_group(id.0, &name).await?;
    let (joined, left) = store(&mut tx, &found.group, &change).await?;
    let state = |name: &str, external_id, members| json!({ "name": name, "external_id": external_id, "members": members });
    let (was, is) =
        (state(&found.group.name, found.external_id, left), state(&name, change.external_id, joined));
    if was == is {
        return Ok(());
    }
    let event = Event::new(EventKind::GroupChanged { group: id }, format!("Changed the group {name}"));
    tx.commit(event.before(was).after(is)).await
}

/// Returns the addresses of the members who joined, and of those who left. Unknown member ids are ignored, because
/// directories send the ids of people who have just been deleted.
async fn store(
    tx: &mut Transaction,
    group: &group::Model,
    change: &Change,
) -> Result<(Vec<String>, Vec<String>)> {
    let all = Members::all(tx).await?;
    let [joining, leaving] =
        [&change.joining, &change.leaving].map(|ids| all.clone().with_ids(ids.iter().copied()));
    if change.joining.iter().any(|&id| all.index.people.groups.with_id(id).is_some()) {
        return Err(Problem::invalid(
            "invalidValue",
            "A group cannot be a member of a group. Send its users.",
        )
        .into());
    }
    let (joiners, leavers) = (tx.target_all(&joining), tx.target_all(&leaving));
    tx.allow_deferred_edits();
    memberships::join(tx, &joiners, group.id).await?;
    tx.remove_from_group(&leavers, group.id).await?;
    let row = scim_group::Model {
        organization_id: tx.id(),
        group_id: group.id,
        external_id: change.external_id.clone(),
        modified_at: tx.now.0,
    };
    upsert(tx.writer(), &[row]).await?;
    let addresses = |members: Members| members.after(None).map(|member| member.row.email.clone()).collect();
    Ok((addresses(joining), addresses(leaving)))
}

async fn free_name(tx: &Transaction, name: &str, own: Option<&group::Model>) -> Result<String> {
    groups::unused_name(tx, name, own).await.map_err(|error| match error {
        Error::Refused(problem) => problem.at("uniqueness").into(),
        failure => failure,
    })
}
