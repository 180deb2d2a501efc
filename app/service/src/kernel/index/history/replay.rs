//! Going through an organization's history, with an index for each state.

use std::{collections::VecDeque, sync::Arc};

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use wardroom_domain::Timestamp;

use super::{super::Index, Change, Focus};
use crate::{
    Result,
    storage::{
        blocking,
        connection::Reader,
        tables::{access_change, organization},
    },
};

/// How many rows are read at a time. One can have a few hundred kilobytes.
const ROWS: u64 = 200;

/// Its indexes are derived from one another, so a slot means the same in each.
pub(crate) struct Replay<'a> {
    db: &'a Reader,
    focus: Focus,
    unread: VecDeque<(access_change::Model, Change)>,
    /// The last row that has been fetched, unless no more are to come.
    fetched: Option<i64>,
    pub index: Arc<Index>,
    pub at: Timestamp,
    /// When the history begins.
    pub begins: Timestamp,
}

/// Why a replay has moved on.
pub(crate) enum Cause {
    Change { author: String, has_shares: bool },
    Time,
}

impl<'a> Replay<'a> {
    /// Starts with every change up to `moment` made or, if history begins later, at its beginning.
    pub async fn at(
        db: &'a Reader,
        organization: &organization::Model,
        moment: Timestamp,
        focus: Focus,
    ) -> Result<Self> {
        let index = Arc::new(Index::empty(organization.clone()));
        let mut replay =
            Self { db, focus, unread: VecDeque::new(), fetched: Some(0), index, at: moment, begins: moment };
        let (mut all, mut until) = (Change::default(), Timestamp(i64::MAX));
        while let Some((row, change)) = replay.next_change(until).await? {
            if until != moment {
                (replay.begins, replay.at, until) =
                    (Timestamp(row.at), moment.max(Timestamp(row.at)), moment);
            }
            all.absorb(change);
        }
        replay.index = Arc::new(blocking::in_place(|| all.made_to(&replay.index)));
        Ok(replay)
    }

    /// Moves on to the next change, or to `ending` if that comes first. `None` if neither comes by `until`.
    pub async fn advance(&mut self, ending: Option<Timestamp>, until: Timestamp) -> Result<Option<Cause>> {
        let ending = ending.filter(|&ending| ending <= until);
        while let Some((row, change)) =
            self.next_change(ending.map_or(until, |ending| ending.plus(-1))).await?
        {
            if !change.is_empty() {
                // A long history must not keep a thread from other requests.
                tokio::task::yield_now().await;
                let cause = Cause::Change { author: row.author, has_shares: change.has_shares() };
                (self.index, self.at) =
                    (Arc::new(change.made_to(&self.index)), self.at.max(Timestamp(row.at)));
                return Ok(Some(cause));
            }
        }
        self.at = ending.unwrap_or(self.at);
        Ok(ending.map(|_| Cause::Time))
    }

    /// With all its parts.
    async fn next_change(&mut self, until: Timestamp) -> Result<Option<(access_change::Model, Change)>> {
        let Some((row, mut change)) = self.next_row(|row| row.at <= until.0).await? else { return Ok(None) };
        while let Some((_, part)) = self.next_row(|row| row.continues).await? {
            change.absorb(part);
        }
        Ok(Some((row, change)))
    }

    async fn next_row(
        &mut self,
        is_wanted: impl Fn(&access_change::Model) -> bool,
    ) -> Result<Option<(access_change::Model, Change)>> {
        if let (true, Some(fetched)) = (self.unread.is_empty(), self.fetched) {
            let own = access_change::Column::OrganizationId.eq(self.index.organization.id);
            let later =
                access_change::Entity::find().filter(own).filter(access_change::Column::Sequence.gt(fetched));
            let rows = later.order_by_asc(access_change::Column::Sequence).limit(ROWS).all(self.db).await?;
            self.fetched = rows.get(ROWS as usize - 1).map(|last| last.sequence);
            let read = |mut row: access_change::Model| {
                let mut change: Change = serde_json::from_str(&std::mem::take(&mut row.change))?;
                change.narrow(self.focus);
                Ok((row, change))
            };
            self.unread = blocking::in_place(|| rows.into_iter().map(read).collect::<Result<_>>())?;
        }
        Ok(if self.unread.front().is_some_and(|(row, _)| is_wanted(row)) {
            self.unread.pop_front()
        } else {
            None
        })
    }
}
