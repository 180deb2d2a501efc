//! Searching, filtering and sorting items as a change set would leave them.

use sea_orm::{ConnectionTrait, Value};
use tokio::sync::OnceCell;
use wardroom_domain::{
    ItemId, Problem,
    change_sets::ChangeKind,
    items::Values,
    paging::{Listing, PAGE_SIZE, Page, Position},
    shapes::{Field, FieldKind, ShapeBook},
    text,
};

use crate::{
    Error, Result,
    kernel::tenant::Tenant,
    landscape::{change_sets::ChangeSet, repository},
    storage::{
        names::{self, Search},
        tables::like_pattern,
    },
};

const CURRENT: &str = "SELECT id, shape, fields, '{}' AS proposed, '' AS change, sort_name, sort_key, search_text, updated_at \
    FROM items WHERE organization_id = $1";

const FUTURE: &str = "SELECT i.id, i.shape, i.fields, COALESCE(p.fields, '{}') AS proposed, COALESCE(p.kind, '') AS change, \
    COALESCE(p.sort_name, i.sort_name) AS sort_name, COALESCE(p.sort_key, i.sort_key) AS sort_key, \
    i.search_text || ' ' || COALESCE(p.search_text, '') AS search_text, \
    COALESCE(p.updated_at, i.updated_at) AS updated_at FROM items i \
    LEFT JOIN proposals p ON p.organization_id = $1 AND p.set_id = $2 AND p.subject_id = i.id WHERE i.organization_id = $1 \
    UNION ALL SELECT subject_id, shape, fields, '{}', kind, sort_name, sort_key, search_text, updated_at FROM proposals \
    WHERE organization_id = $1 AND set_id = $2 AND kind = 'create'";

pub(crate) struct Finder<'a> {
    tenant: &'a Tenant,
    from: String,
    order: String,
    /// SQL for the text to sort by first, and whether descending. No index holds it, and the databases would
    /// order it differently, so it is sorted here.
    by_text: Option<(String, bool)>,
    values: Vec<Value>,
    /// The search, if the change set may have replaced values that it finds.
    recheck: Option<Search>,
    rechecked_from: OnceCell<String>,
}

impl<'a> Finder<'a> {
    /// Reads the options `shape`, `state` (a kind of change, or `any`), `where` (`KEY=VALUE`) and `sort`
    /// (`name`, `shape`, `changed` or a field's key, with `-` before it for descending). Those that name a
    /// field apply only with a shape that has it. Without a change set, it finds the current state.
    pub fn new(
        tenant: &'a Tenant,
        book: &ShapeBook,
        set: Option<&ChangeSet>,
        listing: &Listing,
    ) -> Result<Self, Problem> {
        let set = set.filter(|set| set.size() > 0);
        let search = Search::new(&listing.search)?;
        let mut finder = Self {
            tenant,
            from: format!("FROM ({}) AS listed WHERE 1 = 1", if set.is_some() { FUTURE } else { CURRENT }),
            order: String::new(),
            by_text: None,
            values: std::iter::once(tenant.id()).chain(set.map(|set| set.row.id)).map(Value::from).collect(),
            recheck: None,
            rechecked_from: OnceCell::new(),
        };
        for word in search.words() {
            finder.require("search_text LIKE", like_pattern(word));
            finder.from += " ESCAPE '!'";
        }
        finder.recheck = (set.is_some() && !search.words().is_empty()).then_some(search);
        let shape = listing.option("shape").map(|key| book.shape(key)).transpose()?;
        if let Some(shape) = shape {
            finder.require("shape =", shape.key.clone());
        }
        match listing.option("state") {
            Some("any") => finder.require("change <>", String::new()),
            Some(kind) => finder.require("change =", ChangeKind::parse("state", kind)?.key().to_owned()),
            None => {}
        }
        let field = |key: &str| shape?.field(key).ok();
        if let Some((key, wanted)) = listing.option("where").and_then(|term| term.split_once('='))
            && let Some(field) = field(key)
        {
            finder.require(&format!("COALESCE({}, '') =", finder.value_of(field)), field.read(wanted)?);
        }
        let sort = listing.option("sort").unwrap_or("name");
        let (key, direction) = sort.strip_prefix('-').map_or((sort, "ASC"), |key| (key, "DESC"));
        let first = match (key, field(key).filter(|_| key != "name")) {
            (_, Some(field)) if field.kind == FieldKind::Number => {
                format!("{} {direction} NULLS LAST, ", tenant.db.number(&finder.value_of(field)))
            }
            (_, Some(field)) if field.kind == FieldKind::Date => {
                format!("{} {direction} NULLS LAST, ", finder.value_of(field))
            }
            (_, Some(field)) => {
                finder.by_text = Some((finder.value_of(field), direction == "DESC"));
                String::new()
            }
            ("shape", _) => {
                let mut shapes: Vec<_> = book.shapes.iter().collect();
                shapes.sort_by_cached_key(|shape| names::sort_key(&shape.name));
                // Shape keys have no character that needs escaping in SQL.
                let ranks = shapes
                    .iter()
                    .enumerate()
                    .map(|(rank, shape)| format!(" WHEN '{}' THEN {rank}", shape.key));
                format!("CASE shape WHEN '' THEN 0{} END {direction}, ", ranks.collect::<String>())
            }
            ("changed", _) => format!("updated_at {direction}, "),
            _ => String::new(),
        };
        let then = if first.is_empty() && finder.by_text.is_none() { direction } else { "ASC" };
        finder.order = format!("ORDER BY {first}sort_key {then}, id {then}");
        Ok(finder)
    }

