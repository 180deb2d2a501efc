//! Creating an organization from a file, whole or not at all and under the usual guards.

use std::collections::{BTreeSet, HashMap, HashSet};

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use serde_json::json;
use uuid::Uuid;
use wardroom_domain::{
    Problem,
    accounts::Email,
    organizations::check_slug,
    roles::{canonical_key, defaults},
    text,
};
use wardroom_domain::{Timestamp, roles::RoleBook};

use super::{
    format::{self, File, each, listed_twice, parse_time, read_book},
    import_nodes, records,
    steps::{Progress, Steps},
};
use crate::{
    Error, Result, Wardroom,
    integrations::sso,
    kernel::{
        actor::OPERATOR,
        audit::{Event, EventKind},
        index::history::{self, Signature},
        load,
        tenant::Tenant,
        transaction::steps::{Pace, STEP},
    },
    landscape::shapes,
    organization::{
        groups,
        memberships::{self, Intention},
        plans, reviews, settings,
    },
    overview::name_refresh,
    storage::{
        files::fault,
        tables::{account, group_member, group_role, insert, insert_new, member, member_role, organization},
    },
};

#[derive(Debug, PartialEq, Eq)]
pub struct Imported {
    pub slug: String,
    pub members: usize,
    /// The number of accounts created. They have no password yet.
    pub new_accounts: u64,
    /// The addresses of existing accounts that someone signed up for without confirming the address.
    pub unconfirmed: Vec<String>,
    pub nodes: usize,
    pub shares: usize,
}

/// The ids of what has been imported, by the names that the file uses.
#[derive(Default)]
pub(super) struct Known {
    members: HashMap<String, Uuid>,
    groups: HashMap<String, Uuid>,
}

impl Known {
    pub fn member(&self, email: &str) -> Result<Uuid, Problem> {
        let email = Email::parse("file", email)?;
        email
            .spellings()
            .find_map(|spelling| self.members.get(spelling))
            .copied()
            .ok_or_else(|| fault(format!("{email} is not among the members.")))
    }

    pub fn group(&self, key: &str) -> Result<Uuid, Problem> {
        self.groups
            .get(key)
            .copied()
            .ok_or_else(|| fault(format!("There is no group {}.", text::quoted(key))))
    }
}

/// Sends no mail, and leaves existing accounts as they are.
pub async fn import_as_operator(app: &Wardroom, bytes: &[u8]) -> Result<Imported> {
    import_with_progress_as_operator(app, bytes, |_, _, _| ()).await
}

/// [`import_as_operator`], for a file that takes a while.
pub async fn import_with_progress_as_operator(
    app: &Wardroom,
    bytes: &[u8],
    progress: Progress,
) -> Result<Imported> {
    let mut file: File = format::read(bytes)?;
    file.records.check(&file, app.now())?;
    let written = std::mem::take(&mut file.records.digest);
    let is_unaltered = !written.is_empty() && written == file.digest()?;
    let located = |problem: Problem| fault(format!("organization: {problem}"));
    check_slug("slug", &file.organization.slug)?;
    let name = text::name("name", &file.organization.name).map_err(located)?;
    let plan = app.settings().plans.named(&file.organization.plan)?.key.clone();
    let row = organization::Model {
        description: text::description("description", &file.organization.description).map_err(located)?,
        contact: settings::contact_address(&file.organization.contact).map_err(located)?,
        require_second_factor: file.organization.require_second_factor,
        require_sso: file.organization.require_sso,
        limit_invitations: file.organization.limit_invitations,
        starting_role: text::key(
            "starting_role",
            file.organization.starting_role.as_deref().unwrap_or(wardroom_domain::roles::EDITOR),
        )
        .map_err(located)?,
        strict_separation: file.organization.strict_separation,
        created_at: file.records.created_at.unwrap_or(app.now().0),
        ..organization::Model::new(file.organization.slug.clone(), name, plan, app.now())
    };
    let book = read_book(&file.privileges, &file.roles, &file.deleted_roles)?;

    file.shapes.check().map_err(|problem| fault(format!("shapes: {problem}")))?;
    let steps = Steps::reserve(app, row, progress).await?;
    let imported = write(&steps, file, book, is_unaltered).await;
    if imported.is_err() {
        steps.abandon().await;
    }
    imported
}

