//! Tables, their columns, and their records.

use std::collections::BTreeMap;

use super::Instance;

/// By column, with the table in `sys_class_name`.
pub type Record = BTreeMap<String, String>;

/// Each table, the one that it extends, and its own columns. `>` marks a reference.
const TABLES: &[(&str, &str, &str)] = &[
    (
        "cmdb_ci",
        "",
        "name short_description ip_address correlation_id operational_status install_status >owned_by",
    ),
    ("cmdb_ci_business_app", "cmdb_ci", ""),
    ("cmdb_ci_business_capability", "cmdb_ci", ""),
    ("cmdb_ci_service", "cmdb_ci", ""),
    ("cmdb_ci_database", "cmdb_ci", "version"),
    ("cmdb_ci_computer", "cmdb_ci", ""),
    ("cmdb_ci_server", "cmdb_ci_computer", ""),
    ("cmdb_ci_linux_server", "cmdb_ci_server", ""),
    ("cmdb_rel_ci", "", ">parent >child >type"),
    ("cmdb_rel_type", "", "name"),
    ("sys_audit_delete", "", "tablename documentkey"),
    ("sys_db_object", "", "name >super_class"),
    ("sys_user", "", "user_name email active"),
    ("sys_user_role", "", "name"),
    ("sys_user_has_role", "", ">user >role inherited state"),
];
const SYSTEM: [&str; 5] = ["sys_id", "sys_class_name", "sys_updated_on", "sys_updated_by", "sys_mod_count"];
const CHOICES: [&str; 2] = ["operational_status", "install_status"];

/// The table and those above it; empty if there is no such table.
fn lineage(table: &str) -> impl Iterator<Item = &'static (&'static str, &'static str, &'static str)> {
    let find = |name: &str| TABLES.iter().find(|(table, ..)| *table == name);
    std::iter::successors(find(table), move |(_, parent, _)| find(parent))
}

pub(super) fn columns(table: &str) -> Vec<&'static str> {
    let own = lineage(table)
        .flat_map(|(.., columns)| columns.split_whitespace())
        .map(|column| column.trim_start_matches('>'));
    own.chain(SYSTEM.into_iter().filter(|_| lineage(table).next().is_some())).collect()
}

pub(super) fn is_reference(table: &str, column: &str) -> bool {
    lineage(table)
        .flat_map(|(.., columns)| columns.split_whitespace())
        .any(|each| each.strip_prefix('>') == Some(column))
}

pub(super) fn belongs(record: &Record, table: &str) -> bool {
    lineage(&record["sys_class_name"]).any(|(name, ..)| *name == table)
}

impl Instance {
    /// As if someone had done it in ServiceNow itself. Returns the `sys_id`.
    pub fn add(&mut self, table: &str, values: &[(&str, &str)]) -> String {
        self.insert("admin", table, None, &owned(values))
    }

    pub(super) fn add_classes(&mut self) {
        let mut ids = BTreeMap::from([("", String::new())]);
        for (table, parent, _) in TABLES {
            let id = self.add("sys_db_object", &[("name", table), ("super_class", &ids[parent])]);
            ids.insert(table, id);
        }
    }

    pub fn edit(&mut self, id: &str, values: &[(&str, &str)]) {
        self.write("admin", id, &owned(values));
    }

    /// It does not remove relationships, since a real instance is not known to.
    pub fn remove(&mut self, id: &str) {
        let record = self.records.remove(id).expect("such a record");
        self.add("sys_audit_delete", &[("tablename", &record["sys_class_name"]), ("documentkey", id)]);
    }

    /// Also of the tables that extend it.
    pub fn rows(&self, table: &str) -> Vec<Record> {
        self.records.values().filter(|record| belongs(record, table)).cloned().collect()
    }

    /// The only record of this name.
    pub fn named(&self, name: &str) -> Record {
        let mut found =
            self.records.values().filter(|record| record.get("name").is_some_and(|it| it == name));
        let first = found.next().unwrap_or_else(|| panic!("nothing is named {name}"));
        assert!(found.next().is_none(), "{name} is there twice");
        first.clone()
    }

    pub(super) fn insert(&mut self, user: &str, table: &str, id: Option<String>, values: &Record) -> String {
        self.made += 1;
        let id = id.unwrap_or_else(|| format!("{:032x}", 0xabc << 100 | self.made));
        let default =
            |column: &str| (column.to_owned(), if CHOICES.contains(&column) { "1" } else { "" }.to_owned());
        let mut record: Record = columns(table).into_iter().map(default).collect();
        record.extend(owned(&[("sys_id", &id), ("sys_class_name", table), ("sys_mod_count", "-1")]));
        self.records.insert(id.clone(), record);
        self.write(user, &id, values);
        id
    }

    /// Unknown and system columns are ignored, a choice cannot be cleared, and a name is cut short.
    pub(super) fn write(&mut self, user: &str, id: &str, values: &Record) {
        let stamp = stamp(time::OffsetDateTime::now_utc() + time::Duration::seconds(self.skew));
        let record = self.records.get_mut(id).expect("such a record");
        for (column, value) in values {
            let is_dropped =
                column.starts_with("sys_") || (value.is_empty() && CHOICES.contains(&column.as_str()));
            if let Some(stored) = record.get_mut(column).filter(|_| !is_dropped) {
                *stored =
                    value.chars().take(if column == "short_description" { 1_000 } else { 255 }).collect();
            }
        }
        let count = (record["sys_mod_count"].parse::<i64>().expect("a count") + 1).to_string();
        record.extend(owned(&[
            ("sys_updated_on", &stamp),
            ("sys_updated_by", user),
            ("sys_mod_count", &count),
        ]));
    }

    /// A column, or one of a referenced record as in `role.name`. `None` if `table` has no such column.
    pub(super) fn lookup(&self, table: &str, record: &Record, path: &str) -> Option<String> {
        let (column, rest) = path.split_once('.').map_or((path, None), |(column, rest)| (column, Some(rest)));
        let value = record.get(column).filter(|_| columns(table).contains(&column))?;
        match (rest, self.records.get(value)) {
            (None, _) => Some(value.clone()),
            (Some(rest), Some(other)) => self.lookup(&other["sys_class_name"], other, rest),
            (Some(_), None) => Some(String::new()),
        }
    }
}

pub(super) fn stamp(moment: time::OffsetDateTime) -> String {
    format!("{} {:02}:{:02}:{:02}", moment.date(), moment.hour(), moment.minute(), moment.second())
}

fn owned(values: &[(&str, &str)]) -> Record {
    values.iter().map(|&(column, value)| (column.to_owned(), value.to_owned())).collect()
}
