//! Connecting and disconnecting, and the page that shows the connection's status.

use sea_orm::{ColumnTrait, QueryFilter, QuerySelect, QueryTrait, sea_query::Expr};
use serde_json::json;
use wardroom_domain::{
    Problem, Timestamp,
    change_sets::CommitState,
    outbound::SETTING_LIMIT,
    paths,
    privileges::Privilege,
    servicenow::{Binding, Connection, ConnectionPage, Method, RoleSchedule},
    shapes::{Field, Shape},
    text,
};

use super::{RELATIONSHIP_TYPES, client::Client, fault::Fault, mirror, rounds::SyncState};
use crate::{
    Actor, Error, Result,
    integrations::credentials,
    kernel::{
        audit::{self, Event, EventKind},
        tenant::Tenant,
        transaction::{LockedTenant, Transaction},
    },
    landscape::shapes,
    storage::tables::{
        commit, count, item, servicenow_account, servicenow_connection, servicenow_record, upsert,
    },
};

const PRIVILEGE: Privilege = Privilege::ViewCommunicationChannels;

pub(super) async fn stored(tenant: &Tenant) -> Result<Option<servicenow_connection::Model>> {
    Ok(tenant.find(servicenow_connection::Entity).one(&tenant.db).await?)
}

pub(super) async fn required(tenant: &Tenant) -> Result<servicenow_connection::Model> {
    Ok(stored(tenant)
        .await?
        .ok_or_else(|| Problem::conflict("This organization is not connected to ServiceNow."))?)
}

impl servicenow_connection::Model {
    /// A client that acts as the integration account.
    pub(super) fn client(&self, tenant: &Tenant) -> Result<Client> {
        let secret = credentials::unseal(tenant, tenant.id(), &self.sealed_secret)?;
        Ok(Client::new(
            &tenant.app,
            &self.url,
            Method::parse("method", &self.method)?,
            self.username.clone(),
            secret,
        ))
    }

    /// Returns the outcome of an interactive request. If it hit the rate limit, stores the pause first.
    pub(super) async fn note_rate_limit<T>(&self, tenant: &Tenant, outcome: Result<T>) -> Result<T> {
        if let Err(Error::Refused(Problem { retry_after: Some(seconds), .. })) = &outcome {
            let tx = Transaction::begin_as_non_member(&tenant.app, tenant.id(), audit::SYSTEM).await?;
            let this = tx
                .update(servicenow_connection::Entity)
                .filter(servicenow_connection::Column::Url.eq(&self.url));
            let until = Expr::val(tx.now.plus(seconds.cast_signed()).0);
            this.col_expr(servicenow_connection::Column::PausedUntil, until).exec(tx.writer()).await?;
            tx.commit_without_event().await?;
        }
        outcome
    }

    /// Refuses an interactive request while the rate limit's pause lasts.
    pub(super) fn check_not_paused(&self, now: Timestamp) -> Result<()> {
        if self.paused_until > now.0 {
            Err(Fault::Throttled(self.paused_until - now.0).into_error())
        } else {
            Ok(())
        }
    }
}

pub struct Credentials<'a> {
    pub url: &'a str,
    pub method: Method,
    /// A user name, or a client id.
    pub user: &'a str,
    /// May be empty if nothing else changes.
    pub secret: &'a str,
}

/// Checks that the instance is reachable and accepts the credentials. A refusal by an ACL counts as success.
pub(super) async fn check_credentials(client: &Client) -> Result<()> {
    match client.list(RELATIONSHIP_TYPES, "", &["name"], 0, 1).await {
        Ok(_) | Err(Fault::Refused(_)) => Ok(()),
        Err(fault) => Err(fault.into_error()),
    }
}

