//! Keeps the keyboard focus when a page is rebuilt.

use leptos::{prelude::*, wasm_bindgen::JsCast};
use web_sys::{Element, FocusOptions, HtmlElement, HtmlInputElement, js_sys::Reflect};

use super::control::{attribute, in_document};

const ROWS: &str = "main :is(tbody tr, .change)";

pub(super) struct Focus {
    element: Element,
    /// The position of its row among the page's, if it is in one.
    row: Option<usize>,
}

impl Focus {
    /// Call it just before the page is replaced.
    pub fn note() -> Option<Self> {
        let element = document().active_element()?;
        Some(Self { row: in_document(ROWS).iter().position(|row| row.contains(Some(&element))), element })
    }

    /// Focuses the same control or, if that is gone, the nearest thing that no key can trigger by accident.
    pub fn restore(self) {
        let Self { element: old, row } = self;
        if old.is_connected() {
            return;
        }
        let traits = |it: &Element| ["name", "href"].map(|name| attribute(it, name));
        let is_twin = |new: &Element| {
            traits(new) == traits(&old) && attribute(new, "value") == attribute(&old, "value")
        };
        let by_id = |id: String| document().get_element_by_id(&id);
        let twin = match old.id().is_empty() {
            true => in_document("main :is(a[href], input[name])").into_iter().find(is_twin),
            false => by_id(old.id()),
        };
        if let Some(twin) = twin.filter(take_focus) {
            return carry_caret(&old, &twin);
        }
        let form = old.closest("form").ok().flatten();
        let Some(form) = form.filter(|form| Some(attribute(form, "action")) == here()) else { return };
        let rows = in_document(ROWS);
        let row = row.and_then(|at| rows.get(at).or(rows.last()).cloned());
        row.iter().for_each(|row| drop(row.set_attribute("tabindex", "-1")));
        let opener = by_id(format!("{}-opener", attribute(&form, "id")));
        let _ = [opener, row, by_id("main".to_owned())].iter().flatten().any(take_focus);
    }
}

fn here() -> Option<String> {
    let location = window().location();
    Some(location.pathname().ok()? + &location.search().ok()?)
}

fn take_focus(element: &Element) -> bool {
    let options = FocusOptions::new();
    options.set_prevent_scroll(true);
    let _ = element.unchecked_ref::<HtmlElement>().focus_with_options(&options);
    document().active_element().as_ref() == Some(element)
}

/// A search field also keeps what was typed while the results were on their way.
fn carry_caret(old: &Element, new: &Element) {
    if let (Some(old), Some(new)) = (old.dyn_ref::<HtmlInputElement>(), new.dyn_ref::<HtmlInputElement>())
        && old.type_() == "search"
        && old.value() != old.default_value()
    {
        new.set_value(&old.value());
    }
    for end in ["selectionEnd", "selectionStart"] {
        if let Some(at) = Reflect::get(old, &end.into()).ok().filter(|at| at.as_f64().is_some()) {
            let _ = Reflect::set(new, &end.into(), &at);
        }
    }
}
