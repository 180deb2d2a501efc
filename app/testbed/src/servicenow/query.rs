//! Encoded queries. A term that makes no sense is dropped, so the query matches more.

use time::{Duration, OffsetDateTime, format_description::well_known::Rfc3339};

use super::{Instance, Record, records::stamp};

const OPERATORS: [&str; 7] = ["STARTSWITH", "LIKE", "IN", ">=", "<=", "!=", "="];

pub(super) fn matches(instance: &Instance, table: &str, record: &Record, query: &str) -> bool {
    let mut groups: Vec<bool> = Vec::new();
    for term in query.split('^').filter(|term| !term.starts_with("ORDERBY")) {
        let alternative = term.strip_prefix("OR");
        let Some(holds) = judge(instance, table, record, alternative.unwrap_or(term)) else { continue };
        match groups.last_mut().filter(|_| alternative.is_some()) {
            Some(group) => *group |= holds,
            None => groups.push(holds),
        }
    }
    groups.into_iter().all(|holds| holds)
}

fn judge(instance: &Instance, table: &str, record: &Record, term: &str) -> Option<bool> {
    let (column, rest) = term.split_at(term.find(|c: char| !matches!(c, 'a'..='z' | '0'..='9' | '_' | '.'))?);
    let (operator, wanted) =
        OPERATORS.into_iter().find_map(|operator| Some((operator, rest.strip_prefix(operator)?)))?;
    let mut value = instance.lookup(table, record, column)?;
    if column == "sys_updated_on" {
        let stored = OffsetDateTime::parse(&format!("{value}Z").replace(' ', "T"), &Rfc3339).ok()?;
        value = stamp(stored + Duration::seconds(instance.zone));
    }
    Some(match operator {
        "STARTSWITH" => value.starts_with(wanted),
        "LIKE" => value.contains(wanted),
        "IN" => wanted.split(',').any(|each| each == value),
        ">=" => *value >= *wanted,
        "<=" => *value <= *wanted,
        "!=" => value != wanted,
        _ => value == wanted,
    })
}
