//! A button that copies text.

use leptos::{prelude::*, task::spawn_local};
use wasm_bindgen_futures::JsFuture;
use web_sys::js_sys::Promise;

use super::{
    Icon,
    script::{call, get},
};

#[component]
pub fn CopyButton(text: String) -> impl IntoView {
    let outcome = ArcRwSignal::new("");
    let shown = outcome.clone();
    let copy = move |_| {
        // A site that is neither https nor localhost has no clipboard.
        let begun = get(&window().navigator(), "clipboard")
            .and_then(|clipboard| call(&clipboard, "writeText", &text.as_str().into()));
        let outcome = outcome.clone();
        spawn_local(async move {
            let is_copied = match begun {
                Ok(writing) => JsFuture::from(Promise::resolve(&writing)).await.is_ok(),
                Err(_) => false,
            };
            outcome.set(if is_copied {
                "Copied."
            } else {
                "The browser did not allow it. Select the text instead."
            });
        });
    };
    view! {
        <button type="button" class="button hydrated" on:click=copy>
            <Icon icon=icondata_lu::LuCopy />
            "Copy"
        </button>
        <span class="quiet" aria-live="polite">
            {move || shown.get()}
        </span>
    }
    .into_any()
}
