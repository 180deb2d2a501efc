//! The history of access. Each transaction stores what it has changed in the index, and replaying that gives the index of
//! any earlier moment. What ends by itself is not stored again, so history grows only with the changes.

mod change;
mod replay;
mod states;

pub(crate) use change::{Change, Focus};
pub(crate) use replay::{Cause, Replay};
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use uuid::Uuid;
use wardroom_domain::Timestamp;

use super::Index;
use crate::{
    Result,
    storage::{
        blocking,
        connection::{Reader, Writer},
        tables::{access_change, insert},
    },
};

/// The most groups, members, nodes and shares in one row.
const PART: usize = 400;

/// Who made a change, and when.
#[derive(Clone, Copy)]
pub(crate) struct Signature<'a> {
    pub author: &'a str,
    pub at: Timestamp,
}

/// Stores a change that has led to `after`. An organization without a history gets its beginning instead.
pub(crate) async fn append(db: &Writer, after: &Index, change: Change, by: Signature<'_>) -> Result<()> {
    let last = last(db, after.organization.id).await?;
    let change = match last {
        Some(_) => change,
        None => Change::between_whole(&Index::empty(after.organization.clone()), after),
    };
    for row in rows(after.organization.id, last, change, by)? {
        insert(db, &[row]).await?;
    }
    Ok(())
}

/// The rows with which the stored history ends in `present`. There are none if it does so already.
pub(crate) async fn missing_rows(
    db: &Reader,
    present: &Index,
    by: Signature<'_>,
) -> Result<Vec<access_change::Model>> {
    let organization = &present.organization;
    let told = Replay::at(db, organization, Timestamp(i64::MAX - 1), Focus::Everything).await?.index;
    let last = last(db, organization.id).await?;
    blocking::in_place(|| match Change::between_whole(&told, present) {
        change if change.is_empty() => Ok(Vec::new()),
        change => rows(organization.id, last, change, by),
    })
}

/// The number and the time of the last row.
async fn last(db: &Reader, organization: Uuid) -> Result<Option<(i64, i64)>> {
    use access_change::Column::{At, OrganizationId, Sequence};
    let newest =
        access_change::Entity::find().filter(OrganizationId.eq(organization)).order_by_desc(Sequence);
    Ok(newest.select_only().columns([Sequence, At]).into_tuple().one(db).await?)
}

fn rows(
    organization_id: Uuid,
    last: Option<(i64, i64)>,
    change: Change,
    by: Signature<'_>,
) -> Result<Vec<access_change::Model>> {
    let (before, at) = last.map_or((0, by.at.0), |(sequence, at)| (sequence, at.max(by.at.0)));
    let row = |(sequence, part): (i64, Change)| {
        Ok(access_change::Model {
            organization_id,
            sequence,
            at,
            author: by.author.to_owned(),
            continues: sequence > before + 1,
            change: serde_json::to_string(&part)?,
        })
    };
    (before + 1..).zip(change.parts(PART)).map(row).collect()
}