/// Stores the credentials once the instance has accepted them. Connecting to another instance erases the old
/// connection, so that no stored secret is ever sent to a URL that it was not entered for.
pub async fn connect(actor: &Actor, typed: Credentials<'_>) -> Result<()> {
    actor.require(PRIVILEGE).await?;
    actor.check_not_impersonating()?;
    let url = actor.app.outbound().check("url", typed.url)?.origin().ascii_serialization();
    let user = text::line("user", "user name or client id", typed.user, SETTING_LIMIT)?;
    let present = stored(actor).await?;
    if let Some(row) = &present {
        actor.shown.check("url", &url, &row.url)?;
        actor.shown.check("method", typed.method.key(), &row.method)?;
        actor.shown.check("user", &user, &row.username)?;
    }
    let present = present.filter(|row| row.url == url);
    present.iter().try_for_each(|row| row.check_not_paused(actor.now))?;
    let same = present.as_ref().filter(|row| (&*row.method, &row.username) == (typed.method.key(), &user));
    let secret = match same.filter(|_| typed.secret.is_empty()) {
        Some(row) => credentials::unseal(actor, actor.id(), &row.sealed_secret)?,
        None => credentials::check_secret("secret", typed.secret).map(|()| typed.secret.to_owned())?,
    };
    let checked =
        check_credentials(&Client::new(&actor.app, &url, typed.method, user.clone(), secret.clone())).await;
    match &present {
        Some(row) => row.note_rate_limit(actor, checked).await?,
        None => checked?,
    }

    let tx = Transaction::begin(actor, PRIVILEGE).await?;
    let before = stored(&tx).await?;
    let event = Event::new(EventKind::ServiceNowConnected, format!("Connected ServiceNow at {url}"))
        .before(json!(
            before.as_ref().map(|row| json!({ "url": row.url, "method": row.method, "user": row.username }))
        ))
        .after(json!({ "url": url, "method": typed.method, "user": user }));
    if before.as_ref().is_some_and(|row| row.url != url) {
        erase(&tx).await?;
    }
    let kept = before.filter(|row| row.url == url);
    let row = servicenow_connection::Model {
        organization_id: tx.id(),
        url,
        method: typed.method.key().to_owned(),
        username: user,
        sealed_secret: actor.app.secret_key()?.seal(tx.id(), secret.as_bytes())?,
        sync: kept.as_ref().map(SyncState::of).unwrap_or_default().restarted().store()?,
        sync_due_at: tx.now.0,
        due_at: tx.now.0,
        paused_until: 0,
        lease: kept.as_ref().and_then(|row| row.lease),
        roles_followed_by: kept.as_ref().and_then(|row| row.roles_followed_by),
        leased_until: kept.map_or(0, |row| row.leased_until),
    };
    upsert(tx.writer(), &[row]).await?;
    tx.commit(event).await
}

/// The mirrored items and dependencies stay, as Wardroom's own repository.
pub async fn disconnect(actor: &Actor) -> Result<()> {
    let tx = Transaction::begin(actor, PRIVILEGE).await?;
    let url = required(&tx).await?.url;
    erase(&tx).await?;
    tx.commit(Event::new(EventKind::ServiceNowDisconnected, format!("Disconnected ServiceNow at {url}")))
        .await
}

async fn erase(tenant: &LockedTenant) -> Result<()> {
    if count(
        &tenant.db,
        tenant.find(commit::Entity).filter(commit::Column::State.ne(CommitState::Done.key())),
    )
    .await?
        > 0
    {
        let problem =
            Problem::conflict("A commit to this instance is not finished. Let it finish, or give it up.");
        return Err(problem.with_remedy("See the commits", paths::section(tenant.slug(), "commits")).into());
    }
    tenant.delete(servicenow_connection::Entity).exec(tenant.writer()).await?;
    Ok(())
}

/// Schedules a full sync, to start as soon as the instance's rate limit allows.
pub async fn sync_now(actor: &Actor) -> Result<()> {
    let tx = Transaction::begin(actor, PRIVILEGE).await?;
    let mut row = required(&tx).await?;
    (row.sync, row.sync_due_at, row.due_at) = (SyncState::of(&row).restarted().store()?, tx.now.0, tx.now.0);
    upsert(tx.writer(), &[row]).await?;
    tx.commit(Event::new(EventKind::SyncOrdered, "Started a sync with ServiceNow")).await
}

