//! The REST API's reference, drawn from its OpenAPI document.

use serde_json::Value;

use crate::{document::Assets, plain, prelude::*};

const METHODS: [&str; 5] = ["get", "post", "put", "patch", "delete"];

pub fn page(assets: Assets, document: &'static Value) -> String {
    plain::page(
        assets,
        "REST API",
        text_of(&document["info"]["description"]),
        ("OpenAPI document", "/api/v1/openapi.json"),
        move || {
            let operations: Vec<(&str, &str, &Value)> = members(&document["paths"])
                .flat_map(|(path, item)| {
                    METHODS
                        .into_iter()
                        .filter_map(move |method| Some((method, path.as_str(), item.get(method)?)))
                })
                .collect();
            let mut tags: Vec<&str> = operations.iter().map(|(.., it)| text_of(&it["tags"][0])).collect();
            tags.sort_unstable();
            tags.dedup();
            let section = |tag: &'static str| {
                let tagged: Vec<AnyView> = operations
                    .iter()
                    .filter(|(.., it)| it["tags"][0] == tag)
                    .copied()
                    .map(operation)
                    .collect();
                view! {
                    <Card title=tag flush=true>
                        {tagged}
                    </Card>
                }
            };
            let sections = tags.into_iter().map(section).collect_view();
            let records: Vec<AnyView> = members(&document["components"]["schemas"]).map(record).collect();
            view! {
                {sections}
                <Card title="Records" flush=true>
                    {records}
                </Card>
            }
            .into_any()
        },
    )
}

fn operation((method, path, it): (&'static str, &'static str, &'static Value)) -> AnyView {
    let parameters =
        it["parameters"].as_array().into_iter().flatten().filter(|parameter| parameter["in"] == "query");
    let parameters: Vec<AnyView> =
        parameters.map(|it| field(text_of(&it["name"]), &it["schema"], &it["description"], false)).collect();
    let content =
        |of: &'static Value| members(&of["content"]).next().map(|(_, content)| kind(&content["schema"]));
    let answer = |(status, it): (&'static String, &'static Value)| {
        view! {
            <dt>{status.as_str()}</dt>
            <dd>{content(it).unwrap_or_else(|| "No content".into_any())}</dd>
        }
    };
    view! {
        <details class="entry">
            <summary>
                <span class="name">{text_of(&it["summary"])}</span>
                <code>{format!("{} {path}", method.to_uppercase())}</code>
            </summary>
            {it["description"].as_str().map(prose)}
            <dl class="facts">
                {parameters}
                {content(&it["requestBody"])
                    .map(|body| {
                        view! {
                            <dt>"Body"</dt>
                            <dd>{body}</dd>
                        }
                    })} {members(&it["responses"]).map(answer).collect_view()}
            </dl>
        </details>
    }
    .into_any()
}

fn record((name, schema): (&'static String, &'static Value)) -> AnyView {
    view! {
        <section class="entry" id=name.as_str()>
            <h3>{name.as_str()}</h3>
            {schema["description"].as_str().map(prose)}
            {fields(schema)}
        </section>
    }
    .into_any()
}

fn fields(schema: &'static Value) -> AnyView {
    let is_required =
        |name: &String| schema["required"].as_array().is_some_and(|names| names.iter().any(|it| it == name));
    let fields: Vec<AnyView> = members(&schema["properties"])
        .map(|(name, it)| field(name, it, &it["description"], is_required(name)))
        .collect();
    view! { <dl class="facts">{fields}</dl> }.into_any()
}

fn field(name: &'static str, schema: &'static Value, description: &'static Value, required: bool) -> AnyView {
    view! {
        <dt>
            <code>{name}</code>
        </dt>
        <dd>{kind(schema)} {(!required).then_some(", optional")} {description.as_str().map(prose)}</dd>
    }
    .into_any()
}

fn kind(schema: &'static Value) -> AnyView {
    if let Some((_, name)) = text_of(&schema["$ref"]).rsplit_once('/') {
        return view! { <a href=format!("#{name}")>{name}</a> }.into_any();
    }
    let types = schema["type"]
        .as_array()
        .map_or_else(|| vec![text_of(&schema["type"])], |types| types.iter().map(text_of).collect());
    match (types.contains(&"array"), schema.get("properties")) {
        (true, _) => view! {
            "list of "
            {kind(&schema["items"])}
        }
        .into_any(),
        (_, Some(_)) => fields(schema),
        _ => (types.join(" or ")
            + &schema["format"].as_str().map(|format| format!(" ({format})")).unwrap_or_default())
            .into_any(),
    }
}

/// Text in which backticks mark code.
fn prose(text: &'static str) -> AnyView {
    let piece = |(place, piece): (usize, &'static str)| {
        if place % 2 == 1 { view! { <code>{piece}</code> }.into_any() } else { piece.into_any() }
    };
    view! { <p class="quiet">{text.split('`').enumerate().map(piece).collect_view()}</p> }.into_any()
}

fn members(value: &Value) -> impl Iterator<Item = (&String, &Value)> {
    value.as_object().into_iter().flatten()
}

fn text_of(value: &Value) -> &str {
    value.as_str().unwrap_or_default()
}
