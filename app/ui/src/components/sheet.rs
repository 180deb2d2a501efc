//! A screen that opens over another.

use leptos::{prelude::*, wasm_bindgen::JsCast};

use super::Icon;
use crate::page::in_document;

const BEHIND: &str = "main > :not(.sheet, .scrim, :has(.sheet))";
/// The sheet's effect runs when its data has come, which is before it is in the document.
const FRAMES_TO_MOUNT: u32 = 30;

/// Takes the focus, and makes the page behind deaf to keys.
fn take_over(frames_left: u32) {
    request_animation_frame(move || match in_document("#sheet-title").pop() {
        Some(title) => {
            in_document(BEHIND).iter().for_each(|part| drop(part.set_attribute("inert", "")));
            if in_document(".sheet:focus-within").is_empty() {
                let _ = title.unchecked_into::<web_sys::HtmlElement>().focus();
            }
        }
        None if frames_left > 0 => take_over(frames_left - 1),
        None => {}
    });
}

fn hand_back() {
    if !in_document(".sheet").is_empty() {
        return;
    }
    in_document("main > [inert]").iter().for_each(|part| drop(part.remove_attribute("inert")));
    if let Some(opener) = in_document("body:not(:has(:focus)) main a[href$='/sharing']").into_iter().next() {
        let _ = opener.unchecked_into::<web_sys::HtmlElement>().focus();
    }
}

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
        take_over(FRAMES_TO_MOUNT);
        on_cleanup(move || {
            listener.remove();
            request_animation_frame(hand_back);
        });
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
