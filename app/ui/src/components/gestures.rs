//! Keeps keys and clicks from doing more than was meant.

use leptos::{
    ev::{KeyboardEvent, MouseEvent},
    prelude::*,
    wasm_bindgen::JsCast,
};
use web_sys::{Element, HtmlElement};

/// Whether an input method has the key. Safari ends the composition before the Enter that confirms it, and marks that
/// only by its code.
pub fn is_composing(event: &KeyboardEvent) -> bool {
    event.is_composing() || event.key_code() == 229
}

/// By the second click of a double click, another button may be under the pointer.
pub(super) fn ignore_second_click(event: MouseEvent) {
    if event.detail() > 1 && matches!(event_target::<Element>(&event).closest("[type=submit]"), Ok(Some(_))) {
        event.prevent_default();
    }
}

/// Enter in a field that has a button of its own presses that, if something has been typed.
pub(super) fn press_button_of_field(event: KeyboardEvent) {
    let Some(button) = event_target::<Element>(&event).get_attribute("data-button") else { return };
    if event.key() != "Enter" || is_composing(&event) {
        return;
    }
    event.prevent_default();
    let button =
        document().get_element_by_id(&button).filter(|_| !event_target_value(&event).trim().is_empty());
    if let Some(button) = button {
        button.unchecked_into::<HtmlElement>().click();
    }
}
