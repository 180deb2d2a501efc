//! SCIM's discovery endpoints: the service provider's configuration, resource types and schemas.

use serde_json::{Value, json};
use wardroom_domain::Problem;

use super::{
    Kind, PAGE_LIMIT, base_url, list_response,
    schema::{Attribute, EMPLOYMENT, ENTERPRISE, Type},
};
use crate::Actor;

const CORE: &str = "urn:ietf:params:scim:schemas:core:2.0";

pub fn configuration(actor: &Actor) -> Value {
    let no = json!({ "supported": false });
    json!({
        "schemas": [format!("{CORE}:ServiceProviderConfig")],
        "patch": { "supported": true },
        "bulk": { "supported": false, "maxOperations": 0, "maxPayloadSize": 0 },
        "filter": { "supported": true, "maxResults": PAGE_LIMIT },
        "changePassword": no,
        "sort": no,
        "etag": no,
        "authenticationSchemes": [{ "type": "oauthbearertoken", "name": "Bearer token", "description": "A token with the scope scim" }],
        "meta": meta(actor, "ServiceProviderConfig", ""),
    })
}

/// All resource types, or the one with this id.
pub fn resource_types(actor: &Actor, id: Option<&str>) -> Result<Value, Problem> {
    let described = |kind: Kind| {
        let extensions =
            Vec::from_iter((kind == Kind::User).then(|| json!({ "schema": ENTERPRISE, "required": false })));
        json!({
            "schemas": [format!("{CORE}:ResourceType")],
            "id": kind.name(),
            "name": kind.name(),
            "endpoint": format!("/{}s", kind.name()),
            "schema": kind.urn(),
            "schemaExtensions": extensions,
            "meta": meta(actor, "ResourceType", &format!("s/{}", kind.name())),
        })
    };
    choose(Kind::ALL.map(described).into(), id)
}

pub fn schemas(actor: &Actor, id: Option<&str>) -> Result<Value, Problem> {
    let described = |urn: &str, name: &str, attributes: &[Attribute]| {
        let own =
            attributes.iter().filter(|attribute| !["id", "externalId", ENTERPRISE].contains(&attribute.name));
        json!({
            "schemas": [format!("{CORE}:Schema")],
            "id": urn,
            "name": name,
            "attributes": own.map(attribute).collect::<Vec<_>>(),
            "meta": meta(actor, "Schema", &format!("s/{urn}")),
        })
    };
    let mut all = Vec::from(Kind::ALL.map(|kind| described(&kind.urn(), kind.name(), kind.attributes())));
    all.push(described(ENTERPRISE, "EnterpriseUser", EMPLOYMENT));
    choose(all, id)
}

fn attribute(it: &Attribute) -> Value {
    let mut described = match it.kind {
        Type::Text => json!({ "type": "string" }),
        Type::Boolean => json!({ "type": "boolean" }),
        Type::Reference => json!({ "type": "reference", "referenceTypes": ["User"] }),
        Type::Complex(parts) => {
            json!({ "type": "complex", "subAttributes": parts.iter().map(attribute).collect::<Vec<_>>() })
        }
    };
    described["name"] = json!(it.name);
    described["multiValued"] = json!(it.max_values.is_some());
    described["required"] = json!(it.is_identifier);
    described["caseExact"] = json!(it.case_exact);
    described["mutability"] = json!("readWrite");
    described["returned"] = json!("default");
    described["uniqueness"] = json!(if it.is_identifier { "server" } else { "none" });
    described
}

fn meta(actor: &Actor, kind: &str, rest_of_path: &str) -> Value {
    json!({ "resourceType": kind, "location": format!("{}/{kind}{rest_of_path}", base_url(actor)) })
}

fn choose(all: Vec<Value>, id: Option<&str>) -> Result<Value, Problem> {
    match id {
        None => Ok(list_response(all.len() as u64, 1, all)),
        Some(id) => all.into_iter().find(|one| one["id"] == id).ok_or_else(Problem::not_found),
    }
}
