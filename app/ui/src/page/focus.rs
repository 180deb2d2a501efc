//! Keeps the keyboard focus when a page is rebuilt.

use leptos::{prelude::*, wasm_bindgen::JsCast};
use web_sys::{HtmlElement, HtmlInputElement};

const TICKS: usize = 16;

/// Call just before the page is replaced. The new element with the same id gets the focus, and a search
/// field keeps what was typed while the results were on their way.
pub fn carry_over() {
    if cfg!(not(feature = "hydrate")) {
        return;
    }
    let Some(focused) = document().active_element().filter(|element| !element.id().is_empty()) else {
        return;
    };
    leptos::task::spawn_local(async move {
        // Leptos swaps a few microtasks from now, which is still before the next keystroke.
        for _ in 0..TICKS {
            if !focused.is_connected() {
                break;
            }
            leptos::task::tick().await;
        }
        let successor = document().get_element_by_id(&focused.id()).filter(|element| *element != focused);
        let Some(successor) = successor.and_then(|element| element.dyn_into::<HtmlElement>().ok()) else {
            return;
        };
        let _ = successor.focus();
        if let (Some(old), Some(new)) =
            (focused.dyn_ref::<HtmlInputElement>(), successor.dyn_ref::<HtmlInputElement>())
            && old.type_() == "search"
        {
            if old.value() != old.default_value() {
                new.set_value(&old.value());
            }
            if let (Ok(Some(start)), Ok(Some(end))) = (old.selection_start(), old.selection_end()) {
                let _ = new.set_selection_range(start, end);
            }
        }
    });
}
