//! Using the browser's objects by name, where web-sys has no stable binding or the object may be missing.

use leptos::wasm_bindgen::{JsCast, JsValue};
use web_sys::js_sys::{Function, Reflect};

pub(super) fn get(object: &JsValue, name: &str) -> Result<JsValue, JsValue> {
    Reflect::get(object, &name.into())
}

pub(super) fn call(object: &JsValue, method: &str, argument: &JsValue) -> Result<JsValue, JsValue> {
    get(object, method)?.dyn_into::<Function>()?.call1(object, argument)
}
