//! Changes to an account that reach into each of its organizations, all in one transaction.

use std::net::IpAddr;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};
use serde_json::json;
use wardroom_domain::{Problem, text};

use super::{AccountChange, passwords::begin_confirmed_change};
use crate::{
    Error, Result,
    integrations::scim,
    kernel::{
        audit::Event,
        change::Change,
        principal::{Account, check_verified},
    },
    organization::{invitations, members},
    overview::organizations,
    storage::{
        names,
        tables::{Identity, account, count, member},
    },
};

pub async fn rename(account: &Account, name: &str) -> Result<()> {
    let mut change = AccountChange::begin(&account.app, account.row.identity()).await?;
    change.check_owns_memberships("change your name").await?;
    change.row.name = text::name("name", name)?;
    let summary = format!("Changed the name to {}", change.row.name);
    commit_everywhere(change, "name.changed", &summary, true).await.map(drop)
}

/// Commits, and copies the address, and with `renamed` the name, to each membership.
pub(super) async fn commit_everywhere(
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
    change.check_owns_memberships("delete the account").await?;
    let memberships = change.memberships().await?;
    let AccountChange { app, mut db, row, .. } = change;
    for membership in memberships {
        let change = Change::by_member(&app, db, membership.organization_id, row.id).await?;
        let name = change.organization.name.clone();
        db = match count(&change.db, change.find(member::Entity)).await? {
            _ if membership.unclaimed => scim::detach(change).await?,
            1 => organizations::erase(change).await?,
            _ => members::depart(change).await.map_err(|error| match error {
                Error::Refused(problem) => Problem::new(problem.kind, format!("{name}: {problem}")).into(),
                failure => failure,
            })?,
        };
    }
    account::Entity::delete_by_id(row.id).exec(&db).await?;
    app.commit(db).await
}

impl AccountChange {
    /// An imported membership was meant for the owner of the address, whoever has registered it.
    async fn check_owns_memberships(&self, to: &str) -> Result<()> {
        if self.memberships().await?.iter().any(|member| member.imported) {
            check_verified(&self.app, &self.row, to)?;
        }
        Ok(())
    }
}
