//! The REST API's reads. Records are flat and ordered by id, so that paging by cursor neither skips nor repeats one
//! while others are added or removed. Each read needs the same rights as the screen that shows its data.

mod content;
mod people;

pub use content::*;
pub use people::*;
use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect, Select};
use serde::{Deserialize, Serialize};
use utoipa::{IntoParams, ToSchema};
use uuid::Uuid;
use wardroom_domain::Problem;

use crate::{Result, kernel::tenant::Tenant};

const USUAL_LIMIT: u64 = 100;
const LIMIT: u64 = 1_000;

#[derive(Clone, Debug, Default, Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Window {
    /// The `next_cursor` of the page before.
    #[param(nullable = false)]
    pub cursor: Option<String>,
    /// The most records on one page.
    #[param(minimum = 1, maximum = 1000, default = 100, nullable = false)]
    pub limit: Option<u64>,
}

#[derive(Debug, Serialize, ToSchema)]
pub struct Slice<T> {
    pub data: Vec<T>,
    /// Null on the last page. A page before the last may be short.
    #[schema(required)]
    pub next_cursor: Option<String>,
}

impl Window {
    fn limit(&self) -> Result<u64, Problem> {
        Some(self.limit.unwrap_or(USUAL_LIMIT))
            .filter(|limit| (1..=LIMIT).contains(limit))
            .ok_or_else(|| Problem::invalid("limit", format!("The limit is from 1 to {LIMIT}.")))
    }

    fn after<K: std::str::FromStr>(&self) -> Result<Option<K>, Problem> {
        let read = |cursor: &str| {
            cursor.parse().map_err(|_| Problem::invalid("cursor", "This is not a cursor of this list."))
        };
        self.cursor.as_deref().filter(|cursor| !cursor.is_empty()).map(read).transpose()
    }

    async fn rows<E: EntityTrait, K: std::str::FromStr + ToString + Into<sea_orm::Value>>(
        &self,
        tenant: &Tenant,
        mut select: Select<E>,
        column: E::Column,
        key: fn(&E::Model) -> K,
    ) -> Result<Slice<E::Model>> {
        if let Some(after) = self.after::<K>()? {
            select = select.filter(column.gt(after));
        }
        let rows = select.order_by_asc(column).limit(self.limit()? + 1).all(&tenant.db).await?;
        Ok(self.cut(rows, |row| key(row).to_string())?)
    }

    /// One page of `rows`, which start after the cursor.
    fn first<T>(&self, rows: impl Iterator<Item = T>, key: impl Fn(&T) -> Uuid) -> Result<Slice<T>, Problem> {
        self.cut(rows.take(self.limit()? as usize + 1).collect(), |row| key(row).to_string())
    }

    /// Cuts `data`, which must start after the cursor, down to one page.
    fn cut<T>(&self, mut data: Vec<T>, key: impl Fn(&T) -> String) -> Result<Slice<T>, Problem> {
        let limit = self.limit()? as usize;
        let next_cursor = data.get(limit - 1).filter(|_| data.len() > limit).map(key);
        data.truncate(limit);
        Ok(Slice { data, next_cursor })
    }
}

impl<T> Slice<T> {
    fn map<U>(self, convert: impl FnMut(T) -> U) -> Slice<U> {
        Slice { data: self.data.into_iter().map(convert).collect(), next_cursor: self.next_cursor }
    }
}

fn rfc3339(seconds: i64) -> String {
    wardroom_domain::Timestamp(seconds).to_rfc3339()
}
