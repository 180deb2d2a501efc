//! The SCIM attributes that are stored. Any other that a directory sends is ignored, including passwords.

pub(super) const ENTERPRISE: &str = "urn:ietf:params:scim:schemas:extension:enterprise:2.0:User";

#[derive(Clone, Copy, Debug)]
pub(super) enum Type {
    Text,
    Boolean,
    /// The URL of a user.
    Reference,
    Complex(&'static [Attribute]),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Attribute {
    pub name: &'static str,
    pub kind: Type,
    /// How many values it can have, if it is a list.
    pub max_values: Option<usize>,
    /// The attribute names the resource, so it is required and unique.
    pub is_identifier: bool,
    pub case_exact: bool,
}

impl Attribute {
    pub fn parts(&self) -> &'static [Self] {
        if let Type::Complex(parts) = self.kind { parts } else { &[] }
    }

    /// A condition can also ask what a group's entry does not store.
    pub fn filterable_parts(&self) -> &'static [Self] {
        if self.name == "members" { MEMBER } else { self.parts() }
    }
}

pub(super) fn find(among: &'static [Attribute], name: &str) -> Option<&'static Attribute> {
    among.iter().find(|attribute| attribute.name.eq_ignore_ascii_case(name))
}

const fn of(name: &'static str, kind: Type) -> Attribute {
    Attribute { name, kind, max_values: None, is_identifier: false, case_exact: false }
}

const fn text(name: &'static str) -> Attribute {
    of(name, Type::Text)
}

const fn exact(name: &'static str) -> Attribute {
    Attribute { case_exact: true, ..text(name) }
}

const fn list(name: &'static str, limit: usize, parts: &'static [Attribute]) -> Attribute {
    Attribute { max_values: Some(limit), ..of(name, Type::Complex(parts)) }
}

const PRIMARY: Attribute = of("primary", Type::Boolean);
const CONTACT: &[Attribute] = &[text("value"), text("display"), text("type"), PRIMARY];
const PERSON: &[Attribute] = &[exact("value"), Attribute { case_exact: true, ..of("$ref", Type::Reference) }];
const MEMBER: &[Attribute] = &[PERSON[0], PERSON[1], text("display"), text("type")];
const NAME: &[Attribute] = &[
    text("formatted"),
    text("familyName"),
    text("givenName"),
    text("middleName"),
    text("honorificPrefix"),
    text("honorificSuffix"),
];
const ADDRESS: &[Attribute] = &[
    text("formatted"),
    text("streetAddress"),
    text("locality"),
    text("region"),
    text("postalCode"),
    text("country"),
    text("type"),
    PRIMARY,
];

pub(super) const EMPLOYMENT: &[Attribute] = &[
    text("employeeNumber"),
    text("costCenter"),
    text("organization"),
    text("division"),
    text("department"),
    of("manager", Type::Complex(PERSON)),
];

/// The enterprise extension is listed as one complex attribute, which is how documents hold it.
pub(super) const USER: &[Attribute] = &[
    exact("id"),
    exact("externalId"),
    Attribute { is_identifier: true, ..text("userName") },
    of("name", Type::Complex(NAME)),
    text("displayName"),
    text("nickName"),
    text("title"),
    text("userType"),
    text("preferredLanguage"),
    text("locale"),
    text("timezone"),
    of("active", Type::Boolean),
    list("emails", 20, CONTACT),
    list("phoneNumbers", 20, CONTACT),
    list("addresses", 20, ADDRESS),
    of(ENTERPRISE, Type::Complex(EMPLOYMENT)),
];

pub(super) const GROUP: &[Attribute] = &[
    exact("id"),
    exact("externalId"),
    Attribute { is_identifier: true, ..text("displayName") },
    list("members", 100_000, PERSON),
];
