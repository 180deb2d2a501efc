//! Reading paths and filters. The brackets of a path take the whole grammar of RFC 7644. A list's filter takes `eq` and
//! `and`, which an index can answer. Libraries for the grammar refuse what Entra ID sends, such as values without quotes.

use wardroom_domain::{Problem, text};

use super::{
    Kind,
    matching::{Comparison, Condition, Path, PathSegment, Term},
    schema::{self, Attribute, EMPLOYMENT, ENTERPRISE},
};

/// The longest filter or path, in bytes.
const LENGTH_LIMIT: usize = 2_000;

/// The deepest that parentheses nest.
const DEPTH_LIMIT: usize = 10;

enum Fault {
    UnknownAttribute(String),
    /// Within brackets, where it cannot be ignored without choosing the wrong entries.
    UnknownInBrackets(String),
    Malformed(&'static str),
}

/// Parses a filter into terms that must all hold.
pub(super) fn parse(kind: Kind, filter: Option<&str>) -> Result<Vec<Term>, Problem> {
    let Some(filter) = filter else { return Ok(Vec::new()) };
    let terms = |reader: &mut Reader| {
        let terms = reader.condition(Scope::Resource(kind), 0)?.into_terms();
        let terms = terms.ok_or(Fault::Malformed("only eq and and are supported"))?;
        let asks_more_of_members = |step: &PathSegment| {
            let within = step.only.clone().and_then(Condition::into_terms).unwrap_or_default();
            step.attribute.name == "members"
                && within.iter().any(|term| term.path[0].attribute.name != "value")
        };
        match terms.iter().flat_map(|term| &term.path).any(asks_more_of_members) {
            true => Err(Fault::Malformed("groups are found by their members’ value only")),
            false => Ok(terms),
        }
    };
    parse_all(filter, terms).map_err(|fault| {
        Problem::invalid("invalidFilter", format!("The filter cannot be used: {}.", fault.in_words(kind)))
    })
}

impl Fault {
    fn in_words(self, kind: Kind) -> String {
        match self {
            Self::UnknownAttribute(name) | Self::UnknownInBrackets(name) => {
                format!("{} is not an attribute of a {}", text::quoted(&name), kind.name())
            }
            Self::Malformed(cause) => cause.to_owned(),
        }
    }
}

/// Parses a path. `None` for an attribute that is not stored.
pub(super) fn path(kind: Kind, path: &str) -> Result<Option<Path>, Problem> {
    match parse_all(path, |reader| reader.path(Scope::Resource(kind))) {
        Ok(path) => Ok(Some(path)),
        Err(Fault::UnknownAttribute(_)) => Ok(None),
        Err(fault) => Err(Problem::invalid(
            "invalidPath",
            format!("The path {} cannot be used: {}.", text::quoted(path), fault.in_words(kind)),
        )),
    }
}

fn parse_all<T>(text: &str, read: impl FnOnce(&mut Reader) -> Result<T, Fault>) -> Result<T, Fault> {
    if text.len() > LENGTH_LIMIT {
        return Err(Fault::Malformed("it is longer than 2,000 bytes"));
    }
    let mut reader = Reader(text);
    let read = read(&mut reader)?;
    if reader.0.trim().is_empty() { Ok(read) } else { Err(Fault::Malformed("something follows its end")) }
}

#[derive(Clone, Copy)]
enum Scope {
    Resource(Kind),
    /// Inside brackets, which cannot be nested.
    Entry(&'static [Attribute]),
}

struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn condition(&mut self, scope: Scope, depth: usize) -> Result<Condition, Fault> {
        let mut any = Vec::new();
        loop {
            let mut all = vec![self.operand(scope, depth)?];
            while self.keyword("and") {
                all.push(self.operand(scope, depth)?);
            }
            any.push(Condition::All(all));
            if !self.keyword("or") {
                return Ok(if any.len() == 1 { any.remove(0) } else { Condition::Any(any) });
            }
        }
    }

    fn operand(&mut self, scope: Scope, depth: usize) -> Result<Condition, Fault> {
        if depth > DEPTH_LIMIT {
            return Err(Fault::Malformed("it nests more than ten deep"));
        }
        if self.keyword("not") {
            return Ok(Condition::Not(Box::new(self.operand(scope, depth + 1)?)));
        }
        if self.symbol('(') {
            let inner = self.condition(scope, depth + 1)?;
            return if self.symbol(')') {
                Ok(inner)
            } else {
                Err(Fault::Malformed("a parenthesis is not closed"))
            };
        }
        let path = self.path(scope)?;
        let comparison = Comparison::ALL.into_iter().find(|(word, _)| self.keyword(word));
        let test = match comparison {
            Some((_, comparison)) => Some((comparison, self.literal()?)),
            None if self.keyword("pr") || path.last().is_some_and(|step| step.only.is_some()) => None,
            None => return Err(Fault::Malformed("an attribute is compared with nothing")),
        };
        Ok(Condition::Term(Term { path, test }))
    }

    fn path(&mut self, scope: Scope) -> Result<Path, Fault> {
        let mut path = resolve(scope, self.word())?;
        if let (true, Some(last)) = (self.symbol('['), path.last_mut()) {
            if last.attribute.max_values.is_none() {
                return Err(Fault::Malformed("brackets follow a list only"));
            }
            let only =
                self.condition(Scope::Entry(last.attribute.filterable_parts()), 0).map_err(
                    |fault| match fault {
                        Fault::UnknownAttribute(name) => Fault::UnknownInBrackets(name),
                        other => other,
                    },
                );
            let entry = Scope::Entry(last.attribute.parts());
            last.only = Some(only?);
            if !self.symbol(']') {
                return Err(Fault::Malformed("a bracket is not closed"));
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
                .trim_matches('\'')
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
            text.split_at(text.find(|c: char| c.is_whitespace() || "[]()".contains(c)).unwrap_or(text.len()));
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
        self.0.trim_start().strip_prefix(symbol).map(|rest| self.0 = rest).is_some()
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
        Ok(PathSegment { attribute, only: None })
    };
    names.into_iter().map(step).collect()
}
