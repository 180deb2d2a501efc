//! Asking the browser for a passkey. Binary values are converted here: Safari has the methods for that only from 18.4,
//! and password managers return credentials whose `toJSON` throws.

use base64::{Engine, prelude::BASE64_URL_SAFE_NO_PAD};
use leptos::{
    prelude::*,
    wasm_bindgen::{JsCast, JsValue},
};
use wardroom_domain::{Problem, ProblemKind};
use wasm_bindgen_futures::JsFuture;
use web_sys::js_sys::{Array, JSON, Object, Promise, Reflect, Uint8Array};

use super::script::{call, get};
use crate::reply::PasskeyPrompt;

/// The credential, as JSON.
pub(super) async fn ask(prompt: &PasskeyPrompt) -> Result<String, Problem> {
    credential(prompt).await.map_err(problem)
}

async fn credential(prompt: &PasskeyPrompt) -> Result<String, JsValue> {
    let options = JSON::parse(&prompt.options)?;
    decode(&options, "challenge")?;
    if prompt.is_new {
        decode(&get(&options, "user")?, "id")?;
    }
    for list in ["excludeCredentials", "allowCredentials"] {
        for known in get(&options, list)?.dyn_ref::<Array>().into_iter().flat_map(Array::iter) {
            decode(&known, "id")?;
        }
    }
    let request = Object::new();
    Reflect::set(&request, &"publicKey".into(), &options)?;
    let method = if prompt.is_new { "create" } else { "get" };
    let asked = call(&get(&window().navigator(), "credentials")?, method, &request)?;
    let credential = JsFuture::from(Promise::resolve(&asked)).await?;

    let (id, response) = (encode(&credential, "rawId")?.unwrap_or_default(), get(&credential, "response")?);
    let mut parts = Vec::new();
    for name in ["clientDataJSON", "attestationObject", "authenticatorData", "signature", "userHandle"] {
        parts.extend(encode(&response, name)?.map(|value| format!(r#""{name}":"{value}""#)));
    }
    let response = parts.join(",");
    Ok(format!(
        r#"{{"id":"{id}","rawId":"{id}","type":"public-key","extensions":{{}},"response":{{{response}}}}}"#
    ))
}

/// Replaces a property's text by the bytes that it stands for.
fn decode(object: &JsValue, name: &str) -> Result<(), JsValue> {
    let text = get(object, name)?.as_string().unwrap_or_default();
    let bytes = BASE64_URL_SAFE_NO_PAD.decode(text).map_err(|_| JsValue::NULL)?;
    Reflect::set(object, &name.into(), &Uint8Array::from(bytes.as_slice())).map(drop)
}

fn encode(object: &JsValue, name: &str) -> Result<Option<String>, JsValue> {
    let bytes = get(object, name)?;
    Ok(bytes.is_object().then(|| BASE64_URL_SAFE_NO_PAD.encode(Uint8Array::new(&bytes).to_vec())))
}

fn problem(error: JsValue) -> Problem {
    let name = get(&error, "name").ok().and_then(|name| name.as_string());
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
