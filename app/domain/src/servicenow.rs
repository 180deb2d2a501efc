//! ServiceNow as the repository: how values translate, and what the pages show.

use serde::{Deserialize, Serialize};

use crate::{
    Timestamp,
    choice::choices,
    shapes::{Field, FieldKind, ITEM_NAME_LIMIT, NAME, VALUE_LIMIT},
    text,
};

choices!(Method "a way to sign in" {
    OAuth "oauth" "OAuth client credentials",
    Basic "basic" "Basic: user name and password",
});

/// A field's value as its column stores it.
pub fn to_column(field: &Field, value: &str) -> String {
    let code = field.choices.iter().zip(&field.codes).find(|(label, _)| *label == value);
    match (field.kind, value) {
        (FieldKind::YesNo, "yes") => "true",
        (FieldKind::YesNo, "no") => "false",
        _ => code.map_or(value, |(_, code)| code),
    }
    .to_owned()
}

/// A column's value as its field holds it. One that does not fit the field is kept as text.
pub fn from_column(field: &Field, stored: &str) -> String {
    let is_name = field.key == NAME;
    let clean = text::sanitized(stored, if is_name { ITEM_NAME_LIMIT } else { VALUE_LIMIT }, !is_name);
    let label = field.codes.iter().zip(&field.choices).find(|(code, _)| **code == clean);
    match (field.kind, label) {
        (_, Some((_, label))) => label.clone(),
        _ if is_name => field.read(&clean).unwrap_or_else(|_| "(no name)".to_owned()),
        (FieldKind::Date, _) => field.read(clean.split(' ').next().unwrap_or_default()).unwrap_or(clean),
        _ => field.read(&clean).unwrap_or(clean),
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Connection {
    pub url: String,
    pub method: Method,
    /// The user name, or the OAuth client id. The secret never leaves the server.
    pub user: String,
    pub synced: Option<Timestamp>,
    /// While a sync is under way: what it is reading, the rows done, and the rows in all.
    pub syncing: Option<(String, u64, u64)>,
    pub trouble: Option<String>,
    /// By table: how many rows ServiceNow counts but does not send.
    #[serde(default)]
    pub withheld: Vec<(String, u64)>,
    /// The number of items that mirror a record, and the number that are only in Wardroom.
    pub mirrored: u64,
    pub local: u64,
    /// Records that ServiceNow no longer returns, but may only be hiding: their number, and some of their names.
    pub missing: (u64, Vec<String>),
    /// The number of members who commit with credentials of their own.
    pub linked: u64,
    /// `None` unless roles follow ServiceNow by themselves.
    #[serde(default)]
    pub roles: Option<RoleSchedule>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RoleSchedule {
    /// The member with whose rights it runs; `None` if they have gone.
    pub by: Option<String>,
    pub last: Option<Timestamp>,
    /// What the last run left undone.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Binding {
    pub key: String,
    pub shape: String,
    /// Empty for a shape that stays in Wardroom.
    pub table: String,
    /// The labels of the fields that have a column, and of those that have none.
    pub bound: Vec<String>,
    pub unbound: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct ConnectionPage {
    pub connection: Option<Connection>,
    pub bindings: Vec<Binding>,
    pub can_edit_shapes: bool,
    pub can_take_roles: bool,
}

/// A Commit User's own credentials.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct OwnAccount {
    /// `None` if the organization is not connected.
    pub url: Option<String>,
    pub user: Option<String>,
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::shapes::ShapeBook;

    #[test]
    fn values_go_there_and_back_and_what_does_not_fit_is_kept_as_text() {
        let book = ShapeBook::default();
        let field = |key| book.shape("application").unwrap().field(key).unwrap();
        for (key, value, stored) in
            [("status", "Retired", "6"), ("personal_data", "no", "false"), ("owner", "", "")]
        {
            assert_eq!(
                (to_column(field(key), value), from_column(field(key), stored)),
                (stored.into(), value.into())
            );
        }
        let odd = [
            ("status", "99", "99"),
            ("end_of_life", "2031-03-27 14:00:00", "2031-03-27"),
            ("annual_cost", "12.50", "12.5"),
            ("description", "a\0b\r\nc", "a b\nc"),
            ("name", " a\nb\u{202e}", "a b"),
            ("name", "", "(no name)"),
        ];
        for (key, stored, value) in odd {
            assert_eq!(from_column(field(key), stored), value);
        }
    }
}
