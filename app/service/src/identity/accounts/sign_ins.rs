//! Storage for sign-ins. The database holds only the hash of the id that the cookie carries.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, sea_query::Expr};
use wardroom_domain::{AccountId, Problem, Timestamp, accounts::SignInRow, text};

use super::AccountTransaction;

use crate::storage::shared_reads::SharedReads;
use crate::{
    Result, Wardroom,
    kernel::principal::Account,
    storage::{
        crypto,
        tables::{insert_new, sign_in},
    },
};

#[derive(Clone)]
pub struct Stored {
    pub data: String,
    pub expires: Timestamp,
}

/// Returns whether the id was free.
pub async fn create(
    app: &Wardroom,
    id: &str,
    account: Option<AccountId>,
    device: &str,
    stored: Stored,
) -> Result<bool> {
    let row = sign_in::Model {
        id_hash: crypto::sha256_hex(id),
        account_id: account.map(|account| account.0),
        data: stored.data,
        device: device.to_owned(),
        created_at: app.now().0,
        expires_at: stored.expires.0,
    };
    Ok(insert_new(&app.database().write(), &[row], &[sign_in::Column::IdHash]).await? == 1)
}

/// Never inserts a row or extends its expiry, so a request in flight cannot revive a sign-in that has ended.
pub async fn update(app: &Wardroom, id: &str, data: String) -> Result<()> {
    let update = sign_in::Entity::update_many().col_expr(sign_in::Column::Data, Expr::val(data));
    update.filter(sign_in::Column::IdHash.eq(crypto::sha256_hex(id))).exec(&app.database().write()).await?;
    Ok(())
}

/// Reads of a sign-in, by the hash of its id.
pub(crate) type SignInReads = SharedReads<Option<Stored>>;

pub async fn load(app: &Wardroom, id: &str) -> Result<Option<Stored>> {
    let hash = crypto::sha256_hex(id);
    let read = async {
        let row = sign_in::Entity::find_by_id(&hash).one(&app.database().read()).await?;
        Ok(row.map(|row| Stored { data: row.data, expires: Timestamp(row.expires_at) }))
    };
    Ok(app.extension::<SignInReads>()?.read(&hash, read).await?.filter(|stored| stored.expires > app.now()))
}

pub async fn delete(app: &Wardroom, id: &str) -> Result<()> {
    sign_in::Entity::delete_by_id(crypto::sha256_hex(id)).exec(&app.database().write()).await?;
    app.signals().send(&topic(id), "").await;
    Ok(())
}

/// Signalled when the person signs out.
pub(crate) fn topic(id: &str) -> String {
    crypto::sha256_hex(id)
}

/// Ends the sign-in `which`, by its id in the list, or else all but the `current` one.
pub async fn revoke(account: &Account, current: &str, which: Option<&str>) -> Result<u64> {
    let tx = AccountTransaction::begin(&account.app, account.row.identity()).await?;
    let theirs = sign_in::Entity::delete_many().filter(sign_in::Column::AccountId.eq(account.row.id));
    let chosen = match which {
        Some(id) => sign_in::Column::IdHash.eq(text::key("sign_in", id)?),
        None => sign_in::Column::IdHash.ne(crypto::sha256_hex(current)),
    };
    let ended = theirs.filter(chosen).exec(&tx.db).await?.rows_affected;
    if ended == 0 && which.is_some() {
        return Err(Problem::not_found().into());
    }
    tx.commit("sign_in.revoked", &format!("Ended {}", text::count(ended, "sign-in"))).await?;
    Ok(ended)
}

/// The account's 50 newest unexpired sign-ins.
pub(super) async fn list(account: &Account, current: &str) -> Result<Vec<SignInRow>> {
    let theirs = (sign_in::Entity::find().filter(sign_in::Column::AccountId.eq(account.row.id)))
        .filter(sign_in::Column::ExpiresAt.gt(account.app.now().0))
        .order_by_desc(sign_in::Column::CreatedAt)
        .limit(50);
    let current = crypto::sha256_hex(current);
    let row = |row: sign_in::Model| SignInRow {
        is_current: row.id_hash == current,
        id: row.id_hash,
        device: row.device,
        since: Timestamp(row.created_at),
    };
    Ok(theirs.all(&account.app.database().read()).await?.into_iter().map(row).collect())
}

pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    let ended = sign_in::Entity::delete_many().filter(sign_in::Column::ExpiresAt.lte(app.now().0));
    ended.exec(&app.database().write()).await?;
    Ok(())
}
