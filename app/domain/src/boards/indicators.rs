//! Realtime Indicators: rules that turn a field's value into a look.

use std::cmp::Ordering;

use serde::{Deserialize, Serialize};
use uuid::Uuid;

use crate::{
    Problem,
    choice::choices,
    items::{Item, value},
    shapes::{Colour, Field, FieldKind, ShapeBook, Symbol},
    text,
};

/// The most indicators on one board.
pub const INDICATOR_LIMIT: usize = 20;
/// The most rules in one indicator.
pub const RULE_LIMIT: usize = 20;

choices!(Effect "a way to show an indicator" {
    Background "background" "Background",
    Border "border" "Border",
    Symbol "symbol" "Symbol",
    Label "label" "Label",
});

choices!(Test "a comparison" {
    Is "is" "is",
    Contains "contains" "contains",
    Below "below" "is below",
    AtLeast "at_least" "is at least",
    Any "any" "has any value",
    Empty "empty" "is empty",
});

impl Test {
    /// The tests that make sense for a type of field.
    pub fn fitting(kind: FieldKind) -> &'static [Self] {
        match kind {
            FieldKind::Text => &[Self::Is, Self::Contains, Self::Any, Self::Empty],
            FieldKind::Number | FieldKind::Date => {
                &[Self::Below, Self::AtLeast, Self::Is, Self::Any, Self::Empty]
            }
            FieldKind::Choice | FieldKind::YesNo => &[Self::Is, Self::Any, Self::Empty],
        }
    }

    pub fn takes_value(self) -> bool {
        !matches!(self, Self::Any | Self::Empty)
    }

    pub fn wording(self, kind: FieldKind) -> &'static str {
        match (self, kind) {
            (Self::Below, FieldKind::Date) => "is before",
            (Self::AtLeast, FieldKind::Date) => "is on or after",
            _ => self.label(),
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rule {
    pub test: Test,
    pub value: String,
    pub colour: Colour,
    pub symbol: Symbol,
}

impl Rule {
    fn matches(&self, kind: FieldKind, stored: &str) -> bool {
        let order = || match kind {
            FieldKind::Number => stored.parse::<f64>().ok()?.partial_cmp(&self.value.parse().ok()?),
            _ => Some(text::fold(stored).cmp(&text::fold(&self.value))),
        };
        match self.test {
            Test::Empty => stored.is_empty(),
            _ if stored.is_empty() => false,
            Test::Any => true,
            Test::Contains => text::fold(stored).contains(&text::fold(&self.value)),
            Test::Is => order() == Some(Ordering::Equal),
            Test::Below => order() == Some(Ordering::Less),
            Test::AtLeast => order().is_some_and(Ordering::is_ge),
        }
    }

    /// For the legend: `High`, `before 2028-01-01`.
    pub fn in_words(&self, kind: FieldKind) -> String {
        let wording = self.test.wording(kind);
        let wording = wording.strip_prefix("is").or(wording.strip_prefix("has")).unwrap_or(wording);
        let value = if kind == FieldKind::Number { text::decimal(&self.value) } else { self.value.clone() };
        format!("{wording} {value}").trim().to_owned()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Indicator {
    pub id: Uuid,
    pub name: String,
    /// The key of a field in the Data Panel. The indicator applies to every shape that has such a field.
    pub field: String,
    pub kind: FieldKind,
    pub effect: Effect,
    /// The first matching rule wins.
    pub rules: Vec<Rule>,
}

impl Indicator {
    /// The fields that an indicator can be about: one for each key and type, with the choices of all shapes.
    pub fn subjects(book: &ShapeBook) -> Vec<Field> {
        let mut found: Vec<Field> = Vec::new();
        for field in book.shapes.iter().flat_map(|shape| shape.fields_in_use()).filter(|field| field.in_panel)
        {
            match found.iter_mut().find(|known| (&known.key, known.kind) == (&field.key, field.kind)) {
                Some(known) => {
                    let more: Vec<_> =
                        field.choices.iter().filter(|each| !known.choices.contains(each)).cloned().collect();
                    known.choices.extend(more);
                }
                None => found.push(field.clone()),
            }
        }
        found
    }

    /// A new indicator for the field, with default rules for the user to adjust.
    pub fn suggested(id: Uuid, field: &Field) -> Self {
        use Colour::{Blue, Green, Grey, Orange, Purple, Red, Teal, Yellow};
        let tests: Vec<(Test, &str)> = match field.kind {
            FieldKind::Choice => {
                field.choices.iter().take(RULE_LIMIT).map(|it| (Test::Is, it.as_str())).collect()
            }
            FieldKind::YesNo => vec![(Test::Is, "yes")],
            FieldKind::Number => vec![(Test::AtLeast, "")],
            FieldKind::Date => vec![(Test::Below, "")],
            FieldKind::Text => vec![(Test::Any, "")],
        };
        let colours: &[Colour] = match tests.len() {
            ..=3 => &[Red, Yellow, Green],
            _ => &[Green, Red, Orange, Blue, Teal, Grey, Purple, Yellow],
        };
        let rule = |((test, value), &colour): ((Test, &str), &Colour)| Rule {
            test,
            value: value.to_owned(),
            colour,
            symbol: Symbol::Flag,
        };
        Self {
            id,
            name: field.label.clone(),
            field: field.key.clone(),
            kind: field.kind,
            effect: if field.kind == FieldKind::Text { Effect::Label } else { Effect::Background },
            rules: tests.into_iter().zip(colours.iter().cycle()).map(rule).collect(),
        }
    }

    pub(super) fn checked(mut self, book: &ShapeBook) -> Result<Self, Problem> {
        self.name = text::name("name", &self.name)?;
        let field = Self::subjects(book)
            .into_iter()
            .find(|field| (&field.key, field.kind) == (&self.field, self.kind));
        let field = field.ok_or_else(|| {
            Problem::invalid(
                "field",
                format!("No shape shows a field {} in its Data Panel.", text::quoted(&self.field)),
            )
        })?;
        if !(1..=RULE_LIMIT).contains(&self.rules.len()) {
            return Err(Problem::invalid("rules", format!("An indicator has from 1 to {RULE_LIMIT} rules.")));
        }
        for rule in &mut self.rules {
            rule.value = if rule.test.takes_value() { field.read(&rule.value)? } else { String::new() };
            let wording = rule.test.wording(field.kind);
            if !Test::fitting(field.kind).contains(&rule.test) {
                return Err(Problem::invalid(
                    "rules",
                    format!("“{wording}” does not apply to {}.", field.label),
                ));
            }
            if rule.test.takes_value() && rule.value.is_empty() {
                return Err(Problem::invalid("rules", format!("Enter a value after “{wording}”.")));
            }
        }
        Ok(self)
    }

    /// All that defines it: `Risk: Border by criticality; High in Red`.
    pub fn in_words(&self) -> String {
        let rule = |rule: &Rule| {
            let symbol = if self.effect == Effect::Symbol {
                format!(" with {}", rule.symbol.label())
            } else {
                String::new()
            };
            format!("; {} in {}{symbol}", rule.in_words(self.kind), rule.colour.label())
        };
        format!(
            "{}: {} by {}{}",
            self.name,
            self.effect.label(),
            self.field,
            String::from_iter(self.rules.iter().map(rule))
        )
    }

    pub fn rule_for(&self, book: &ShapeBook, item: &Item) -> Option<&Rule> {
        book.shape(&item.shape)
            .ok()?
            .fields_in_use()
            .find(|field| field.in_panel && (&field.key, field.kind) == (&self.field, self.kind))?;
        self.rules.iter().find(|rule| rule.matches(self.kind, value(&item.values, &self.field)))
    }
}
