//! A screen that opens over another.

use leptos::{prelude::*, wasm_bindgen::JsCast};

use super::Icon;
use crate::page::in_document;

/// A dialog that holds a whole screen, with forms and dialogs of its own. It covers the page, but leaves the sidebar and
/// the toasts alive. Escape and a click beside it follow `back`.
#[component]
pub fn Sheet(
    title: String,
    about: String,
    back: String,
    /// Whether its title is the page's.
    is_page: bool,
    children: Children,
) -> impl IntoView {
    let escape = |event: leptos::ev::KeyboardEvent| {
        let is_own = !event.default_prevented() && in_document(":modal").is_empty();
        if let (true, Some(close)) =
            (is_own && event.key() == "Escape", document().get_element_by_id("sheet-close"))
        {
            close.unchecked_into::<web_sys::HtmlElement>().click();
        }
    };
    Effect::new(move || {
        let listener = window_event_listener(leptos::ev::keydown, escape);
        on_cleanup(move || listener.remove());
        let inside = in_document(".sheet:focus-within");
        if let (true, Some(title)) = (inside.is_empty(), document().get_element_by_id("sheet-title")) {
            let _ = title.unchecked_into::<web_sys::HtmlElement>().focus();
        }
    });
    view! {
        <a class="scrim" href=back.clone() tabindex="-1" aria-hidden="true"></a>
        <dialog class="dialog sheet" open aria-labelledby="sheet-title">
            <header>
                <div>
                    {match is_page {
                        true => {
                            view! {
                                <h1 id="sheet-title" tabindex="-1">
                                    {title}
                                </h1>
                            }
                                .into_any()
                        }
                        false => {
                            view! {
                                <h2 id="sheet-title" tabindex="-1">
                                    {title}
                                </h2>
                            }
                                .into_any()
                        }
                    }} <p class="about">{about}</p>
                </div>
                <a id="sheet-close" class="tool" href=back aria-label="Close">
                    <Icon icon=icondata_lu::LuX />
                </a>
            </header>
            {children()}
        </dialog>
    }
    .into_any()
}
