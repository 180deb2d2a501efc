//! Who operates the site: whoever can run its commands, and the accounts that they name.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait};
use wardroom_domain::{Problem, accounts::Email};

use crate::{
    Result, Wardroom,
    identity::accounts::AccountTransaction,
    kernel::{actor::OPERATOR, load, principal::Account},
    storage::tables::{account, insert_new, operator},
};

/// Proof that the operator is asking. It gives no way into an organization's content.
pub struct Operator {
    pub(super) app: Wardroom,
    /// In audit logs.
    pub(super) name: String,
    is_at_server: bool,
}

impl Operator {
    /// For commands.
    pub fn as_operator(app: &Wardroom) -> Self {
        Self { app: app.clone(), name: OPERATOR.to_owned(), is_at_server: true }
    }

    /// To any other account, the console does not exist.
    pub async fn of(account: &Account) -> Result<Self> {
        if !(account.row.has_second_factor && is_operator(account).await?) {
            return Err(Problem::not_found().into());
        }
        Ok(Self {
            app: account.app.clone(),
            name: format!("{OPERATOR} ({})", account.row.email),
            is_at_server: false,
        })
    }

    /// For what cannot be taken back, or makes more operators.
    pub(super) fn check_at_server(&self) -> Result<(), Problem> {
        if self.is_at_server {
            Ok(())
        } else {
            Err(Problem::forbidden("Only a command on the server can do this."))
        }
    }
}

pub async fn is_operator(account: &Account) -> Result<bool> {
    Ok(operator::Entity::find_by_id(account.row.id).one(&account.app.database().read()).await?.is_some())
}

/// Their addresses.
pub async fn operators(by: &Operator) -> Result<Vec<String>> {
    let ids = operator::Entity::find().select_only().column(operator::Column::AccountId).into_query();
    let accounts = account::Entity::find().filter(account::Column::Id.in_subquery(ids));
    let rows = accounts.order_by_asc(account::Column::Email).all(&by.app.database().read()).await?;
    Ok(rows.into_iter().map(|row| row.email).collect())
}

/// Returns false if it was so already.
pub async fn set_operator(by: &Operator, email: &str, is_operator: bool) -> Result<bool> {
    by.check_at_server()?;
    let (app, email) = (&by.app, Email::parse("email", email)?);
    let row = load::account_by_spelling(&app.database().read(), &email).await?;
    let row = row.ok_or_else(|| Problem::invalid("email", format!("There is no account {email}.")))?;
    if is_operator && row.verified_at.is_none() {
        let message = format!(
            "{email} has not been confirmed, so anyone may have signed up with it. Confirm it by its mail, or with `wardroom account set-password`."
        );
        return Err(Problem::conflict(message).into());
    }
    let tx = AccountTransaction::begin(app, row.identity()).await?;
    let (changed, summary) = match is_operator {
        // Otherwise whoever has the password, or the mailbox, could add the factor.
        true if !tx.row.has_second_factor => {
            let message = format!("{email} has no second factor. They add one under Account, Security.");
            return Err(Problem::conflict(message).into());
        }
        true => {
            let new = [operator::Model { account_id: row.id }];
            (
                insert_new(&tx.db, &new, &[operator::Column::AccountId]).await?,
                "Was made an operator of the site",
            )
        }
        false => {
            let removed = operator::Entity::delete_by_id(row.id).exec(&tx.db).await?;
            (removed.rows_affected, "Is no longer an operator of the site")
        }
    };
    if changed > 0 {
        tx.commit("operator.changed", summary).await?;
    }
    Ok(changed > 0)
}
