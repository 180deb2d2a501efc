//! Which bound table a record belongs to. A table also lists the records of all classes that extend it.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};
use wardroom_domain::shapes::ShapeBook;

use super::{
    client::{Client, Row, cell},
    fault::{Attempt, Fault},
};

pub(super) const CLASSES: &str = "sys_db_object";
/// Bounds what is stored, and a walk up classes that extend each other.
const CLASS_LIMIT: usize = 2_000;
const DEPTH_LIMIT: usize = 50;

/// For each class without a shape that was met: its nearest ancestor that has one, if that is known.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Classes(BTreeMap<String, Option<String>>);

fn is_bound(book: &ShapeBook, table: &str) -> bool {
    !table.is_empty() && book.shapes.iter().any(|shape| shape.table == table)
}

impl Classes {
    /// Looks up the classes of these rows that are new.
    pub async fn learn(&mut self, client: &Client, book: &ShapeBook, rows: &[Row]) -> Attempt<()> {
        let classes = rows
            .iter()
            .map(|row| cell(row, "sys_class_name"))
            .filter(|class| (1..=80).contains(&class.len()));
        let new: Vec<&str> =
            classes.filter(|class| !is_bound(book, class) && !self.0.contains_key(*class)).collect();
        if new.is_empty() || self.0.len() >= CLASS_LIMIT {
            return Ok(());
        }
        let all = match client.list_all(CLASSES, "", &["name", "super_class"]).await {
            Ok((all, _)) => all,
            Err(Fault::Refused(_) | Fault::NotFound) => Vec::new(),
            Err(other) => return Err(other),
        };
        let by = |column| all.iter().map(|row| (cell(row, column), row)).collect::<HashMap<_, _>>();
        let (by_name, by_id) = (by("name"), by("sys_id"));
        for class in new {
            let lineage =
                std::iter::successors(by_name.get(class), |row| by_id.get(cell(row, "super_class")));
            let nearest =
                lineage.take(DEPTH_LIMIT).map(|row| cell(row, "name")).find(|name| is_bound(book, name));
            self.0.insert(class.to_owned(), nearest.map(str::to_owned));
        }
        Ok(())
    }

    /// The bound table that records of this class belong to, if that is known.
    pub fn table_of<'a>(&'a self, book: &ShapeBook, class: &'a str) -> Option<&'a str> {
        if is_bound(book, class) { Some(class) } else { self.0.get(class)?.as_deref() }
    }
}
