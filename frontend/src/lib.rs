//! The entry point in the browser. `server/build.rs` builds it for wasm and embeds it.

#![cfg(feature = "hydrate")]

#[wasm_bindgen::prelude::wasm_bindgen]
pub fn hydrate() {
    console_error_panic_hook::set_once();
    leptos::mount::hydrate_body(wardroom_ui::App);
    // The stylesheet hides the controls that only a page without wasm needs.
    if let Some(root) = leptos::prelude::document().document_element() {
        let _ = root.set_attribute("data-hydrated", "");
    }
}
