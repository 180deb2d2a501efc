//! Making, listing and revoking tokens.

use sea_orm::{ColumnTrait, Condition, QueryFilter, QueryOrder};
use serde_json::json;
use wardroom_domain::{
    Problem, Timestamp, TokenId,
    api_tokens::{DAYS_LIMIT, Scope, TOKEN_LIMIT, TokenRow, TokensPage},
    paging::{Listing, Page},
    privileges::Privilege,
    text,
};

use super::PREFIX;
use crate::{
    Actor, Result, Wardroom,
    kernel::{
        audit::{Event, EventKind},
        principal::Account,
        tenant::Tenant,
        transaction::Transaction,
    },
    storage::{
        crypto,
        names::Search,
        tables::{api_token, count, insert, member, new_id},
    },
};

const PRIVILEGE: Privilege = Privilege::ViewCommunicationChannels;

#[derive(Clone, Copy)]
pub struct NewToken<'a> {
    pub name: &'a str,
    pub scope: Scope,
    pub days: u32,
}

/// Returns the token itself, of which only a hash is kept.
pub async fn create(actor: &Actor, wanted: NewToken<'_>) -> Result<String> {
    let tx = Transaction::begin(actor, PRIVILEGE).await?;
    if wanted.scope.concerns_all_members() {
        tx.require(Privilege::ViewUserManagement).await?;
    }
    let name = text::name("name", wanted.name)?;
    if !(1..=DAYS_LIMIT).contains(&wanted.days) {
        return Err(Problem::invalid("days", format!("A token lasts from 1 to {DAYS_LIMIT} days.")).into());
    }
    if count(&tx.db, tx.find(api_token::Entity)).await? >= TOKEN_LIMIT {
        return Err(Problem::conflict(format!(
            "An organization can have up to {TOKEN_LIMIT} tokens. Revoke one."
        ))
        .into());
    }
    let secret = format!("{PREFIX}{}", hex::encode(crypto::random_bytes::<24>()?));
    let id = new_id();
    let expires = tx.now.plus(i64::from(wanted.days) * Timestamp::DAY);
    let event =
        Event::new(EventKind::TokenCreated { token: TokenId(id) }, format!("Created the token {name}"))
            .after(json!({ "scope": wanted.scope, "expires": expires.to_rfc3339() }));
    let row = api_token::Model {
        organization_id: tx.id(),
        id,
        token_hash: crypto::sha256_hex(&secret),
        name,
        scope: wanted.scope.key().to_owned(),
        member_id: (!tx.is_operator()).then_some(tx.member.id),
        sponsor_id: tx.sponsor(),
        created_at: tx.now.0,
        expires_at: expires.0,
        last_used_at: None,
    };
    insert(tx.writer(), &[row]).await?;
    tx.commit(event).await?;
    Ok(secret)
}

/// Creates a token that belongs to no member, so it stays valid whoever leaves.
pub async fn create_as_operator(app: &Wardroom, slug: &str, wanted: NewToken<'_>) -> Result<String> {
    if !wanted.scope.concerns_all_members() {
        return Err(Problem::invalid(
            "as",
            "A token for the REST API acts as a member. Name them with --as EMAIL.",
        )
        .into());
    }
    create(&Actor::operator(Tenant::as_operator(app, slug).await?), wanted).await
}

pub async fn page(actor: &Actor, listing: &Listing) -> Result<TokensPage> {
    actor.require(PRIVILEGE).await?;
    let search = Search::new(&listing.search)?;
    let mut stored =
        actor.find(api_token::Entity).order_by_desc(api_token::Column::Id).all(&actor.db).await?;
    stored.retain(|token| search.finds(&token.name));
    let holders: Vec<_> = stored.iter().filter_map(|token| token.member_id).collect();
    let holders = actor.find_among(member::Entity, member::Column::Id, holders).await?;
    let row = |token: api_token::Model| {
        Ok(TokenRow {
            id: TokenId(token.id),
            scope: Scope::parse("scope", &token.scope)?,
            holder: holders.iter().find(|it| Some(it.id) == token.member_id).map(|it| it.name.clone()),
            expires: Timestamp(token.expires_at),
            has_expired: token.expires_at <= actor.now.0,
            last_used: token.last_used_at.map(Timestamp),
            name: token.name,
        })
    };
    let is_open =
        |scope: &Scope| !scope.concerns_all_members() || actor.may(Privilege::ViewUserManagement, &[]);
    Ok(TokensPage {
        tokens: Page::cut(stored.into_iter().map(row).collect::<Result<_>>()?, listing),
        scopes: Scope::ALL.iter().copied().filter(is_open).collect(),
        site: actor.app.settings().public_url.clone(),
    })
}

/// Revokes any member's token, since a leaked token cannot wait for its creator. Returns the token's name.
pub async fn revoke(actor: &Actor, id: TokenId) -> Result<String> {
    delete(Transaction::begin(actor, PRIVILEGE).await?, id, Condition::all()).await
}

/// Revokes a token that acts as the account's member, which takes no privilege. Returns the token's name.
pub async fn revoke_own(account: &Account, slug: &str, id: TokenId) -> Result<String> {
    let tx =
        Transaction::begin_self_service_even_if_shut(&Actor::enter_unchecked(account, slug).await?).await?;
    if tx.member.unclaimed {
        return Err(Problem::not_found().into());
    }
    let own = Condition::all().add(api_token::Column::MemberId.eq(tx.member.id));
    delete(tx, id, own).await
}

async fn delete(tx: Transaction, id: TokenId, among: Condition) -> Result<String> {
    let which = among.add(api_token::Column::Id.eq(id.0));
    let token = tx.find(api_token::Entity).filter(which.clone()).one(&tx.db).await?;
    let token = token.ok_or_else(Problem::not_found)?;
    tx.delete(api_token::Entity).filter(which).exec(tx.writer()).await?;
    let event =
        Event::new(EventKind::TokenRevoked { token: id }, format!("Revoked the token {}", token.name));
    tx.commit(event.before(json!({ "scope": token.scope }))).await?;
    Ok(token.name)
}
