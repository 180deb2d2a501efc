//! Keeps keys and clicks from doing more than was meant.

use leptos::{
    ev::{KeyboardEvent, MouseEvent, SubmitEvent},
    prelude::*,
    wasm_bindgen::JsCast,
};
use web_sys::{Element, HtmlElement};

/// Whether an input method has the key. Safari ends the composition before the Enter that confirms it, and marks that
/// only by its code.
pub fn is_composing(event: &KeyboardEvent) -> bool {
    event.is_composing() || event.key_code() == 229
}

/// Keeps Enter from the buttons after it, also without JavaScript. Enter presses a form's first button unless that is
/// disabled, but from a checkbox Chromium goes on to the next. That one sends nothing.
pub(super) fn enter_guard() -> AnyView {
    view! {
        <button type="submit" disabled hidden></button>
        <button type="submit" formmethod="dialog" formnovalidate hidden></button>
    }
    .into_any()
}

pub(super) fn is_from_guard(event: &SubmitEvent) -> bool {
    event.submitter().is_some_and(|button| button.has_attribute("formmethod"))
}

/// By the second click of a double click, another button may be under the pointer.
pub(super) fn ignore_second_click(event: MouseEvent) {
    if event.detail() > 1 && matches!(event_target::<Element>(&event).closest("[type=submit]"), Ok(Some(_))) {
        event.prevent_default();
    }
}

/// In a form whose fields have buttons of their own, Enter presses that of its field, if something has been typed.
pub(super) fn press_button_of_field(event: KeyboardEvent) {
    let field = event_target::<Element>(&event);
    let has_buttons = || field.matches("form:has([data-button]) input").unwrap_or_default();
    if event.key() != "Enter" || is_composing(&event) || !has_buttons() {
        return;
    }
    event.prevent_default();
    let button = field.get_attribute("data-button").and_then(|id| document().get_element_by_id(&id));
    if let Some(button) = button.filter(|_| !event_target_value(&event).trim().is_empty()) {
        button.unchecked_into::<HtmlElement>().click();
    }
}