async fn write(steps: &Steps, mut file: File, book: RoleBook, is_unaltered: bool) -> Result<Imported> {
    let mut tx = steps.begin().await?;
    tx.store_roles(book).await?;
    shapes::store(&tx, file.shapes.clone()).await?;
    tx.commit_import_step().await?;

    let (tenant, mut known) = (steps.tenant().await?, Known::default());
    let (new_accounts, unconfirmed) = add_members(steps, &tenant, &file, &mut known).await?;
    add_groups(steps, &tenant, &file, &mut known).await?;
    import_nodes::add(steps, &tenant, &file, &known).await?;
    records::write_tables(&tenant, steps, std::mem::take(&mut file.records.tables)).await?;
    reviews::count_imported(&tenant, &steps.writer()).await?;
    name_refresh::refresh_organization(&tenant, &steps.writer()).await?;
    complete_history(steps).await?;

    let mut tx = steps.begin().await?;
    tx.edit_organization(|row| (row.closed_at, row.importing_until) = (None, None)).await?;
    tx.locked().note_imported_invitations()?;
    plans::check_seats(&tx).await?;
    if tx.organization.require_sso && sso::provider(&tx).await?.is_none() {
        return Err(fault("organization: require_sso needs the provider, which is in records.").into());
    }

    let (members, nodes, shares) = (file.members.len(), file.nodes.len(), file.shares.len());
    let event = Event::new(
        EventKind::OrganizationImported,
        format!("Imported the organization {}", tx.organization.name),
    );
    match is_unaltered {
        true => tx.commit_unrecorded().await?,
        false => {
            tx.commit(event.after(json!({ "members": members, "nodes": nodes, "shares": shares }))).await?
        }
    }
    Ok(Imported { slug: file.organization.slug, members, new_accounts, unconfirmed, nodes, shares })
}

/// A file without a history begins one. What was edited in a file is a change at the time of its import.
async fn complete_history(steps: &Steps) -> Result<()> {
    let tenant = steps.tenant().await?;
    let (signature, mut pace) = (Signature { author: OPERATOR, at: tenant.now }, Pace::new(&tenant.app));
    for row in history::missing_rows(&tenant.db, &*tenant.index().await?, signature).await? {
        insert(&steps.writer(), &[row]).await?;
        pace.rest().await;
    }
    Ok(())
}

