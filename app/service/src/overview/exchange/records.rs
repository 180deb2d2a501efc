//! The part of an organization's file that is not meant for editing by hand: tables, row for row.
//! Rows keep their ids, which are unique within an organization only. A column that a file lacks gets
//! its default, so a file stays readable after a migration adds one.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use sea_orm::{
    ColumnTrait, ColumnType, ConnectionTrait, IdenStatic, Iterable, ModelTrait, PrimaryKeyToColumn,
    QueryOrder, Value,
    sea_query::{Expr, Query, ValueType},
};
use sea_orm::{Condition, QueryFilter};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json, json};
use uuid::Uuid;
use wardroom_domain::{Problem, Timestamp, sharing::Level, text};

use super::{format::File, steps::Steps};
use crate::{
    Error, Result,
    kernel::{
        tenant::Tenant,
        transaction::steps::{Pace, STEP},
    },
    organization::{memberships::Intention, reviews},
    storage::{
        files::fault,
        names,
        tables::{self, Owned, new_id},
    },
};

type Rows = Vec<Map<String, Json>>;

/// The columns with ids that are local to one installation. An export omits them, and an import makes new ones.
const LOCAL: [(&str, &str); 2] = [("sso_providers", "generation"), ("sso_providers", "sponsor_id")];
/// History tables, whose rows may refer to things that no longer exist.
const HISTORIES: [&str; 4] = ["access_history", "audit_events", "item_events", "item_exports"];

#[derive(Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Records {
    /// The hash of the whole file as it was exported, to tell a move from an edited copy.
    pub digest: String,
    /// The ids by which rows refer to members (by address), and to groups and nodes (by key).
    pub members: BTreeMap<String, Uuid>,
    pub groups: BTreeMap<String, Uuid>,
    pub nodes: BTreeMap<String, Uuid>,
    /// The ids of shares, by the ids of their node and their grantee.
    pub shares: BTreeMap<String, Uuid>,
    pub unclaimed: BTreeSet<Uuid>,
    /// By member id: the intended roles and groups, where `intended_role` alone does not describe them.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub intentions: BTreeMap<Uuid, Intention>,
    pub created_at: Option<i64>,
    /// By id: when members joined and were last active, and when nodes were changed.
    pub activity: BTreeMap<Uuid, (i64, i64)>,
    pub updated_at: BTreeMap<Uuid, i64>,
    pub tables: BTreeMap<String, Rows>,
}

/// Defines the export and import of the listed tables. List parent tables before their children.
macro_rules! carried {
    ($($table:ident),*) => {
        pub fn carried_tables() -> Vec<&'static str> {
            vec![$(sea_orm::EntityName::table_name(&tables::$table::Entity)),*]
        }

        pub(super) async fn read_tables(tenant: &Tenant) -> Result<BTreeMap<String, Rows>> {
            let mut found = BTreeMap::from([$(read(tenant, tables::$table::Entity).await?),*]);
            found.retain(|_, rows| !rows.is_empty());
            Ok(found)
        }

        pub(super) async fn write_tables(tenant: &Tenant, steps: &Steps, mut tables: BTreeMap<String, Rows>) -> Result<()> {
            $(write(tenant, steps, tables::$table::Entity, &mut tables).await?;)*
            match tables.keys().next() {
                Some(unknown) => Err(fault(format!("records: there is no table {}.", text::quoted(unknown))).into()),
                None => Ok(()),
            }
        }
    };
}

carried!(
    item,
    dependency,
    item_event,
    item_alias,
    item_export,
    upload_match,
    change_set,
    proposal,
    submission,
    submission_approver,
    submission_comment,
    commit,
    commit_step,
    column_set,
    board,
    board_element,
    board_version,
    board_visit,
    mail_choice,
    invitation,
    access_request,
    review,
    review_item,
    seat_entry,
    audit_event,
    access_change,
    servicenow_connection,
    servicenow_record,
    servicenow_role,
    scim_user,
    scim_group,
    sso_provider,
    sso_link
);

