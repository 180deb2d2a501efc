//! Writing an organization out, sorted, so that two exports of the same state are the same bytes.

use std::collections::HashMap;

use uuid::Uuid;
use wardroom_domain::{
    Timestamp,
    sharing::{Level, NodeKind},
};

use super::{
    format::{FORMAT, File, Group, GuidelinesEntry, Member, Node, Organization, Share, write_book},
    records::{self, Records},
};
use crate::{
    Error, Result, Wardroom,
    kernel::tenant::Tenant,
    landscape::shapes,
    organization::memberships::Intention,
    storage::tables::{group, group_member, group_role, member, member_role, node, share},
};

/// The names that the file uses for members, groups and nodes. Their ids never coincide.
struct Names(HashMap<Uuid, String>);

impl Names {
    fn of(&self, id: Uuid) -> Result<String> {
        self.0.get(&id).cloned().ok_or_else(|| Error::failed(format!("{id} is referred to, but missing")))
    }

    fn of_optional(&self, id: Option<Uuid>) -> Result<Option<String>> {
        id.map(|id| self.of(id)).transpose()
    }
}

pub async fn export_as_operator(app: &Wardroom, slug: &str) -> Result<String> {
    let tenant = Tenant::as_operator(app, slug).await?.snapshot().await?;
    let members = tenant.find(member::Entity).all(&tenant.db).await?;
    let groups = tenant.find(group::Entity).all(&tenant.db).await?;
    let nodes = tenant.find(node::Entity).all(&tenant.db).await?;
    let names = Names(
        (members.iter().map(|row| (row.id, row.email.clone())))
            .chain(groups.iter().map(|row| (row.id, row.key.clone())))
            .chain(nodes.iter().map(|row| (row.id, row.key.clone())))
            .collect(),
    );

    let shares = tenant.find(share::Entity).all(&tenant.db).await?;
    let records = Records {
        digest: String::new(),
        unclaimed: members.iter().filter(|row| row.unclaimed).map(|row| row.id).collect(),
        intentions: members
            .iter()
            .filter(|row| !row.intention.is_empty())
            .map(|row| (row.id, Intention::of(row)))
            .collect(),
        created_at: Some(tenant.organization.created_at),
        activity: members.iter().map(|row| (row.id, (row.joined_at, row.last_active_at))).collect(),
        updated_at: nodes.iter().map(|row| (row.id, row.updated_at)).collect(),
        groups: groups.iter().map(|row| (row.key.clone(), row.id)).collect(),
        shares: records::share_keys(&shares).into_iter().zip(shares.iter().map(|row| row.id)).collect(),
        members: members.iter().map(|row| (row.email.clone(), row.id)).collect(),
        nodes: nodes.iter().map(|row| (row.key.clone(), row.id)).collect(),
        tables: records::read_tables(&tenant).await?,
    };
    let (privileges, roles, deleted_roles) = write_book(tenant.book());
    let row = tenant.organization.clone();
    let mut file = File {
        format: FORMAT,
        organization: Organization {
            slug: row.slug,
            name: row.name,
            plan: row.plan,
            strict_separation: row.strict_separation,
            require_second_factor: row.require_second_factor,
            description: row.description,
            contact: row.contact,
            require_sso: row.require_sso,
            limit_invitations: row.limit_invitations,
            starting_role: Some(row.starting_role).filter(|role| role != wardroom_domain::roles::EDITOR),
        },
        privileges,
        roles,
        deleted_roles,
        members: member_entries(&tenant, members).await?,
        groups: group_entries(&tenant, groups, &names).await?,
        nodes: nodes.into_iter().map(|row| node_entry(row, &names)).collect::<Result<_>>()?,
        shares: share_entries(shares, &names)?,
        shapes: shapes::load_book(&tenant).await?,
        records,
    };
    file.members.sort_by(|a, b| a.email.cmp(&b.email));
    file.groups.sort_by(|a, b| a.key.cmp(&b.key));
    file.nodes.sort_by(|a, b| a.key.cmp(&b.key));
    file.shares.sort_by(|a, b| {
        (&a.node, &a.member, &a.group, a.level).cmp(&(&b.node, &b.member, &b.group, b.level))
    });
    file.records.digest = file.digest()?;
    Ok(serde_json::to_string_pretty(&file)? + "\n")
}

async fn member_entries(tenant: &Tenant, rows: Vec<member::Model>) -> Result<Vec<Member>> {
    let entry = |row: member::Model| {
        let member::Model { id, email, name, suspended, ends_at, intended_role, .. } = row;
        (
            id,
            Member {
                email,
                name,
                roles: Vec::new(),
                role_expires: Default::default(),
                intended_role: intended_role.filter(|key| !key.is_empty()),
                suspended,
                expires: ends_at.map(|ends| Timestamp(ends).to_rfc3339()),
            },
        )
    };
    let mut entries: HashMap<Uuid, Member> = rows.into_iter().map(entry).collect();
    for row in tenant.find(member_role::Entity).all(&tenant.db).await? {
        entries.entry(row.member_id).and_modify(|entry| {
            entry
                .role_expires
                .extend(row.ends_at.map(|ends| (row.role_key.clone(), Timestamp(ends).to_rfc3339())));
            entry.roles.push(row.role_key);
            entry.roles.sort();
        });
    }
    Ok(entries.into_values().collect())
}

async fn group_entries(tenant: &Tenant, rows: Vec<group::Model>, names: &Names) -> Result<Vec<Group>> {
    let entry = |row: group::Model| {
        (row.id, Group { key: row.key, name: row.name, roles: Vec::new(), members: Vec::new() })
    };
    let mut entries: HashMap<Uuid, Group> = rows.into_iter().map(entry).collect();
    for row in tenant.find(group_role::Entity).all(&tenant.db).await? {
        entries.entry(row.group_id).and_modify(|entry| entry.roles.push(row.role_key));
    }
    for row in tenant.find(group_member::Entity).all(&tenant.db).await? {
        let email = names.of(row.member_id)?;
        entries.entry(row.group_id).and_modify(|entry| entry.members.push(email));
    }
    for entry in entries.values_mut() {
        entry.roles.sort();
        entry.members.sort();
    }
    Ok(entries.into_values().collect())
}

fn node_entry(row: node::Model, names: &Names) -> Result<Node> {
    Ok(Node {
        kind: NodeKind::parse(&row.kind)?,
        parent: names.of_optional(row.parent_id)?,
        owner: names.of(row.owner_id)?,
        guidelines: GuidelinesEntry::write(row.read_guidelines()),
        trashed: row
            .trashed_at
            .filter(|_| row.trash_root == Some(row.id))
            .map(|at| Timestamp(at).to_rfc3339()),
        key: row.key,
        name: row.name,
        description: row.description,
    })
}

fn share_entries(rows: Vec<share::Model>, names: &Names) -> Result<Vec<Share>> {
    let entry = |row: share::Model| {
        Ok(Share {
            node: names.of(row.node_id)?,
            member: names.of_optional(row.member_id)?,
            group: names.of_optional(row.group_id)?,
            level: Level::parse(&row.level)?,
            expires: row.ends_at.map(|ends| Timestamp(ends).to_rfc3339()),
        })
    };
    rows.into_iter().map(entry).collect()
}
