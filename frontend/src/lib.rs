//! The entry point in the browser. `server/build.rs` builds it for wasm and embeds it.

#![cfg(feature = "hydrate")]

/// If the page's area cannot be fetched, the page stays as it works without wasm.
#[wasm_bindgen::prelude::wasm_bindgen]
pub async fn hydrate() {
    console_error_panic_hook::set_once();
    if wardroom_ui::fetch_present_area().await.is_err() {
        return;
    }
    leptos::mount::hydrate_body(wardroom_ui::App);
    // The stylesheet hides the controls that only a page without wasm needs.
    if let Some(root) = leptos::prelude::document().document_element() {
        let _ = root.set_attribute("data-hydrated", "");
    }
}
