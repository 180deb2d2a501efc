//! Lists, a page at a time.

use serde::{Deserialize, Serialize};

pub const PAGE_SIZE: u64 = 50;

/// What a list's URL says: the search, the page counted from 1, and any other parameters.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Listing {
    pub search: String,
    pub page: u64,
    pub options: Vec<(String, String)>,
}

impl Listing {
    pub fn searching(search: &str) -> Self {
        Self { search: search.to_owned(), ..Self::default() }
    }

    pub fn with(mut self, name: &str, value: &str) -> Self {
        self.options.push((name.to_owned(), value.to_owned()));
        self
    }

    /// A filter or an order, unless it is absent or empty.
    pub fn option(&self, name: &str) -> Option<&str> {
        self.options
            .iter()
            .find(|(key, value)| key == name && !value.is_empty())
            .map(|(_, value)| value.as_str())
    }

    /// The page to show: the nearest one that exists among `total` rows.
    pub fn page_within(&self, total: u64) -> u64 {
        self.page.clamp(1, total.div_ceil(PAGE_SIZE).max(1))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Page<T> {
    pub rows: Vec<T>,
    pub position: Position,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Position {
    /// Counted from 1.
    pub page: u64,
    /// Rows on all pages.
    pub total: u64,
}

impl<T> Page<T> {
    /// Takes one page from a list that is all in memory.
    pub fn cut(all: Vec<T>, listing: &Listing) -> Self {
        let total = all.len() as u64;
        let page = listing.page_within(total);
        let rows = all.into_iter().skip(((page - 1) * PAGE_SIZE) as usize).take(PAGE_SIZE as usize).collect();
        Self { rows, position: Position { page, total } }
    }

    pub fn map<U>(self, convert: impl FnMut(T) -> U) -> Page<U> {
        Page { rows: self.rows.into_iter().map(convert).collect(), position: self.position }
    }
}
