//! Sending a form from the browser, and following the answer.

use leptos::{
    ev::SubmitEvent,
    prelude::*,
    server_fn::request::browser::Request,
    wasm_bindgen::{JsCast, JsValue},
};
use wardroom_domain::{Problem, ProblemKind};
use wasm_bindgen_futures::JsFuture;
use web_sys::{
    FormData, HtmlFormElement, UrlSearchParams,
    js_sys::{Function, JSON, Object, Promise, Reflect},
};

use crate::reply::{Done, Failure, PasskeyPrompt, unreachable_server};

/// Posts the form. If the answer asks for a passkey, prompts for one, posts it, and returns that second answer.
pub(super) async fn send(action: &str, event: &SubmitEvent, has_file: bool) -> Result<Done, Problem> {
    let broken = |_| Problem::unavailable();
    let fields = FormData::new_with_form(&event_target::<HtmlFormElement>(event)).map_err(broken)?;
    if let Some(button) = event.submitter()
        && let (Some(name), Some(value)) = (button.get_attribute("name"), button.get_attribute("value"))
    {
        fields.append_with_str(&name, &value).map_err(broken)?;
    }
    if has_file {
        return post(action, fields.into()).await;
    }
    let fields = UrlSearchParams::new_with_str_sequence_sequence(&fields).map_err(broken)?;
    let done = post(action, fields.clone().into()).await?;
    let Some(prompt) = done.passkey else { return Ok(done) };
    fields.delete("current");
    fields.set("answer", &ask_for_passkey(&prompt).await.map_err(passkey_problem)?);
    post(&prompt.answer_to, fields.into()).await
}

async fn post(action: &str, body: JsValue) -> Result<Done, Problem> {
    let request = Request::post(action).body(body).map_err(|_| Problem::unavailable())?;
    let response = request.send().await.map_err(|_| unreachable_server())?;
    let text = response.text().await.map_err(|_| unreachable_server())?;
    match serde_json::from_str(&text) {
        Ok(Failure(problem)) => Err(problem),
        Err(_) => serde_json::from_str(&text).map_err(|_| Problem::unavailable()),
    }
}

/// Calls WebAuthn's methods by name, because web-sys still marks their bindings as unstable.
async fn ask_for_passkey(prompt: &PasskeyPrompt) -> Result<String, JsValue> {
    let get = |object: &JsValue, name: &str| Reflect::get(object, &name.into());
    let call = |object: &JsValue, method: &str, argument: &JsValue| {
        get(object, method)?.dyn_into::<Function>()?.call1(object, argument)
    };
    let (parse, ask) = if prompt.is_new {
        ("parseCreationOptionsFromJSON", "create")
    } else {
        ("parseRequestOptionsFromJSON", "get")
    };
    let request = Object::new();
    Reflect::set(
        &request,
        &"publicKey".into(),
        &call(&get(&window(), "PublicKeyCredential")?, parse, &JSON::parse(&prompt.options)?)?,
    )?;
    let answer = call(&get(&window().navigator(), "credentials")?, ask, &request)?;
    Ok(JSON::stringify(&JsFuture::from(answer.dyn_into::<Promise>()?).await?)?.into())
}

fn passkey_problem(error: JsValue) -> Problem {
    let name = Reflect::get(&error, &"name".into()).ok().and_then(|name| name.as_string());
    let message = match name.as_deref() {
        Some("NotAllowedError" | "AbortError") => "No passkey was used: the prompt was closed, or ran out.",
        Some("InvalidStateError") => "This device already has a passkey for your account.",
        Some("SecurityError") => {
            "Passkeys work only under the site’s own host name. On this computer, open it as localhost."
        }
        _ => "This browser cannot use passkeys here. They need a current browser, and https or localhost.",
    };
    Problem::new(ProblemKind::Invalid, message)
}
