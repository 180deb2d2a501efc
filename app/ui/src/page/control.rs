//! A field, select or checkbox of a posting form, as it is in the document.

use leptos::{
    prelude::*,
    wasm_bindgen::{JsCast, JsValue},
};
use web_sys::{Element, Event, js_sys::Reflect};

/// The mark on a form whose input has been saved or given up.
const SETTLED: &str = "data-settled";

/// What makes it the same control when its page is built again.
#[derive(Clone, PartialEq, Eq)]
pub struct Key {
    pub path: String,
    pub form: String,
    /// The `data-scope` around it, for a form whose fields mean something else under another query.
    pub scope: String,
    pub name: String,
    /// The value of a checkbox or a radio button; otherwise empty.
    pub choice: String,
}

pub(super) struct Control {
    pub element: Element,
    pub form: Element,
}

pub(super) fn select_all(within: &Element, selector: &str) -> Vec<Element> {
    let Ok(found) = within.query_selector_all(selector) else { return Vec::new() };
    (0..found.length()).filter_map(|index| found.item(index)).map(JsCast::unchecked_into).collect()
}

pub fn in_document(selector: &str) -> Vec<Element> {
    document().document_element().map(|root| select_all(&root, selector)).unwrap_or_default()
}

pub(super) fn attribute(element: &Element, name: &str) -> String {
    element.get_attribute(name).unwrap_or_default()
}

/// The path of the page that the form is on.
pub(super) fn path_of(form: &Element) -> String {
    attribute(form, "action").split('?').next().unwrap_or_default().to_owned()
}

/// From now on, the form's input is neither kept nor warned of.
pub(super) fn settle(form: &Element) {
    let _ = form.set_attribute(SETTLED, "");
}

pub(super) fn is_settled(form: &Element) -> bool {
    form.has_attribute(SETTLED)
}

impl Control {
    pub fn all() -> Vec<Self> {
        let found = in_document("input:not([type=hidden], [type=file]), select, textarea").into_iter();
        let with_form = |element: Element| {
            let form: Element = Reflect::get(&element, &"form".into()).ok()?.dyn_into().ok()?;
            (attribute(&form, "method") == "post" && !is_settled(&form)).then_some(Self { element, form })
        };
        found.filter_map(with_form).collect()
    }

    /// The page's path and query.
    pub fn url(&self) -> String {
        attribute(&self.form, "action")
    }

    pub fn key(&self) -> Key {
        Key {
            path: path_of(&self.form),
            form: attribute(&self.form, "id"),
            scope: self
                .element
                .closest("[data-scope]")
                .ok()
                .flatten()
                .map(|it| attribute(&it, "data-scope"))
                .unwrap_or_default(),
            name: attribute(&self.element, "name"),
            choice: if self.is_checkable() { attribute(&self.element, "value") } else { String::new() },
        }
    }

    pub fn is(&self, selector: &str) -> bool {
        self.element.matches(selector).unwrap_or_default()
    }

    fn is_checkable(&self) -> bool {
        self.is("[type=checkbox], [type=radio]")
    }

    fn property(&self, name: &str) -> String {
        let value = Reflect::get(&self.element, &name.into()).unwrap_or_default();
        value.as_string().unwrap_or_else(|| value.is_truthy().to_string())
    }

    /// Its text or, for a checkbox, `true` or `false`.
    pub fn state(&self) -> String {
        self.property(if self.is_checkable() { "checked" } else { "value" })
    }

    /// The state that the page was built with.
    pub fn initial(&self) -> String {
        if !self.is("select") {
            return self.property(if self.is_checkable() { "defaultChecked" } else { "defaultValue" });
        }
        let option = ["[selected]", "option"].iter().find_map(|it| self.element.query_selector(it).ok()?);
        option.map(|option| attribute(&option, "value")).unwrap_or_default()
    }

    pub fn is_edited(&self) -> bool {
        self.state() != self.initial()
    }

    /// Whether losing an edit of it would be losing work, rather than a selection or a password.
    pub fn holds_work(&self) -> bool {
        !self.is("[data-tick], [type=password], .bulk-bar *, dialog:not([open]) *")
    }

    /// A select that no longer has the option keeps its own.
    pub fn set(&self, state: &str) {
        let write = |state: &str| {
            let (name, value) = match self.is_checkable() {
                true => ("checked", JsValue::from(state == "true")),
                false => ("value", state.into()),
            };
            let _ = Reflect::set(&self.element, &name.into(), &value);
        };
        write(state);
        if self.state() != state {
            write(&self.initial());
        }
        if let (true, Ok(event)) = (self.is("textarea"), Event::new("input")) {
            let _ = self.element.dispatch_event(&event);
        }
        if let Ok(Some(section)) = self.element.closest("details") {
            let _ = section.set_attribute("open", "");
        }
    }
}