/// A key for each share. One that stands above another of its grantee also has its level in it.
pub(super) fn share_keys(rows: &[tables::share::Model]) -> Vec<String> {
    let pair = |row: &tables::share::Model| (row.node_id, row.member_id.or(row.group_id).unwrap_or_default());
    let level = |row: &tables::share::Model| Level::parse(&row.level).ok();
    let mut lowest = HashMap::new();
    for row in rows {
        lowest.entry(pair(row)).and_modify(|it| *it = level(row).min(*it)).or_insert_with(|| level(row));
    }
    let key = |row| match pair(row) {
        (node, grantee) if lowest[&(node, grantee)] == level(row) => format!("{node} {grantee}"),
        (node, grantee) => format!("{node} {grantee} {}", row.level),
    };
    rows.iter().map(key).collect()
}

impl Records {
    pub fn is_empty(&self) -> bool {
        self.tables.is_empty()
    }

    /// Refuses values, ids and times that an export of `file` cannot have had.
    pub fn check(&self, file: &File, now: Timestamp) -> Result<(), Problem> {
        for (table, rows) in &self.tables {
            for (place, row) in rows.iter().enumerate() {
                for (column, text) in row.iter().filter_map(|(column, value)| Some((column, value.as_str()?)))
                {
                    super::columns::check(table, column, text).map_err(|cause| {
                        fault(format!("records.tables.{table}[{place}].{column}: {cause}"))
                    })?;
                }
            }
        }
        // A day ahead allows for the clock of the machine that wrote it.
        if self.created_at.is_some_and(|at| !(0..=now.0 + 86_400).contains(&at)) {
            return Err(fault("records.created_at: It must be between 1970 and now."));
        }
        let lists: [(_, _, HashSet<&String>); 3] = [
            ("members", &self.members, file.members.iter().map(|entry| &entry.email).collect()),
            ("groups", &self.groups, file.groups.iter().map(|entry| &entry.key).collect()),
            ("nodes", &self.nodes, file.nodes.iter().map(|entry| &entry.key).collect()),
        ];
        // The nil id stands for the operator.
        let (mut taken, referred) =
            (HashSet::from([Uuid::nil()]), std::cell::LazyCell::new(|| self.referred()));
        for (part, ids, listed) in lists {
            for (name, id) in ids {
                let faulty = |cause: &str| fault(format!("records.{part}: {} {cause}.", text::quoted(name)));
                if !taken.insert(*id) {
                    return Err(faulty("needs an id of its own"));
                }
                if !listed.contains(name) && referred.contains(id) {
                    return Err(faulty(&format!(
                        "is not among the {part}, but records refer to it. Rename it in both places, or remove it after the import"
                    )));
                }
            }
        }
        Ok(())
    }

    /// Every id that the rows refer to, including ids inside JSON columns. History tables are left out.
    fn referred(&self) -> HashSet<Uuid> {
        let present = self.tables.iter().filter(|(table, _)| !HISTORIES.contains(&table.as_str()));
        let texts = present.flat_map(|(_, rows)| rows).flat_map(Map::values).filter_map(Json::as_str);
        texts.flat_map(|text| text.split('"')).filter_map(|piece| piece.parse().ok()).collect()
    }

    pub fn member(&self, email: &str) -> Uuid {
        self.members.get(email).copied().unwrap_or_else(new_id)
    }

    pub fn node(&self, key: &str) -> Uuid {
        self.nodes.get(key).copied().unwrap_or_else(new_id)
    }
}

fn columns<E: Owned>() -> impl Iterator<Item = E::Column> {
    // An import derives these anew. A sort key holds for one version of the collation only.
    E::Column::iter()
        .filter(|column| ![E::ORGANIZATION.as_str(), "sort_key", "lookup_id"].contains(&column.as_str()))
}

