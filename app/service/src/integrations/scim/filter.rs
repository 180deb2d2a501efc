//! Paths and filters, in the part of the grammar that directories use: `eq`, `and`, and a condition in
//! brackets. Libraries for the whole grammar refuse what Entra ID sends, such as values without quotes.

use serde_json::Value;
use wardroom_domain::{Problem, text};

use super::{
    Kind,
    document::Document,
    schema::{self, Attribute, EMPLOYMENT, ENTERPRISE},
};

/// The longest filter or path, in bytes.
const LENGTH_LIMIT: usize = 2_000;

/// A path from the resource down to an attribute.
pub(super) type Path = Vec<PathSegment>;

#[derive(Clone, Debug)]
pub(super) struct PathSegment {
    pub attribute: &'static Attribute,
    /// The conditions in brackets, which select entries of a list.
    pub only: Vec<Term>,
}

/// One condition of a filter: the path leads to the value `equals` or, if that is `None`, to any value.
#[derive(Clone, Debug)]
pub(super) struct Term {
    pub path: Path,
    pub equals: Option<String>,
}

enum Fault {
    UnknownAttribute(String),
    Malformed(&'static str),
}

/// Parses a filter into terms that must all hold.
pub(super) fn parse(kind: Kind, filter: Option<&str>) -> Result<Vec<Term>, Problem> {
    let Some(filter) = filter else { return Ok(Vec::new()) };
    parse_all(filter, |reader| reader.terms(Scope::Resource(kind))).map_err(|fault| {
        let cause = match fault {
            Fault::UnknownAttribute(name) => {
                format!("{} is not an attribute of a {}", text::quoted(&name), kind.name())
            }
            Fault::Malformed(cause) => cause.to_owned(),
        };
        Problem::invalid("invalidFilter", format!("The filter cannot be used: {cause}."))
    })
}

/// Parses a path. `None` for an attribute that is not stored.
pub(super) fn path(kind: Kind, path: &str) -> Result<Option<Path>, Problem> {
    match parse_all(path, |reader| reader.path(Scope::Resource(kind))) {
        Ok(path) => Ok(Some(path)),
        Err(Fault::UnknownAttribute(_)) => Ok(None),
        Err(Fault::Malformed(cause)) => Err(Problem::invalid(
            "invalidPath",
            format!("The path {} cannot be used: {cause}.", text::quoted(path)),
        )),
    }
}

fn parse_all<T>(text: &str, read: impl FnOnce(&mut Reader) -> Result<T, Fault>) -> Result<T, Fault> {
    if text.len() > LENGTH_LIMIT {
        return Err(Fault::Malformed("it is longer than 2,000 bytes"));
    }
    let mut reader = Reader(text);
    let read = read(&mut reader)?;
    if reader.0.trim().is_empty() { Ok(read) } else { Err(Fault::Malformed("only eq and and are supported")) }
}

#[derive(Clone, Copy)]
enum Scope {
    Resource(Kind),
    /// Inside brackets, which cannot be nested.
    Entry(&'static [Attribute]),
}

struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn terms(&mut self, scope: Scope) -> Result<Vec<Term>, Fault> {
        let mut terms = Vec::new();
        loop {
            let path = self.path(scope)?;
            let equals = if self.keyword("eq") { Some(self.literal()?) } else { None };
            if equals.is_none() && path.last().is_none_or(|step| step.only.is_empty()) {
                return Err(Fault::Malformed("only eq and and are supported"));
            }
            terms.push(Term { path, equals });
            if !self.keyword("and") {
                return Ok(terms);
            }
        }
    }

    fn path(&mut self, scope: Scope) -> Result<Path, Fault> {
        let mut path = resolve(scope, self.word())?;
        if let (true, Some(last)) = (self.symbol('['), path.last_mut()) {
            if last.attribute.max_values.is_none() {
                return Err(Fault::Malformed("brackets follow a list only"));
            }
            let entry = Scope::Entry(last.attribute.parts());
            last.only = self.terms(entry)?;
            self.0 = self.0.trim_start();
            if !self.symbol(']') {
                return Err(Fault::Malformed("a bracket is not closed, or holds more than eq and and"));
            }
            if self.symbol('.') {
                path.extend(resolve(entry, self.word())?);
            }
        }
        Ok(path)
    }

