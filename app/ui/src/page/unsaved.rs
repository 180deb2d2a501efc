//! What has been typed or ticked and not sent yet. A page is built anew after each change, search and turn of the page;
//! this carries the input over.

use leptos::{prelude::*, wasm_bindgen::JsCast};
use web_sys::{Element, HtmlDialogElement};

use super::control::{Control, Key, attribute, in_document, is_settled, path_of, select_all, settle};
use crate::reply::{ONCE_FIELD, WAS_PREFIX};

/// The hidden field of a form that is refused as a whole if anything has changed.
const VERSION_FIELD: &str = "version";
/// The hidden fields that say as of when a list was shown. A ticked row that is out of sight holds them back.
const AS_OF_FIELDS: [&str; 2] = ["revision", "shown_at"];
/// The mark on a control whose value someone else has changed while it was being edited.
const OVERTAKEN: &str = "data-overtaken";

#[derive(Clone)]
struct Edit {
    key: Key,
    url: String,
    state: String,
    /// `None` once someone else has changed it.
    initial: Option<String>,
    /// The form's hidden fields that belong to the time of the edit, by name.
    hidden: Vec<(String, String)>,
    is_tick: bool,
    is_work: bool,
}

/// The edits whose controls are not in the document at present.
#[derive(Clone, Default)]
pub struct Unsaved(ArcRwSignal<Vec<Edit>>);

/// All edits, between one building of the page and the next.
pub(super) struct Carried {
    edits: Vec<Edit>,
    open_dialogs: Vec<String>,
}

impl Edit {
    fn of(control: &Control) -> Self {
        let key = control.key();
        let own = [format!("{WAS_PREFIX}{}", key.name), key.name.replacen("values[", "shown[", 1)];
        let hidden = select_all(&control.form, "[type=hidden]").into_iter();
        let hidden = hidden.map(|field| (attribute(&field, "name"), attribute(&field, "value")));
        let belongs = |name: &String| {
            [[ONCE_FIELD, VERSION_FIELD], AS_OF_FIELDS].as_flattened().contains(&&**name)
                || (*name != key.name && own.contains(name))
        };
        Self {
            hidden: hidden.filter(|(name, _)| belongs(name)).collect(),
            url: control.url(),
            state: control.state(),
            initial: (!control.element.has_attribute(OVERTAKEN)).then(|| control.initial()),
            is_tick: control.is("[data-tick]"),
            is_work: control.holds_work(),
            key,
        }
    }

    /// The new page has the others' changes to the rest of the form. So its version is right, unless they have changed
    /// this very control.
    fn put_into(&self, control: &Control) {
        let initial = control.initial();
        if control.is(":disabled") || self.state == initial {
            return;
        }
        control.set(&self.state);
        let is_overtaken = self.initial != Some(initial);
        if is_overtaken {
            let _ = control.element.set_attribute(OVERTAKEN, "");
        }
        self.put_hidden_into(&control.form, |name| {
            !AS_OF_FIELDS.contains(&name) && (is_overtaken || name != VERSION_FIELD)
        });
    }

    fn put_hidden_into(&self, form: &Element, is_wanted: impl Fn(&str) -> bool) {
        for field in select_all(form, "[type=hidden]") {
            let name = attribute(&field, "name");
            if let Some((_, value)) = self.hidden.iter().find(|(kept, _)| *kept == name && is_wanted(kept)) {
                let _ = field.set_attribute("value", value);
            }
        }
    }

    /// Its form, if that is in the document.
    fn form(&self) -> Option<Element> {
        let form = document().get_element_by_id(&self.key.form)?;
        (path_of(&form) == self.key.path).then_some(form)
    }

    /// Whether a control that its form no longer has is gone for good, rather than on another page of a list.
    fn is_void_in(&self, form: &Element) -> bool {
        !self.is_tick || attribute(form, "action") == self.url
    }
}

impl Unsaved {
    fn with_those_of(&self, controls: &[Control]) -> Vec<Edit> {
        let (mut edits, shown) =
            (self.0.get_untracked(), controls.iter().map(Control::key).collect::<Vec<_>>());
        edits.retain(|edit| !shown.contains(&edit.key));
        edits.extend(controls.iter().filter(|control| control.is_edited()).map(Edit::of));
        edits
    }

    /// Call it just before the page is replaced by a new building of itself.
    pub(super) fn lift(&self) -> Carried {
        let open = in_document("dialog[open] > form").into_iter().filter(|form| !is_settled(form));
        let open_dialogs = open.filter_map(|form| Some(form.parent_element()?.id())).collect();
        Carried { edits: self.with_those_of(&Control::all()), open_dialogs }
    }

    pub(super) fn put_back(&self, Carried { mut edits, open_dialogs }: Carried) {
        for control in Control::all() {
            let key = control.key();
            if let Some(at) = edits.iter().position(|edit| edit.key == key) {
                edits.remove(at).put_into(&control);
            }
        }
        edits.retain(|edit| edit.form().is_none_or(|form| !edit.is_void_in(&form)));
        // The oldest comes last, and counts.
        for (edit, form) in edits.iter().rev().filter_map(|edit| Some((edit, edit.form()?))) {
            edit.put_hidden_into(&form, |name| AS_OF_FIELDS.contains(&name));
        }
        self.0.set(edits);
        for dialog in open_dialogs.iter().filter_map(|id| document().get_element_by_id(id)) {
            if !dialog.has_attribute("open") {
                let _ = dialog.unchecked_into::<HtmlDialogElement>().show_modal();
            }
        }
    }

    /// Keeps the page's edits, but for passwords, for when the person comes back to it.
    pub fn set_aside(&self) {
        let mut controls = Control::all();
        controls.retain(|control| !control.is("[type=password]"));
        self.0.set(self.with_those_of(&controls));
    }

    /// Forgets the edits of a form that has been saved.
    pub fn forget_form(&self, path: &str, form: &str) {
        document().get_element_by_id(form).inspect(settle);
        self.0.update(|edits| edits.retain(|edit| edit.key.path != path || edit.key.form != form));
    }

    /// Gives up the edits of the page that is shown.
    pub fn give_up(&self) {
        in_document("main form").iter().for_each(settle);
        self.forget_page(&location_pathname().unwrap_or_default());
    }

    /// Only Back and Forward return to edits. Whoever arrives otherwise would take them for what is stored.
    pub fn forget_page(&self, path: &str) {
        self.0.update(|edits| edits.retain(|edit| edit.key.path != path));
    }

    /// Whether leaving the page would lose work, be it of a form that a lost connection or another tab of the
    /// page hides.
    pub(super) fn has_work(&self, path: &str) -> bool {
        let is_hidden = |edit: &Edit| edit.is_work && edit.key.path == path;
        Control::all().iter().any(|control| control.holds_work() && control.is_edited())
            || (!in_document(".refusal, .tabs [href*='?tab=']").is_empty()
                && self.0.with_untracked(|edits| edits.iter().any(is_hidden)))
    }

    /// The rows that are ticked for this form on other pages of its list. Reading it is tracked.
    pub fn ticks(&self, path: &str, form: &str) -> Vec<Key> {
        let is_one = |edit: &&Edit| {
            edit.is_tick && edit.state == "true" && edit.key.path == path && edit.key.form == form
        };
        self.0.with(|edits| edits.iter().filter(is_one).map(|edit| edit.key.clone()).collect())
    }

    pub fn untick(&self, path: &str, form: &str) {
        self.0.update(|edits| {
            edits.retain(|edit| !edit.is_tick || edit.key.path != path || edit.key.form != form)
        });
    }
}
