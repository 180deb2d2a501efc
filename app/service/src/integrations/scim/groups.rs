//! Groups as SCIM Group resources. A group's roles and shares are managed in Wardroom, not through SCIM.

use std::collections::{BTreeSet, HashMap};

use serde_json::{Value, json};
use uuid::Uuid;
use wardroom_domain::{GroupId, Problem, text};

use super::{
    Kind,
    document::{Document, entries, text_of},
    filter::{self, Term},
};
use crate::storage::names;
use crate::{
    Result,
    kernel::{
        access::Members,
        audit::{Event, EventKind},
        load,
        tenant::Tenant,
        transaction::Transaction,
    },
    organization::{groups, memberships},
    storage::tables::{group, member, scim_group, upsert},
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
    if !others.is_empty() {
        let mut candidates = resources(tenant, &found).await?.into_iter();
        found.retain(|_| candidates.next().is_some_and(|(_, resource)| filter::all_hold(&others, &resource)));
    }
    let total = found.len() as u64;
    let shown: Vec<_> = found.into_iter().skip(skip.min(total) as usize).take(take as usize).collect();
    let mut page = resources(tenant, &shown).await?;
    if with_members {
        add_members(tenant, &mut page, None).await?;
    }
    Ok((total, page.into_iter().map(|(_, resource)| resource).collect()))
}

pub(super) async fn read(tenant: &Tenant, id: GroupId, with_members: bool) -> Result<Document> {
    let mut found = resources(tenant, &[&load::group(tenant, id).await?]).await?;
    if with_members {
        add_members(tenant, &mut found, None).await?;
    }
    Ok(found.pop().ok_or_else(Problem::not_found)?.1)
}

async fn resources(tenant: &Tenant, groups: &[&group::Model]) -> Result<Vec<(Uuid, Document)>> {
    let ids: Vec<Uuid> = groups.iter().map(|group| group.id).collect();
    let written = tenant.find_among(scim_group::Entity, scim_group::Column::GroupId, ids).await?;
    let written: HashMap<_, _> = written.iter().map(|row| (row.group_id, row)).collect();
    let resource = |group: &group::Model| {
        let row = written.get(&group.id);
        let mut document = Document::from_iter([("displayName".to_owned(), json!(group.name))]);
        document.extend(
            row.and_then(|row| row.external_id.as_ref()).map(|id| ("externalId".to_owned(), json!(id))),
        );
        let created = group.id.get_timestamp().map_or(0, |made| made.to_unix().0.cast_signed());
        (
            group.id,
            Kind::Group.resource(tenant, group.id, document, created, row.map_or(0, |row| row.modified_at)),
        )
    };
    Ok(groups.iter().copied().map(resource).collect())
}

/// With `among`, only those of these members who are in the group.
async fn add_members(
    tenant: &Tenant,
    resources: &mut [(Uuid, Document)],
    among: Option<&[Uuid]>,
) -> Result<()> {
    let all =
        among.into_iter().fold(Members::all(tenant).await?, |all, ids| all.with_ids(ids.iter().copied()));
    for (group, resource) in resources {
        let entry = |id: Uuid| json!({ "value": id, "$ref": Kind::User.location(tenant, id) });
        let members = all.clone().in_group(*group).after(None).map(|member| entry(member.row.id)).collect();
        resource.insert("members".to_owned(), Value::Array(members));
    }
    Ok(())
}

pub(super) async fn create(mut tx: Transaction, wanted: Document) -> Result<Document> {
    let group = groups::add(&tx, &free_name(&tx, &wanted, None).await?).await?;
    let (joined, _) = store(&mut tx, &group, &Document::new(), &wanted).await?;
    let resource = read(&tx, GroupId(group.id), true).await?;
    let event = Event::new(
        EventKind::GroupCreated { group: GroupId(group.id) },
        format!("Created the group {}", group.name),
    );
    tx.commit(event.after(json!({ "key": group.key, "members": joined }))).await?;
    Ok(resource)
}

/// If `edited` can affect only the members `among`, the others are not loaded.
pub(super) async fn edit(
    mut tx: Transaction,
    id: GroupId,
    among: Option<&[Uuid]>,
    edited: impl FnOnce(&Document) -> Result<Document, Problem>,
) -> Result<()> {
    let group = load::group(&tx, id).await?;
    let mut found = resources(&tx, &[&group]).await?;
    add_members(&tx, &mut found, among).await?;
    let before = found.pop().ok_or_else(Problem::not_found)?.1;
    let wanted = edited(&before)?;
    groups::manageable_roles(&tx, &group).await?;
    let name = free_name(&tx, &wanted, Some(&group)).await?;
    tx.rename_group(group.id, &name).await?;
    let (joined, left) = store(&mut tx, &group, &before, &wanted).await?;
    let state = |name: &str, document: &Document, members| json!({ "name": name, "external_id": document.get("externalId"), "members": members });
    let (was, is) = (state(&group.name, &before, left), state(&name, &wanted, joined));
    if was == is {
        return Ok(());
    }
    tx.commit(
        Event::new(EventKind::GroupChanged { group: GroupId(group.id) }, format!("Changed the group {name}"))
            .before(was)
            .after(is),
    )
    .await
}

/// Returns the addresses of the members who joined, and of those who left. Unknown member ids are ignored, because
/// directories send the ids of people who have just been deleted.
async fn store(
    tx: &mut Transaction,
    group: &group::Model,
    before: &Document,
    wanted: &Document,
) -> Result<(Vec<String>, Vec<String>)> {
    let ids = |document| {
        entries(document, "members")
            .filter_map(|entry| text_of(entry, "value")?.parse().ok())
            .collect::<BTreeSet<Uuid>>()
    };
    let (had, has) = (ids(before), ids(wanted));
    let joining = tx.find_among(member::Entity, member::Column::Id, &has - &had).await?;
    let leaving = tx.find_among(member::Entity, member::Column::Id, &had - &has).await?;
    let targeted = tx.target_members(&[joining.as_slice(), &leaving].concat()).await?;
    let only_ids = |members: &[member::Model]| members.iter().map(|member| member.id).collect::<Vec<_>>();
    memberships::join(tx, &targeted.only(&only_ids(&joining))?, group.id).await?;
    tx.remove_from_group(&targeted.only(&only_ids(&leaving))?, group.id).await?;
    let row = scim_group::Model {
        organization_id: tx.id(),
        group_id: group.id,
        external_id: wanted.get("externalId").and_then(Value::as_str).map(str::to_owned),
        modified_at: tx.now.0,
    };
    upsert(tx.writer(), &[row]).await?;
    let addresses = |members: Vec<member::Model>| members.into_iter().map(|member| member.email).collect();
    Ok((addresses(joining), addresses(leaving)))
}

async fn free_name(tx: &Transaction, wanted: &Document, own: Option<&group::Model>) -> Result<String> {
    let name = text::name("displayName", text_of(wanted, "displayName").unwrap_or_default())?;
    groups::unused_name(tx, &name, own).await.map_err(|error| match error {
        crate::Error::Refused(problem) => problem.at("uniqueness").into(),
        failure => failure,
    })
}