    fn literal(&mut self) -> Result<String, Fault> {
        self.0 = self.0.trim_start();
        let literal = if self.0.starts_with('"') {
            let mut strings = serde_json::Deserializer::from_str(self.0).into_iter::<String>();
            let read = strings
                .next()
                .and_then(Result::ok)
                .ok_or(Fault::Malformed("a quoted value is not closed"))?;
            self.0 = &self.0[strings.byte_offset()..];
            read
        } else {
            Some(self.word())
                .filter(|word| !word.is_empty())
                .ok_or(Fault::Malformed("a value is missing"))?
                .to_owned()
        };
        if literal.contains('\0') {
            Err(Fault::Malformed("a value holds a NUL character"))
        } else {
            Ok(literal)
        }
    }

    fn word(&mut self) -> &'a str {
        let text = self.0.trim_start();
        let word;
        (word, self.0) =
            text.split_at(text.find(|c: char| c.is_whitespace() || "[]".contains(c)).unwrap_or(text.len()));
        word
    }

    fn keyword(&mut self, keyword: &str) -> bool {
        let mut ahead = Self(self.0);
        let is_there = ahead.word().eq_ignore_ascii_case(keyword);
        if is_there {
            *self = ahead;
        }
        is_there
    }

    fn symbol(&mut self, symbol: char) -> bool {
        self.0.strip_prefix(symbol).map(|rest| self.0 = rest).is_some()
    }
}

/// Resolves a name such as `name.givenName`. The schema's URN before it is optional, also for attributes of the
/// enterprise extension.
fn resolve(scope: Scope, word: &str) -> Result<Path, Fault> {
    if word.is_empty() {
        return Err(Fault::Malformed("an attribute is missing"));
    }
    let after = |urn: &str| {
        word.split_at_checked(urn.len())
            .filter(|(start, _)| start.eq_ignore_ascii_case(urn))
            .map(|(_, rest)| rest.trim_start_matches(':'))
    };
    let (mut among, mut names): (_, Vec<&str>) = match (scope, after(ENTERPRISE)) {
        (Scope::Entry(parts), _) => (parts, word.split('.').collect()),
        (Scope::Resource(kind), Some(rest)) => {
            (kind.attributes(), [ENTERPRISE].into_iter().chain(rest.split_terminator('.')).collect())
        }
        (Scope::Resource(kind), None) => {
            (kind.attributes(), after(&kind.urn()).unwrap_or(word).split('.').collect())
        }
    };
    if matches!(scope, Scope::Resource(Kind::User))
        && names.first().is_some_and(|first| schema::find(EMPLOYMENT, first).is_some())
    {
        names.insert(0, ENTERPRISE);
    }
    let step = |name: &str| {
        let attribute = schema::find(among, name).ok_or_else(|| Fault::UnknownAttribute(word.to_owned()))?;
        among = attribute.parts();
        Ok(PathSegment { attribute, only: Vec::new() })
    };
    names.into_iter().map(step).collect()
}

pub(super) fn all_hold(terms: &[Term], document: &Document) -> bool {
    terms.iter().all(|term| leads_to(&term.path, term.equals.as_deref(), document))
}

fn leads_to(path: &[PathSegment], wanted: Option<&str>, document: &Document) -> bool {
    let Some((step, rest)) = path.split_first() else { return wanted.is_none() };
    let Some(held) = document.get(step.attribute.name) else { return false };
    let values = held.as_array().map_or(std::slice::from_ref(held), Vec::as_slice);
    values.iter().any(|value| match (value, wanted) {
        (Value::Object(entry), _) if !all_hold(&step.only, entry) => false,
        // `manager eq "id"` is short for `manager.value eq "id"`.
        (Value::Object(entry), Some(_)) if rest.is_empty() => schema::find(step.attribute.parts(), "value")
            .is_some_and(|attribute| leads_to(&[PathSegment { attribute, only: Vec::new() }], wanted, entry)),
        (Value::Object(entry), _) => leads_to(rest, wanted, entry),
        (Value::String(held), Some(wanted)) => {
            held == wanted || (!step.attribute.case_exact && text::fold(held) == text::fold(wanted))
        }
        (other, wanted) => wanted.is_none_or(|wanted| other.to_string().eq_ignore_ascii_case(wanted)),
    })
}

impl Term {
    /// The top-level attribute that this term tests, and the text that it or one of its sub-attributes must have.
    pub fn wanted_text(&self) -> Option<(&'static str, &str)> {
        let (first, last) = (self.path.first()?, self.path.last()?);
        let text = match &self.equals {
            Some(text) => {
                Some(text.as_str()).filter(|_| !matches!(last.attribute.kind, schema::Type::Boolean))?
            }
            None => last.only.iter().find_map(Self::wanted_text)?.1,
        };
        Some((first.attribute.name, text))
    }
}
