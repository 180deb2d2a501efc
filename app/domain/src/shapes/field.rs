//! Typed fields. Every value is stored as text in one form: `1234.5`, `2031-03-27`, `yes`, or the
//! label of a choice. Empty text is no value.

use std::{collections::BTreeSet, sync::LazyLock};

use serde::{Deserialize, Serialize};

use crate::{
    Problem,
    choice::choices,
    text,
    values::notation::{self, Notation},
};

/// The key under which an item's values hold its name.
pub const NAME: &str = "name";
pub const ITEM_NAME_LIMIT: usize = 255;
/// The most characters in a text field.
pub const VALUE_LIMIT: usize = 4_000;
pub const CHOICE_LIMIT: usize = 100;
/// Columns of an upload or export that are not fields.
const RESERVED: [&str; 3] = [NAME, "shape", "id"];

choices!(FieldKind "a type of field" {
    Text "text" "Text",
    Number "number" "Number",
    Date "date" "Date",
    Choice "choice" "Choice",
    YesNo "yes_no" "Yes or no",
});

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Field {
    pub key: String,
    pub label: String,
    #[serde(rename = "type")]
    pub kind: FieldKind,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub choices: Vec<String>,
    /// What an outside repository stores for each choice, if not its label.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub codes: Vec<String>,
    /// Whether the Data Panel and the item list show the field.
    #[serde(default)]
    pub in_panel: bool,
    /// The field's column in an outside repository; may be empty.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub column: String,
    /// The field was removed while it had values. The values are kept, and come back if it is restored.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub retired: bool,
}

impl Field {
    pub fn new(key: &str, label: &str, kind: FieldKind) -> Self {
        Self {
            key: key.to_owned(),
            label: label.to_owned(),
            kind,
            choices: Vec::new(),
            codes: Vec::new(),
            in_panel: true,
            column: String::new(),
            retired: false,
        }
    }

    /// The field that every shape has.
    pub fn name() -> &'static Self {
        static FIELD: LazyLock<Field> =
            LazyLock::new(|| Field { column: NAME.to_owned(), ..Field::new(NAME, "Name", FieldKind::Text) });
        &FIELD
    }

    /// The name of the field's input in a form.
    pub fn control(&self) -> String {
        format!("values[{}]", self.key)
    }

    /// Parses one choice per line, as `Label` or `Label = code`.
    pub fn set_choices(&mut self, lines: &str) {
        let lines = lines.lines().map(str::trim).filter(|line| !line.is_empty());
        let pairs = lines.map(|line| line.rsplit_once(" = ").unwrap_or((line, line)));
        (self.choices, self.codes) =
            pairs.map(|(label, code)| (label.trim().to_owned(), code.trim().to_owned())).unzip();
        if self.choices == self.codes {
            self.codes.clear();
        }
    }

    pub fn choice_lines(&self) -> String {
        let line = |(index, label): (usize, &String)| match self.codes.get(index) {
            Some(code) if code != label => format!("{label} = {code}"),
            _ => label.clone(),
        };
        self.choices.iter().enumerate().map(line).collect::<Vec<_>>().join("\n")
    }

    /// Converts typed text to its stored form. A point is read as the decimal mark, as in the stored form, so only
    /// text with a comma can be ambiguous.
    pub fn read(&self, typed: &str) -> Result<String, Problem> {
        let decimal = Notation::default().decimal.filter(|_| !typed.contains(','));
        self.read_as(typed, Notation { decimal, order: None })
    }

    pub fn read_as(&self, typed: &str, notation: Notation) -> Result<String, Problem> {
        let (typed, control) = (typed.trim(), self.control());
        let read = match self.kind {
            _ if self.key == NAME => return text::line(&control, "name", typed, ITEM_NAME_LIMIT),
            _ if typed.is_empty() => Ok(String::new()),
            FieldKind::Text => return text::long(&control, "text", typed, VALUE_LIMIT),
            FieldKind::Number => notation::number(typed, notation.decimal),
            FieldKind::Date => notation::date(typed, notation.order),
            FieldKind::YesNo => notation::yes_or_no(typed),
            FieldKind::Choice => {
                let found = self.choices.iter().find(|choice| text::fold(choice) == text::fold(typed));
                found.cloned().ok_or_else(|| format!("is not one of {}", text::list(&self.choices, "or")))
            }
        };
        read.map_err(|fault| {
            Problem::invalid(&control, format!("{}: {} {fault}.", self.label, text::quoted(typed)))
        })
    }

    /// Whether a stored value is one that this field could have stored.
    pub fn holds(&self, stored: &str) -> bool {
        self.read(stored).is_ok_and(|read| read == stored)
    }

    pub(super) fn check(&self) -> Result<(), Problem> {
        if RESERVED.iter().any(|reserved| self.key == *reserved || text::fold(&self.label) == *reserved) {
            let message = format!(
                "Every item has a name, a shape and an id. Call the field {} something else.",
                self.label
            );
            return Err(Problem::invalid("name", message));
        }
        super::identifier("column", &self.column)?;
        let refuse = |message: String| Err(Problem::invalid("choices", message));
        let mut seen = BTreeSet::new();
        for choice in &self.choices {
            if text::name("choices", choice)? != *choice || !seen.insert(text::fold(choice)) {
                return refuse(format!(
                    "The choice {} is listed twice, or has space around it.",
                    text::quoted(choice)
                ));
            }
        }
        self.codes.iter().try_for_each(|code| text::name("choices", code).map(drop))?;
        match self.choices.len() {
            0 if self.kind == FieldKind::Choice => {
                refuse(format!("List the choices for {}, one a line.", self.label))
            }
            count if count > CHOICE_LIMIT => {
                refuse(format!("A field can have up to {CHOICE_LIMIT} choices."))
            }
            count if !self.codes.is_empty() && self.codes.len() != count => {
                refuse(format!("{} needs as many codes as choices.", self.label))
            }
            _ => Ok(()),
        }
    }
}
