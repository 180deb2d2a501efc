//! Changes to an account that reach into each of its organizations, all in one transaction.

use std::net::IpAddr;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};
use serde_json::json;
use wardroom_domain::{Problem, text};

use crate::{
    Error, Result,
    identity::accounts::{
        AccountChange, begin_confirmed_change,
        links::{self, Confirmed},
    },
    integrations::scim,
    kernel::{
        audit::Event,
        change::Change,
        principal::{Account, check_verified},
    },
    organization::{invitations, members, settings},
    storage::{
        names,
        tables::{Identity, account, count, member},
    },
};

pub async fn rename(account: &Account, name: &str) -> Result<()> {
    let mut change = AccountChange::begin(&account.app, account.row.identity()).await?;
    check_owns_memberships(&change, "change your name").await?;
    change.row.name = text::name("name", name)?;
    let summary = format!("Changed the name to {}", change.row.name);
    commit_everywhere(change, "name.changed", &summary, true).await.map(drop)
}

/// Uses a link that proves the address, or a new one.
pub async fn confirm_address(account: &Account, token: &str) -> Result<Identity> {
    match links::use_address_link(account, token).await? {
        (change, Confirmed::SameAddress) => change.commit("address.verified", "Confirmed the address").await,
        (change, Confirmed::NewAddress { previous }) => {
            let summary = format!("Changed the address from {previous} to {}", change.row.email);
            commit_everywhere(change, "address.changed", &summary, false).await
        }
    }
}

/// Commits, and copies the address, and with `renamed` the name, to each membership.
async fn commit_everywhere(
    change: AccountChange,
    kind: &str,
    summary: &str,
    renamed: bool,
) -> Result<Identity> {
    let (app, memberships) = (change.app.clone(), change.memberships().await?);
    let (mut db, account) = change.finish(kind, summary).await?;
    for before in memberships {
        if before.unclaimed && before.email == account.email {
            continue;
        }
        let change = Change::by_member(&app, db, before.organization_id, account.id).await?;
        if before.unclaimed {
            db = scim::detach(change).await?;
            continue;
        }
        let name = if renamed { &account.name } else { &before.name };
        (change.update(member::Entity).filter(member::Column::Id.eq(before.id)))
            .col_expr(member::Column::Name, Expr::val(name))
            .col_expr(member::Column::Email, Expr::val(&account.email))
            .col_expr(member::Column::SearchText, Expr::val(names::of_person(name, &account.email)))
            .col_expr(member::Column::SortKey, Expr::val(names::sort_key(name)))
            .exec(&change.db)
            .await?;
        let mut summary = format!("{} is now {name} ({})", before.in_words(), account.email);
        let mut after = json!({ "name": name, "email": account.email });
        if let Some(got) = invitations::end_for(&change, before.id, &account.email).await? {
            summary += ", which ends the invitation to that address";
            after["invitation"] = got;
        }
        let event = Event::new("member.renamed", summary)
            .before(json!({ "name": before.name, "email": before.email }))
            .after(after);
        db = change.finish(event).await?;
    }
    app.commit(db).await?;
    Ok(account.identity())
}

/// Leaves every organization, and deletes those that have no other member. If one of them would be
/// left without an admin, nothing happens.
pub async fn delete(account: &Account, client: IpAddr, password: &str) -> Result<()> {
    let change = begin_confirmed_change(account, client, password).await?;
    check_owns_memberships(&change, "delete the account").await?;
    let memberships = change.memberships().await?;
    let AccountChange { app, mut db, row, .. } = change;
    for membership in memberships {
        let change = Change::by_member(&app, db, membership.organization_id, row.id).await?;
        let name = change.organization.name.clone();
        db = match count(&change.db, change.find(member::Entity)).await? {
            _ if membership.unclaimed => scim::detach(change).await?,
            1 => settings::erase(change).await?,
            _ => members::depart(change).await.map_err(|error| match error {
                Error::Refused(problem) => Problem::new(problem.kind, format!("{name}: {problem}")).into(),
                failure => failure,
            })?,
        };
    }
    account::Entity::delete_by_id(row.id).exec(&db).await?;
    app.commit(db).await
}

/// An imported membership was meant for the owner of the address, whoever has registered it.
async fn check_owns_memberships(change: &AccountChange, to: &str) -> Result<()> {
    if change.memberships().await?.iter().any(|member| member.imported) {
        check_verified(&change.app, &change.row, to)?;
    }
    Ok(())
}
