//! The pages that a browser is sent to, and the routes by which a test in another process plays the bank.

use std::sync::Arc;

use axum::{
    Json, Router,
    extract::{Path, State},
    http::StatusCode,
    response::{Html, Redirect},
    routing::{get, post},
};
use serde_json::Value;

use super::Shared;

type Site = State<Arc<Shared>>;

pub(super) fn router() -> Router<Arc<Shared>> {
    let log = async |State(shared): Site| Json(Value::from(shared.account().log.clone()));
    let events = async |State(shared): Site| Json(Value::from(std::mem::take(&mut shared.account().events)));
    Router::new()
        .route("/checkout/{id}", get(checkout).post(pay))
        .route("/portal/{customer}", get(portal).post(settle))
        .route("/favicon.ico", get(StatusCode::NO_CONTENT))
        .route("/control/log", get(log))
        .route("/control/take-events", post(events))
        .route("/control/fail-renewal", post(async |State(shared): Site| shared.account().fail("past_due")))
        .route("/control/give-up", post(async |State(shared): Site| shared.account().fail("unpaid")))
}

fn page(title: &str, facts: &str, button: &str, back: &str) -> Html<String> {
    Html(format!(
        "<!DOCTYPE html><html lang=en><title>{title}</title><main><h1>{title}</h1><p>{facts}</p>\
         <form method=post><button>{button}</button></form><a href=\"{back}\">Back</a></main></html>"
    ))
}

async fn checkout(State(shared): Site, Path(id): Path<String>) -> Result<Html<String>, StatusCode> {
    let account = shared.account();
    let open = account.sessions.iter().find(|it| it.id == id && it.status == "open");
    let fields = &open.ok_or(StatusCode::GONE)?.fields;
    let facts = format!("{} of {}", fields["line_items[0][quantity]"], fields["line_items[0][price]"]);
    Ok(page("Stand-in for Checkout", &facts, "Pay", fields.get("cancel_url").map_or("", String::as_str)))
}

async fn pay(State(shared): Site, Path(id): Path<String>) -> Result<Redirect, StatusCode> {
    let mut account = shared.account();
    let is_paid = account.complete(&id, true);
    let session = account.sessions.iter().find(|it| it.id == id && is_paid);
    Ok(Redirect::to(&session.ok_or(StatusCode::GONE)?.fields["success_url"]))
}

async fn portal(State(shared): Site, Path(customer): Path<String>) -> Result<Html<String>, StatusCode> {
    let account = shared.account();
    let back = account.customers.get(&customer).cloned().flatten().ok_or(StatusCode::NOT_FOUND)?;
    let own = account.live().into_iter().filter(|it| it.customer == customer);
    let facts: Vec<String> =
        own.map(|it| format!("{} of {}: {}", it.quantity, it.price, it.status)).collect();
    Ok(page("Stand-in for the portal", &facts.join("; "), "Pay with another card", &back))
}

async fn settle(State(shared): Site, Path(customer): Path<String>) -> Redirect {
    shared.account().settle();
    Redirect::to(&format!("/portal/{customer}"))
}
