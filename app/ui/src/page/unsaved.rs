//! What has been typed or ticked and not sent yet. A page is built anew after each change, search and turn of the page;
//! this carries the input over.

use leptos::{prelude::*, wasm_bindgen::JsCast};
use web_sys::HtmlDialogElement;

use super::control::{Control, Key, attribute, in_document, is_settled, select_all, settle};
use crate::reply::{ONCE_FIELD, WAS_PREFIX};

/// The hidden field of a form that is refused as a whole if anything has changed.
const VERSION_FIELD: &str = "version";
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
        let is_own = |name: &String| *name != key.name && own.contains(name);
        Self {
            hidden: hidden
                .filter(|(name, _)| [ONCE_FIELD, VERSION_FIELD].contains(&&**name) || is_own(name))
                .collect(),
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
        for field in select_all(&control.form, "[type=hidden]") {
            let name = attribute(&field, "name");
            let kept = self.hidden.iter().find(|(kept, _)| *kept == name);
            if let Some((_, value)) = kept.filter(|_| is_overtaken || name != VERSION_FIELD) {
                let _ = field.set_attribute("value", value);
            }
        }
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
        // A ticked row that the same page of the same list no longer has is gone.
        let url_of = |form: &str| document().get_element_by_id(form).map(|form| attribute(&form, "action"));
        edits.retain(|edit| !edit.is_tick || url_of(&edit.key.form).as_ref() != Some(&edit.url));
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

    pub(super) fn forget_page(&self, path: &str) {
        in_document("main form").iter().for_each(settle);
        self.0.update(|edits| edits.retain(|edit| edit.key.path != path));
    }

    /// Whether leaving the page would lose work, be it of a form that a lost connection hides.
    pub(super) fn has_work(&self, path: &str) -> bool {
        let is_hidden = |edit: &Edit| edit.is_work && edit.key.path == path;
        Control::all().iter().any(|control| control.holds_work() && control.is_edited())
            || (!in_document(".refusal").is_empty()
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
