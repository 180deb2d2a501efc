//! Storage for sign-ins. The database holds only the hash of the id that the cookie carries.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, sea_query::Expr};
use wardroom_domain::{AccountId, Timestamp};

use crate::{
    Result, Wardroom,
    tables::{insert_new, sign_in},
    tokens,
};

pub struct Stored {
    pub data: String,
    pub expires: Timestamp,
}

/// Returns whether the id was free.
pub async fn create(app: &Wardroom, id: &str, account: Option<AccountId>, stored: Stored) -> Result<bool> {
    let row = sign_in::Model {
        id_hash: tokens::hash(id),
        account_id: account.map(|account| account.0),
        data: stored.data,
        created_at: app.now().0,
        expires_at: stored.expires.0,
    };
    Ok(insert_new(&app.database().write(), &[row], &[sign_in::Column::IdHash]).await? == 1)
}

/// Never inserts and never prolongs, so a request in flight cannot revive a sign-in that ended.
pub async fn update(app: &Wardroom, id: &str, data: String) -> Result<()> {
    let update = sign_in::Entity::update_many().col_expr(sign_in::Column::Data, Expr::val(data));
    update.filter(sign_in::Column::IdHash.eq(tokens::hash(id))).exec(&app.database().write()).await?;
    Ok(())
}

pub async fn load(app: &Wardroom, id: &str) -> Result<Option<Stored>> {
    let current =
        sign_in::Entity::find_by_id(tokens::hash(id)).filter(sign_in::Column::ExpiresAt.gt(app.now().0));
    let row = current.one(&app.database().read()).await?;
    Ok(row.map(|row| Stored { data: row.data, expires: Timestamp(row.expires_at) }))
}

pub async fn delete(app: &Wardroom, id: &str) -> Result<()> {
    sign_in::Entity::delete_by_id(tokens::hash(id)).exec(&app.database().write()).await?;
    Ok(())
}

pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    let ended = sign_in::Entity::delete_many().filter(sign_in::Column::ExpiresAt.lte(app.now().0));
    ended.exec(&app.database().write()).await?;
    Ok(())
}
