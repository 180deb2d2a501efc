//! Searching members by any part of their name or address. No index serves that, so the texts of an
//! organization that is not too large are kept in memory.

use sea_orm::{QueryOrder, QuerySelect};
use uuid::Uuid;
use wardroom_domain::paging::{Listing, Page};

use crate::{
    Result,
    kernel::{cache::Cacheable, tenant::Tenant},
    storage::{
        names::Search,
        tables::{count, member},
    },
};

const IN_MEMORY_LIMIT: u64 = 30_000;

/// The search texts of all members, in the order of the member list.
struct SearchIndex {
    /// One line for each member.
    lines: String,
    /// Where each line ends, and whose it is.
    ends: Vec<(usize, Uuid)>,
}

impl Cacheable for SearchIndex {
    fn weight(&self) -> usize {
        self.lines.len() + size_of_val(self.ends.as_slice())
    }
}

pub(super) async fn total(tenant: &Tenant) -> Result<u64> {
    Ok(*tenant.cached("members", "", count(&tenant.db, tenant.find(member::Entity))).await?)
}

/// Searches in memory. `None` if the search is empty or the organization is too large, so the database must be
/// queried.
pub(super) async fn page(tenant: &Tenant, listing: &Listing) -> Result<Option<Page<member::Model>>> {
    let search = Search::new(&listing.search)?;
    let longest = search.words().iter().max_by_key(|word| word.len());
    let (Some(longest), ..=IN_MEMORY_LIMIT) = (longest, total(tenant).await?) else { return Ok(None) };
    let texts = tenant.cached("members' texts", "", load(tenant)).await?;
    let mut hits: Vec<usize> = memchr::memmem::find_iter(texts.lines.as_bytes(), longest)
        .map(|at| texts.ends.partition_point(|&(end, _)| end <= at))
        .collect();
    hits.dedup();
    hits.retain(|&index| {
        let line =
            &texts.lines[index.checked_sub(1).map_or(0, |before| texts.ends[before].0)..texts.ends[index].0];
        search.words().len() == 1 || search.finds_searchable(line)
    });
    let Page { rows: ids, position } = Page::cut(hits, listing).map(|index| texts.ends[index].1);
    let mut rows = tenant.find_among(member::Entity, member::Column::Id, ids.clone()).await?;
    rows.sort_by_cached_key(|row| ids.iter().position(|&id| id == row.id));
    Ok(Some(Page { rows, position }))
}

async fn load(tenant: &Tenant) -> Result<SearchIndex> {
    let columns = [member::Column::SearchText, member::Column::Id];
    let all = (tenant.find(member::Entity).select_only().columns(columns))
        .order_by_asc(member::Column::SortKey)
        .order_by_asc(member::Column::Id);
    let mut texts = SearchIndex { lines: String::new(), ends: Vec::new() };
    for (text, id) in all.into_tuple::<(String, Uuid)>().all(&tenant.db).await? {
        texts.lines += &(text + "\n");
        texts.ends.push((texts.lines.len(), id));
    }
    Ok(texts)
}
