//! The API tokens that act as an account, in all its organizations.

use sea_orm::ConnectionTrait;
use uuid::Uuid;
use wardroom_domain::{
    Timestamp, TokenId,
    accounts::{OrganizationRef, OwnToken},
    api_tokens::Scope,
};

use crate::{Result, storage::connection::Reader};

/// Those that have not expired, newest first. A membership that the person has not accepted is not theirs yet.
pub(crate) async fn own_tokens(db: &Reader, account: Uuid, now: Timestamp) -> Result<Vec<OwnToken>> {
    let sql = "SELECT t.id, t.name, t.scope, t.expires_at, t.last_used_at, o.slug, o.name AS organization \
        FROM members m JOIN organizations o ON o.id = m.organization_id \
        JOIN api_tokens t ON t.organization_id = m.organization_id AND t.member_id = m.id \
        WHERE m.account_id = $1 AND NOT m.unclaimed AND o.closed_at IS NULL AND o.deleted_at IS NULL \
        AND t.expires_at > $2 ORDER BY t.id DESC";
    let mut tokens = Vec::new();
    for row in db.query_all_raw(db.statement(sql, [account.into(), now.0.into()])).await? {
        let (id, name, scope, expires, last_used, slug, organization) =
            row.try_get_many_by_index::<(Uuid, String, String, i64, Option<i64>, String, String)>()?;
        tokens.push(OwnToken {
            id: TokenId(id),
            name,
            scope: Scope::parse("scope", &scope)?,
            organization: OrganizationRef { slug, name: organization },
            expires: Timestamp(expires),
            last_used: last_used.map(Timestamp),
        });
    }
    Ok(tokens)
}