/// Returns how many accounts were new, and the addresses of the unconfirmed ones.
async fn add_members(
    steps: &Steps,
    tenant: &Tenant,
    file: &File,
    known: &mut Known,
) -> Result<(u64, Vec<String>)> {
    let entries = &file.members;
    let emails = each("members", entries, |entry| Email::parse("email", &entry.email))?;
    let mut listed: HashMap<&Email, usize> = HashMap::new();
    emails.iter().for_each(|email| *listed.entry(email).or_default() += 1);
    let mut seen = HashSet::new();
    let mut wanted = each("members", &entries.iter().zip(&emails).collect::<Vec<_>>(), |(entry, email)| {
        let mut account =
            account::Model::new(email, &text::name("name", &entry.name)?, Timestamp(steps.began));
        // Two members whose addresses normalize to the same one stay separate, each with their own spelling.
        if listed[email] > 1 {
            account.email = email.spellings().next().unwrap_or_default().to_owned();
        }
        if seen.insert(account.email.clone()) { Ok(account) } else { Err(listed_twice(&account.email)) }
    })?;
    for (account, email) in wanted.iter_mut().zip(&emails).filter(|(_, email)| email.spellings().count() > 1)
    {
        if let Some(stored) =
            load::account_by_spelling(&tenant.db, email).await?.filter(|_| listed[email] == 1)
        {
            account.email = stored.email;
        }
    }
    let (mut new_accounts, mut accounts) = (0, HashMap::new());
    let mut pace = Pace::new(&tenant.app);
    for (done, batch) in wanted.chunks(STEP).enumerate() {
        (steps.progress)("accounts", done * STEP, wanted.len());
        new_accounts += insert_new(&steps.writer(), batch, &[account::Column::Email]).await?;
        let stored =
            account::Entity::find().filter(account::Column::Email.is_in(batch.iter().map(|row| &row.email)));
        accounts.extend(stored.all(&tenant.db).await?.into_iter().map(|row| (row.email.clone(), row)));
        pace.rest().await;
    }

    let mut assignments = Vec::new();
    let pairs: Vec<_> = entries.iter().zip(&wanted).collect();
    let members = each("members", &pairs, |(entry, wanted)| {
        let account = accounts.get(&wanted.email).ok_or_else(Problem::unavailable)?;
        let intended =
            entry.intended_role.as_deref().map(|key| tenant.book().named("roles", key)).transpose()?;
        let id = file.records.member(&entry.email);
        let (joined_at, last_active_at) =
            file.records.activity.get(&id).copied().unwrap_or((tenant.now.0, 0));
        let key = intended.map(|role| role.key.clone());
        let whole =
            file.records.intentions.get(&id).filter(|intention| intention.first_role() == key).cloned();
        let (intended_role, intention) = whole
            .unwrap_or_else(|| Intention::of_role(key.as_deref()))
            .columns()
            .map_err(Error::into_problem)?;
        let member = member::Model {
            id,
            joined_at,
            last_active_at,
            suspended: entry.suspended,
            ends_at: entry.expires.as_deref().map(parse_time).transpose()?.map(|ends| ends.0),
            imported: true,
            unclaimed: file.records.unclaimed.contains(&id),
            intended_role,
            intention,
            ..memberships::new_member(tenant, account, &wanted.name)
        };
        let mut ends: HashMap<&str, &String> =
            entry.role_expires.iter().map(|(key, at)| (canonical_key(key), at)).collect();
        for role_key in tenant.book().all_named("roles", &entry.roles)? {
            let ends_at = ends.remove(role_key.as_str()).map(|at| parse_time(at)).transpose()?.map(|at| at.0);
            assignments.push(member_role::Model {
                organization_id: tenant.id(),
                member_id: member.id,
                role_key,
                ends_at,
                warned: false,
            });
        }
        if let Some(stray) = ends.keys().next() {
            return Err(fault(format!("role_expires names {}, which is not in roles.", text::quoted(stray))));
        }
        known.members.insert(member.email.clone(), member.id);
        known.members.entry(Email::parse("email", &member.email)?.to_string()).or_insert(member.id);
        Ok(member)
    })?;
    steps.write(&members, async |tx, rows| tx.insert_rights(rows).await).await?;
    steps.write(&assignments, async |tx, rows| tx.insert_rights(rows).await).await?;
    let unconfirmed =
        accounts.into_values().filter(|row| row.password_hash.is_some() && row.verified_at.is_none());
    Ok((new_accounts, unconfirmed.map(|row| row.email).collect::<BTreeSet<_>>().into_iter().collect()))
}

async fn add_groups(steps: &Steps, tenant: &Tenant, file: &File, known: &mut Known) -> Result<()> {
    let (organization_id, listed) = (tenant.id(), &file.groups);
    let (mut carried, mut memberships) = (Vec::new(), Vec::new());
    let mut add = |entry: &format::Group| {
        let mut group =
            groups::new_group(tenant, &text::key("key", &entry.key)?, &text::name("name", &entry.name)?);
        group.id = file.records.groups.get(&group.key).copied().unwrap_or(group.id);
        if known.groups.insert(group.key.clone(), group.id).is_some() {
            return Err(listed_twice(&group.key));
        }
        for role_key in tenant.book().all_named("roles", &entry.roles)? {
            carried.push(group_role::Model { organization_id, group_id: group.id, role_key });
        }
        for member_id in
            entry.members.iter().map(|email| known.member(email)).collect::<Result<BTreeSet<_>, _>>()?
        {
            memberships.push(group_member::Model { organization_id, group_id: group.id, member_id });
        }
        Ok(group)
    };
    let mut groups = each("groups", listed, &mut add)?;
    for (key, name, role) in
        defaults::GROUPS.into_iter().filter(|(key, ..)| listed.iter().all(|entry| entry.key != *key))
    {
        let roles = tenant.book().get(role).map(|role| role.key.clone()).into_iter().collect();
        groups.push(add(&format::Group {
            key: key.to_owned(),
            name: name.to_owned(),
            roles,
            members: Vec::new(),
        })?);
    }
    steps.write(&groups, async |tx, rows| tx.insert_rights(rows).await).await?;
    steps.write(&carried, async |tx, rows| tx.insert_rights(rows).await).await?;
    steps.write(&memberships, async |tx, rows| tx.insert_rights(rows).await).await
}