/// Removes the records that are marked as missing from the mirror. `shown` is the number that the person saw.
pub async fn forget_missing(actor: &Actor, shown: u64) -> Result<()> {
    let tx = Transaction::begin(actor, PRIVILEGE).await?;
    let missing = tx
        .find(servicenow_record::Entity)
        .filter(servicenow_record::Column::Missing.eq(true))
        .all(&tx.db)
        .await?;
    if missing.len() as u64 != shown {
        return Err(Problem::conflict("A sync has changed this list. Look at it again.").into());
    }
    mirror::drop_records(&tx, &tx.member.name, &missing).await?;
    tx.commit(Event::new(
        EventKind::MissingRecordsForgotten,
        format!("Forgot {} that ServiceNow no longer shows", text::count(shown, "record")),
    ))
    .await
}

pub async fn page(actor: &Actor) -> Result<ConnectionPage> {
    actor.require(PRIVILEGE).await?;
    let binding = |shape: &Shape| {
        let (bound, unbound): (Vec<&Field>, Vec<&Field>) =
            shape.fields_in_use().partition(|field| !field.column.is_empty() && !shape.table.is_empty());
        let labels = |fields: Vec<&Field>| fields.into_iter().map(|field| field.label.clone()).collect();
        Binding {
            key: shape.key.clone(),
            shape: shape.name.clone(),
            table: shape.table.clone(),
            bound: labels(bound),
            unbound: labels(unbound),
        }
    };
    Ok(ConnectionPage {
        connection: match stored(actor).await? {
            Some(row) => Some(describe(actor, row).await?),
            None => None,
        },
        bindings: shapes::load_book(actor).await?.shapes.iter().map(binding).collect(),
        can_edit_shapes: actor.may(Privilege::EditShapes, &[]),
        can_take_roles: actor.may(Privilege::ViewUserManagement, &[]),
    })
}

async fn describe(actor: &Actor, row: servicenow_connection::Model) -> Result<Connection> {
    let state = SyncState::of(&row);
    let records = || actor.find(servicenow_record::Entity);
    let missing = || records().filter(servicenow_record::Column::Missing.eq(true));
    let items_of = |records: sea_orm::Select<servicenow_record::Entity>| {
        let subjects = records.select_only().column(servicenow_record::Column::SubjectId).into_query();
        actor.find(item::Entity).filter(item::Column::Id.in_subquery(subjects))
    };
    let named = if actor.may(Privilege::ViewBrowse, &[]) {
        items_of(missing()).limit(20).all(&actor.db).await?
    } else {
        Vec::new()
    };
    let names = named.into_iter().map(|row| Ok(row.read()?.name().to_owned())).collect::<Result<_>>()?;
    let mirrored = count(&actor.db, items_of(records())).await?;
    let index = actor.index().await?;
    let schedule = |member| RoleSchedule {
        by: index.people.members.with_id(member).map(|member| member.row.name.clone()),
        last: state.roles_taken.as_ref().map(|(at, _)| Timestamp(*at)),
        notes: state
            .roles_taken
            .clone()
            .filter(|_| actor.may(Privilege::ViewUserManagement, &[]))
            .unwrap_or_default()
            .1,
    };
    Ok(Connection {
        roles: row.roles_followed_by.map(schedule),
        method: Method::parse("method", &row.method)?,
        synced: state.finished_at.map(Timestamp),
        syncing: state
            .progress()
            .or_else(|| (row.sync_due_at <= actor.now.0).then(|| ("Waiting to start".to_owned(), 0, 0))),
        trouble: state.trouble,
        withheld: state.withheld.into_iter().collect(),
        mirrored,
        local: count(&actor.db, actor.find(item::Entity)).await?.saturating_sub(mirrored),
        missing: (count(&actor.db, missing()).await?, names),
        linked: count(&actor.db, actor.find(servicenow_account::Entity)).await?,
        url: row.url,
        user: row.username,
    })
}
