//! Paths and conditions, and what they choose in a document.

use serde_json::Value;
use uuid::Uuid;
use wardroom_domain::text;

use super::{
    document::Document,
    schema::{self, Attribute},
};

/// A path from the resource down to an attribute.
pub(super) type Path = Vec<PathSegment>;

#[derive(Clone, Debug)]
pub(super) struct PathSegment {
    pub attribute: &'static Attribute,
    /// The condition in brackets, which selects entries of a list.
    pub only: Option<Condition>,
}

#[derive(Clone, Debug)]
pub(super) enum Condition {
    Term(Term),
    All(Vec<Condition>),
    Any(Vec<Condition>),
    Not(Box<Condition>),
}

/// The path leads to a value that passes `test` or, if that is `None`, to any value.
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub path: Path,
    pub test: Option<(Comparison, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Comparison {
    Equal,
    Unequal,
    Contains,
    StartsWith,
    EndsWith,
    Greater,
    AtLeast,
    Less,
    AtMost,
}

impl Comparison {
    pub const ALL: [(&'static str, Self); 9] = [
        ("eq", Self::Equal),
        ("ne", Self::Unequal),
        ("co", Self::Contains),
        ("sw", Self::StartsWith),
        ("ew", Self::EndsWith),
        ("gt", Self::Greater),
        ("ge", Self::AtLeast),
        ("lt", Self::Less),
        ("le", Self::AtMost),
    ];

    fn holds(self, held: &str, wanted: &str) -> bool {
        match self {
            Self::Equal => held == wanted,
            Self::Unequal => held != wanted,
            Self::Contains => held.contains(wanted),
            Self::StartsWith => held.starts_with(wanted),
            Self::EndsWith => held.ends_with(wanted),
            Self::Greater => held > wanted,
            Self::AtLeast => held >= wanted,
            Self::Less => held < wanted,
            Self::AtMost => held <= wanted,
        }
    }
}

impl Condition {
    pub fn holds(&self, document: &Document) -> bool {
        match self {
            Self::Term(term) => term.holds(document),
            Self::All(all) => all.iter().all(|it| it.holds(document)),
            Self::Any(any) => any.iter().any(|it| it.holds(document)),
            Self::Not(inner) => !inner.holds(document),
        }
    }

    /// How many terms it has, which is what evaluating it costs.
    pub fn size(&self) -> usize {
        match self {
            Self::Term(_) => 1,
            Self::All(several) | Self::Any(several) => several.iter().map(Self::size).sum(),
            Self::Not(inner) => inner.size(),
        }
    }

    /// The terms that must all hold, if it has nothing but `eq` and `and`.
    pub fn into_terms(self) -> Option<Vec<Term>> {
        match self {
            Self::Term(term) => {
                let mut brackets = term.path.iter().filter_map(|step| step.only.clone()).peekable();
                let is_equality =
                    term.test.as_ref().map_or(brackets.peek().is_some(), |it| it.0 == Comparison::Equal);
                (is_equality && brackets.all(|only| only.into_terms().is_some())).then(|| vec![term.clone()])
            }
            Self::All(all) => {
                Some(all.into_iter().map(Self::into_terms).collect::<Option<Vec<_>>>()?.concat())
            }
            Self::Any(_) | Self::Not(_) => None,
        }
    }
}

pub(super) fn all_hold(terms: &[Term], document: &Document) -> bool {
    terms.iter().all(|term| term.holds(document))
}

impl Term {
    fn holds(&self, document: &Document) -> bool {
        match &self.test {
            // An attribute that is absent is unequal to everything.
            Some((Comparison::Unequal, wanted)) => {
                !leads_to(&self.path, Some((Comparison::Equal, wanted)), document)
            }
            test => {
                leads_to(&self.path, test.as_ref().map(|(how, wanted)| (*how, wanted.as_str())), document)
            }
        }
    }

    /// The top-level attribute that this term tests, and the text that it or one of its sub-attributes must have.
    pub fn wanted_text(&self) -> Option<(&'static str, &str)> {
        let (first, last) = (self.path.first()?, self.path.last()?);
        let text = match &self.test {
            Some((Comparison::Equal, text)) if !matches!(last.attribute.kind, schema::Type::Boolean) => text,
            Some(_) => return None,
            None => wanted_within(last.only.as_ref()?)?,
        };
        Some((first.attribute.name, text))
    }
}

/// A text that the condition needs, and that of `value` if it names one.
fn wanted_within(condition: &Condition) -> Option<&str> {
    let terms = match condition {
        Condition::All(all) => all.as_slice(),
        other => std::slice::from_ref(other),
    };
    let wanted =
        terms.iter().filter_map(|it| if let Condition::Term(term) = it { term.wanted_text() } else { None });
    Some(wanted.min_by_key(|(name, _)| *name != "value")?.1)
}

fn leads_to(path: &[PathSegment], test: Option<(Comparison, &str)>, document: &Document) -> bool {
    let Some((step, rest)) = path.split_first() else { return test.is_none() };
    let Some(held) = document.get(step.attribute.name) else { return false };
    let values = held.as_array().map_or(std::slice::from_ref(held), Vec::as_slice);
    values.iter().any(|value| match (value, test) {
        (Value::Object(entry), _) if step.only.as_ref().is_some_and(|only| !only.holds(entry)) => false,
        // `manager eq "id"` is short for `manager.value eq "id"`.
        (Value::Object(entry), Some(_)) if rest.is_empty() => schema::find(step.attribute.parts(), "value")
            .is_some_and(|attribute| leads_to(&[PathSegment { attribute, only: None }], test, entry)),
        (Value::Object(entry), _) => leads_to(rest, test, entry),
        (Value::String(held), Some((Comparison::Equal, wanted)))
            if step.attribute.name == "value" && is_one_id(held, wanted) =>
        {
            true
        }
        (Value::String(held), Some((how, wanted))) if step.attribute.case_exact => how.holds(held, wanted),
        (Value::String(held), Some((how, wanted))) => how.holds(&text::fold(held), &text::fold(wanted)),
        (other, test) => {
            test.is_none_or(|(how, wanted)| how.holds(&other.to_string(), &wanted.to_lowercase()))
        }
    })
}

/// An id may come in capitals, or without its hyphens.
fn is_one_id(held: &str, wanted: &str) -> bool {
    held.parse::<Uuid>().is_ok_and(|held| wanted.parse() == Ok(held))
}
