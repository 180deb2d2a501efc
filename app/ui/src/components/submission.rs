//! Sending a form from the browser, and following the answer.

use leptos::{ev::SubmitEvent, prelude::*, server_fn::request::browser::Request, wasm_bindgen::JsValue};
use wardroom_domain::{Problem, ProblemKind};
use web_sys::{FormData, HtmlFormElement, UrlSearchParams};

use super::passkey;
use crate::reply::{Done, Failure, ONCE_FIELD, unreachable_server};

#[cfg(feature = "ssr")]
pub(super) use wardroom_service::once::new_nonce;

#[cfg(not(feature = "ssr"))]
pub(super) fn new_nonce() -> String {
    let random = || web_sys::js_sys::Math::random().to_bits();
    format!("{:x}{:x}", random(), random())
}

/// Posts the form. If the answer asks for a passkey, prompts for one, posts it, and returns that second answer.
pub(super) async fn send(action: &str, event: &SubmitEvent, has_file: bool) -> Result<Done, Problem> {
    let broken = |_| Problem::unavailable();
    let fields = FormData::new_with_form(&event_target::<HtmlFormElement>(event)).map_err(broken)?;
    if let Some(button) = event.submitter()
        && let (Some(name), Some(value)) = (button.get_attribute("name"), button.get_attribute("value"))
    {
        fields.append_with_str(&name, &value).map_err(broken)?;
    }
    // Only an organization's forms are told from their repeats.
    let counts_once = fields.has(ONCE_FIELD) && fields.has("slug");
    if has_file {
        return post(action, fields.into(), counts_once).await;
    }
    let fields = UrlSearchParams::new_with_str_sequence_sequence(&fields).map_err(broken)?;
    let done = post(action, fields.clone().into(), counts_once).await?;
    let Some(prompt) = done.passkey else { return Ok(done) };
    fields.delete("current");
    fields.set("answer", &passkey::ask(&prompt).await?);
    post(&prompt.answer_to, fields.into(), false).await
}

async fn post(action: &str, body: JsValue, counts_once: bool) -> Result<Done, Problem> {
    let request = Request::post(action).body(body).map_err(|_| Problem::unavailable())?;
    let response = request.send().await.map_err(|_| unreachable_server())?;
    let text = response.text().await.map_err(|_| unreachable_server())?;
    match serde_json::from_str(&text) {
        Ok(Failure(problem)) => Err(problem),
        Err(_) => serde_json::from_str(&text).map_err(|_| from_proxy(response.status(), counts_once)),
    }
}

/// An answer that is not Wardroom's own.
fn from_proxy(status: u16, counts_once: bool) -> Problem {
    match status {
        413 => Problem::new(
            ProblemKind::TooLarge,
            "This is larger than the server in front of Wardroom lets through. Send less at a time, or ask whoever runs the site to raise its limit.",
        ),
        502 | 504 => {
            let advice = if counts_once {
                "Try again: it counts only once."
            } else {
                "Look whether it has before you try again."
            };
            let message = format!(
                "No answer came from Wardroom, so your change may or may not have been saved. {advice}"
            );
            Problem::new(ProblemKind::Unavailable, message)
        }
        _ => Problem::unavailable(),
    }
}
