//! Authenticating a request by its API token.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
};

use sea_orm::ConnectionTrait;
use uuid::Uuid;
use wardroom_domain::{Problem, ProblemKind, Timestamp, api_tokens::Scope, text};

use crate::{
    Actor, Result, Wardroom,
    kernel::{actor::Authentication, tenant::Tenant, transaction::bookkeeping},
    storage::{crypto, shared_reads::SharedReads},
};

/// Each token's request count in the present minute. Every instance counts in its own memory, so that asking for a
/// decision writes nothing to the database.
#[derive(Default)]
pub(crate) struct Rates(Mutex<(i64, HashMap<Uuid, u32>)>);

impl Rates {
    fn count(&self, token: Uuid, now: Timestamp) -> u32 {
        let mut guard = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if guard.0 < now.0 / 60 {
            *guard = (now.0 / 60, HashMap::new());
        }
        let requests = guard.1.entry(token).or_default();
        *requests = requests.saturating_add(1);
        *requests
    }
}

/// What a request needs to know of its token.
pub(crate) struct Token {
    id: Uuid,
    organization_id: Uuid,
    name: String,
    scope: String,
    member_id: Option<Uuid>,
    sponsor_id: Option<Uuid>,
    expires_at: i64,
    /// Its organization's.
    revision: i64,
}

/// Reads of a token, by its hash.
pub(crate) type TokenReads = SharedReads<Option<Arc<Token>>>;

async fn read(app: &Wardroom, hash: &str) -> Result<Option<Arc<Token>>> {
    let db = app.database().read();
    // Without the cast, SQLite would plan the statement anew for each value.
    let sql = "SELECT t.id, t.organization_id, t.name, t.scope, t.member_id, t.sponsor_id, t.expires_at, o.revision \
               FROM api_tokens t JOIN organizations o ON o.id = t.organization_id \
               WHERE t.token_hash = CAST($1 AS text) AND o.closed_at IS NULL AND o.deleted_at IS NULL";
    let Some(row) = db.query_one_raw(db.statement(sql, [hash.into()])).await? else { return Ok(None) };
    let (id, organization_id, name, scope, member_id, sponsor_id, expires_at, revision) =
        row.try_get_many_by_index()?;
    Ok(Some(Arc::new(Token {
        id,
        organization_id,
        name,
        scope,
        member_id,
        sponsor_id,
        expires_at,
        revision,
    })))
}

/// Returns the actor for a token, and counts the request against the token's rate limit.
pub async fn authenticate(app: &Wardroom, secret: &str, needed: Scope) -> Result<Actor> {
    let unknown = || Problem::new(ProblemKind::SignedOut, "This token is unknown, or has been revoked.");
    let hash = crypto::sha256_hex(secret);
    // Boxed, since most requests get another's result and would only carry its large state around.
    let own_read = async { Box::pin(read(app, &hash)).await };
    let token = app.extension::<TokenReads>()?.read(&hash, own_read).await?.ok_or_else(unknown)?;
    let tenant = Tenant::at_revision(app, token.organization_id, token.revision).await?;
    if token.expires_at <= tenant.now.0 {
        let message = format!("This token expired on {}.", Timestamp(token.expires_at));
        return Err(Problem::new(ProblemKind::SignedOut, message).into());
    }
    tenant.check_not_shut()?;
    let requests = app.extension::<Rates>()?.count(token.id, tenant.now);
    check_rate(requests, app.settings().requests_per_minute, tenant.now)?;
    if requests == 1 {
        Box::pin(bookkeeping::note_token_use(&tenant, token.id)).await;
    }
    if !Scope::parse("scope", &token.scope)?.covers(needed) {
        let message =
            format!("This needs a token with the scope {}; this one has {}.", needed.key(), token.scope);
        return Err(Problem::forbidden(message).into());
    }

    let actor = match token.member_id {
        Some(member) => Actor::of_member(tenant, member).await?,
        None => Actor::operator(tenant),
    };
    if actor.member.is_suspended(actor.now) {
        return Err(Problem::forbidden("The member whose token this is has been suspended.").into());
    }
    Ok(Actor {
        authentication: Authentication::Token {
            id: token.id,
            name: token.name.clone(),
            sponsor: token.sponsor_id,
        },
        ..actor
    })
}

fn check_rate(requests: u32, limit: u32, now: Timestamp) -> Result<(), Problem> {
    if requests <= limit {
        return Ok(());
    }
    let seconds = (60 - now.0 % 60).cast_unsigned();
    let message = format!(
        "A token can make {} a minute. Try again in {}.",
        text::count(limit.into(), "request"),
        text::count(seconds, "second")
    );
    Err(Problem { retry_after: Some(seconds), ..Problem::new(ProblemKind::Throttled, message) })
}
