//! The log by which indexes follow the database. An entry leads from one revision of an organization to the next.
//!
//! Revisions are random. So an index notices when the database has been replaced by a backup, even once the entries'
//! numbers have caught up with its own.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, sea_query::Expr};

use super::Touched;
use crate::{
    Result,
    storage::{
        connection::{Reader, Writer},
        crypto,
        tables::{index_change, insert, organization},
    },
};

/// How many entries are kept for each organization. An index that is further behind is loaded anew.
const KEPT: i64 = 1_000;
const PRUNED_EVERY: i64 = 100;
/// An entry with more ids than this lists none, and makes other instances load everything.
const ID_LIMIT: usize = 5_000;

/// Gives the organization its next revision. It must be locked.
pub(super) async fn append(
    db: &Writer,
    organization: &mut organization::Model,
    touched: &Touched,
) -> Result<()> {
    let entry = index_change::Model {
        organization_id: organization.id,
        sequence: organization.sequence + 1,
        previous_revision: organization.revision,
        revision: i64::from_ne_bytes(crypto::random_bytes()?),
        touched: if touched.ids() > ID_LIMIT { String::new() } else { serde_json::to_string(touched)? },
    };
    (organization.sequence, organization.revision) = (entry.sequence, entry.revision);
    (organization::Entity::update_many().filter(organization::Column::Id.eq(organization.id)))
        .col_expr(organization::Column::Sequence, Expr::val(entry.sequence))
        .col_expr(organization::Column::Revision, Expr::val(entry.revision))
        .exec(db)
        .await?;
    if entry.sequence % PRUNED_EVERY == 0 {
        (index_change::Entity::delete_many()
            .filter(index_change::Column::OrganizationId.eq(organization.id)))
        .filter(index_change::Column::Sequence.lte(entry.sequence - KEPT))
        .exec(db)
        .await?;
    }
    insert(db, &[entry]).await
}

/// What was written between two states of an organization. `None` if the log does not lead from one to the other.
pub(super) async fn between(
    db: &Reader,
    from: &organization::Model,
    to: &organization::Model,
) -> Result<Option<Touched>> {
    let entries = (index_change::Entity::find().filter(index_change::Column::OrganizationId.eq(to.id)))
        .filter(index_change::Column::Sequence.between(from.sequence + 1, to.sequence))
        .order_by_asc(index_change::Column::Sequence);
    let (mut reached, mut all) = (from.revision, Touched::default());
    for entry in entries.all(db).await? {
        match serde_json::from_str(&entry.touched) {
            Ok(touched) if entry.previous_revision == reached => all.add(touched),
            _ => return Ok(None),
        }
        reached = entry.revision;
    }
    Ok((reached == to.revision).then_some(all))
}