async fn read<E: Owned>(tenant: &Tenant, table: E) -> Result<(String, Rows)> {
    let review = match table.table_name() {
        "reviews" => Some(reviews::is_shown(tenant, tables::review::Column::Id)),
        "review_items" => Some(reviews::is_shown(tenant, tables::review_item::Column::ReviewId)),
        _ => None,
    };
    let sorted = E::PrimaryKey::iter()
        .fold(tenant.find(table).filter(Condition::all().add_option(review)), |rows, key| {
            rows.order_by_asc(key.into_column())
        });
    let cell = |row: &E::Model, column: E::Column| {
        let value = match row.get(column) {
            _ if column.as_str() == "sealed_secret" => json!(""),
            _ if LOCAL.contains(&(table.table_name(), column.as_str())) => Json::Null,
            // An import works it out anew, with marks that mean nothing outside the database.
            _ if (table.table_name(), column.as_str()) == ("audit_events", "search_text") => {
                let words =
                    columns::<E>().filter(|column| ["actor_name", "summary"].contains(&column.as_str()));
                let words = words.filter_map(|column| <String as ValueType>::try_from(row.get(column)).ok());
                json!(names::searchable(&Vec::from_iter(words).join(" ")))
            }
            Value::Bool(value) => json!(value),
            Value::BigInt(value) => json!(value),
            Value::String(value) => json!(value),
            Value::Uuid(value) => json!(value),
            _ => return Err(Error::failed(format!("the column {} cannot be exported", column.as_str()))),
        };
        Ok((column.as_str().to_owned(), value))
    };
    let rows = sorted.all(&tenant.db).await?;
    Ok((
        table.table_name().to_owned(),
        rows.iter()
            .map(|row| columns::<E>().map(|column| cell(row, column)).collect())
            .collect::<Result<_>>()?,
    ))
}

async fn write<E: Owned>(
    tenant: &Tenant,
    steps: &Steps,
    table: E,
    tables: &mut BTreeMap<String, Rows>,
) -> Result<()> {
    let name = table.table_name();
    let faulty = |cause: String| fault(format!("records: {name}: {cause}."));
    let filled = [name];
    let mut pace = Pace::filling(&tenant.app, &filled);
    let rows = tables.remove(name).unwrap_or_default();
    // A row of history can hold a whole step's changes.
    let step = if name == "access_history" { 20 } else { STEP };
    for (done, batch) in rows.chunks(step).enumerate() {
        (steps.progress)(name, done * step, rows.len());
        let present: Vec<E::Column> =
            columns::<E>().filter(|column| batch[0].contains_key(column.as_str())).collect();
        let mut statement = Query::insert();
        statement.into_table(table).columns(std::iter::once(E::ORGANIZATION).chain(present.iter().copied()));
        for row in batch {
            if row.len() != present.len() {
                return Err(faulty("a row has an unknown column, or lacks one".to_owned()).into());
            }
            let cell = |column: &E::Column| {
                if LOCAL.contains(&(name, column.as_str())) {
                    return Ok(new_id().into());
                }
                let written =
                    row.get(column.as_str()).and_then(|json| value(column.def().get_column_type(), json));
                written.ok_or_else(|| faulty(format!("{} has a value of the wrong type", column.as_str())))
            };
            let cells = present.iter().map(cell).collect::<Result<Vec<_>, Problem>>()?;
            statement
                .values(std::iter::once(tenant.id().into()).chain(cells).map(Expr::val))
                .map_err(Error::failed)?;
        }
        steps.writer().execute(&statement).await.map_err(|cause| faulty(cause.to_string()))?;
        pace.rest().await;
    }
    Ok(())
}

fn value(kind: &ColumnType, json: &Json) -> Option<Value> {
    Some(match kind {
        ColumnType::Boolean => Option::<bool>::deserialize(json).ok()?.into(),
        ColumnType::BigInteger => Option::<i64>::deserialize(json).ok()?.into(),
        ColumnType::Uuid => Option::<Uuid>::deserialize(json).ok()?.into(),
        _ => Option::<String>::deserialize(json).ok()?.into(),
    })
}