    /// Keeps only the items with exactly this name, ignoring case.
    pub fn named(mut self, name: &str) -> Self {
        self.require("sort_name =", text::fold(name));
        self
    }

    /// Keeps only the items that sort where this name does, but for case and accents. An index finds those.
    pub fn near(mut self, name: &str) -> Self {
        let letters = names::sort_key_range(name);
        self.require("sort_key >=", letters.start);
        self.require("sort_key <", letters.end);
        self
    }

    fn require(&mut self, comparison: &str, value: impl Into<Value>) {
        self.values.push(value.into());
        self.from += &format!(" AND {comparison} ${}", self.values.len());
    }

    fn value_of(&self, field: &Field) -> String {
        let db = &self.tenant.db;
        format!(
            "NULLIF(COALESCE({}, {}), '')",
            db.json_text("proposed", field),
            db.json_text("fields", field)
        )
    }

    /// The stored text of a changed item has its old values and its new ones. This leaves out the items that only the old
    /// ones match.
    async fn source(&self) -> Result<&str> {
        let Some(search) = &self.recheck else { return Ok(&self.from) };
        let narrowed = async || {
            let (db, sql) =
                (&self.tenant.db, format!("SELECT id, fields, proposed {} AND change = 'update'", self.from));
            let mut replaced = Vec::new();
            for row in db.query_all_raw(db.statement(&sql, self.values.clone())).await? {
                let mut values = Values::new();
                for column in [1_usize, 2] {
                    values.extend(
                        serde_json::from_str::<Values>(&row.try_get_by_index::<String>(column)?)
                            .unwrap_or_default(),
                    );
                }
                if !search.finds_searchable(&repository::search_text([&values].into_iter())) {
                    replaced.push(db.id_literal(row.try_get_by_index(0)?));
                }
            }
            Ok::<_, Error>(match replaced.is_empty() {
                true => self.from.clone(),
                false => format!("{} AND id NOT IN ({})", self.from, replaced.join(", ")),
            })
        };
        Ok(self.rechecked_from.get_or_try_init(narrowed).await?)
    }

    pub async fn ids(&self, offset: u64, limit: u64) -> Result<Vec<ItemId>> {
        if let Some((text, descending)) = &self.by_text {
            let all = self.all_by_text(text, *descending).await?.into_iter();
            return Ok(all.skip(offset as usize).take(limit as usize).collect());
        }
        let (db, sql) = (
            &self.tenant.db,
            format!("SELECT id {} {} LIMIT {limit} OFFSET {offset}", self.source().await?, self.order),
        );
        let rows = db.query_all_raw(db.statement(&sql, self.values.clone())).await?;
        Ok(rows.iter().map(|row| row.try_get_by_index(0).map(ItemId)).collect::<Result<_, _>>()?)
    }

    /// All matching ids, sorted by the SQL expression `text`. Items without a value come last.
    async fn all_by_text(&self, text: &str, descending: bool) -> Result<Vec<ItemId>> {
        let (db, sql) =
            (&self.tenant.db, format!("SELECT id, {text} {} {}", self.source().await?, self.order));
        let mut found = Vec::new();
        for row in db.query_all_raw(db.statement(&sql, self.values.clone())).await? {
            let key = row.try_get_by_index::<Option<String>>(1)?.as_deref().map(names::sort_key);
            found.push((key, ItemId(row.try_get_by_index(0)?)));
        }
        found.sort_by(|(a, _), (b, _)| {
            a.is_none().cmp(&b.is_none()).then(if descending { b.cmp(a) } else { a.cmp(b) })
        });
        Ok(found.into_iter().map(|(_, id)| id).collect())
    }

    pub async fn count(&self) -> Result<u64> {
        let db = &self.tenant.db;
        let sql = format!("SELECT COUNT(*) {}", self.source().await?);
        let row = db.query_one_raw(db.statement(&sql, self.values.clone())).await?;
        Ok(row.map_or(Ok(0), |row| row.try_get_by_index::<i64>(0))?.cast_unsigned())
    }

    pub async fn page(&self, listing: &Listing) -> Result<Page<ItemId>> {
        let total = self.count().await?;
        let page = listing.page_within(total);
        Ok(Page {
            rows: self.ids((page - 1) * PAGE_SIZE, PAGE_SIZE).await?,
            position: Position { page, total },
        })
    }
}
