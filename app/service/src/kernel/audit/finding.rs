//! Finding events by a search, what they concern, an area and dates.

use std::ops::RangeInclusive;

use sea_orm::{
    ColumnTrait, ConnectionTrait, QueryFilter, QueryOrder, QuerySelect, QueryTrait, Select,
    sea_query::{Asterisk, Query, UnionType},
};
use uuid::Uuid;
use wardroom_domain::{Problem, Timestamp, audit::AREAS, paging::Listing, text};

use super::{
    concerns::mark,
    features::{self, LAG, Lagging, Wanted},
};
use crate::{
    Result,
    kernel::tenant::Tenant,
    storage::{
        names::Search,
        tables::{audit_event, matching},
        zones,
    },
};

/// The most ranges that one query reads, and the number of events beyond which it takes no further range.
const RANGES: usize = 24;
const EVENTS: i64 = 2_048;

pub(super) struct Filter {
    words: Vec<String>,
    area: Option<&'static str>,
    times: Option<RangeInclusive<i64>>,
    pub events: Select<audit_event::Entity>,
}

impl Filter {
    /// See [`log`](super::log) for the options.
    pub fn new(tenant: &Tenant, listing: &Listing) -> Result<Self> {
        let known = |area| {
            let key = AREAS.iter().map(|&(key, _)| key).find(|&key| key == area);
            key.ok_or_else(|| Problem::invalid("area", format!("There is no area {}.", text::quoted(area))))
        };
        let day = |name| {
            listing.option(name).map(|date| zones::day(name, date, listing.option("zone"))).transpose()
        };
        let (area, from, to) = (listing.option("area").map(known).transpose()?, day("from")?, day("to")?);
        let (first, last) =
            (from.map_or(i64::MIN, |(first, _)| first.0), to.map_or(i64::MAX, |(_, last)| last.0));
        let times = from.or(to).map(|_| first..=last);
        let events = (tenant
            .find(audit_event::Entity)
            .filter(matching(audit_event::Column::SearchText, &listing.search)?))
        .apply_if(area, |events, area| {
            events.filter(audit_event::Column::Kind.starts_with(format!("{area}.")))
        })
        .apply_if(times.clone(), |events, times| {
            events.filter(audit_event::Column::At.between(*times.start(), *times.end()))
        });
        let marks: Vec<String> =
            ["about", "role"].iter().filter_map(|name| listing.option(name)).map(mark).collect();
        let events = marks
            .iter()
            .fold(events, |events, mark| events.filter(audit_event::Column::SearchText.contains(mark)));
        let words = marks.into_iter().chain(Search::new(&listing.search)?.words().iter().cloned()).collect();
        Ok(Self { words, area, times, events })
    }

    pub fn finds_all(&self) -> bool {
        self.words.is_empty() && self.area.is_none() && self.times.is_none()
    }

    /// The numbers of up to `most` events that match, newest first. `last` is that of the latest event.
    pub async fn newest(&self, tenant: &Tenant, last: i64, most: usize) -> Result<Vec<i64>> {
        let indexed = features::last_indexed(tenant).await?;
        if last.saturating_sub(indexed) >= LAG {
            Lagging::note(tenant)?;
        }
        let wanted = Wanted { words: &self.words, area: self.area, times: self.times.clone() };
        let (mut found, mut ranges) =
            (Vec::new(), features::candidates(tenant, &wanted, indexed).await?.into_iter());
        while found.len() < most {
            let (mut some, mut events) = (Vec::new(), 0_i64);
            while some.len() < RANGES
                && events < EVENTS
                && let Some(range) = ranges.next()
            {
                events = events.saturating_add(last.min(*range.end()).saturating_sub(*range.start().max(&0)));
                some.push(range);
            }
            let Some(more) = self.among(tenant, &some, most - found.len()).await? else { break };
            found.extend(more);
        }
        Ok(found)
    }

    /// `None` if there is no range. Each is a query of its own, so that no planner is tempted to read the whole log.
    async fn among(
        &self,
        tenant: &Tenant,
        ranges: &[RangeInclusive<i64>],
        most: usize,
    ) -> Result<Option<Vec<i64>>> {
        let sequence = audit_event::Column::Sequence;
        let within = |range: &RangeInclusive<i64>| {
            let events = self.events.clone().filter(sequence.between(*range.start(), *range.end()));
            let newest = events.select_only().column(sequence).order_by_desc(sequence).limit(most as u64);
            Query::select().column(Asterisk).from_subquery(newest.into_query(), "found").take()
        };
        let Some((first, others)) = ranges.split_first() else { return Ok(None) };
        let query = within(first).unions(others.iter().map(|range| (UnionType::All, within(range)))).take();
        let rows = tenant.db.query_all(&query).await?;
        let mut found = rows.iter().map(|row| row.try_get_by_index(0)).collect::<Result<Vec<i64>, _>>()?;
        found.sort_unstable_by(|one, other| other.cmp(one));
        found.truncate(most);
        Ok(Some(found))
    }
}

/// Whether one of the latest events is by this member and about this node, since `since`, and its summary starts like this.
pub(crate) async fn is_recent(
    tenant: &Tenant,
    member: Uuid,
    node: Uuid,
    start: &str,
    since: Timestamp,
) -> Result<bool> {
    use audit_event::Column::{ActorId, At, SearchText, Sequence, Summary};
    const LATEST: i64 = 500;
    let last = tenant.find(audit_event::Entity).select_only().column(Sequence).order_by_desc(Sequence);
    let last: i64 = last.into_tuple().one(&tenant.db).await?.unwrap_or_default();
    let alike = (tenant.find(audit_event::Entity).filter(Sequence.gt(last - LATEST)))
        .filter(ActorId.eq(member))
        .filter(At.gte(since.0))
        .filter(Summary.starts_with(start))
        .filter(SearchText.contains(mark(&node.to_string())));
    Ok(alike
        .select_only()
        .column(Sequence)
        .order_by_desc(Sequence)
        .into_tuple::<i64>()
        .one(&tenant.db)
        .await?
        .is_some())
}
