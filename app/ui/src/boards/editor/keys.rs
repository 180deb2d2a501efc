//! The keyboard. Single keys work only while the board itself has the focus.

use leptos::{ev::KeyboardEvent, wasm_bindgen::JsCast};
use wardroom_domain::boards::{Edit, GRID, Point};

use super::state::{Editor, Stencil, Tab, Tool};
use crate::{boards::shortcut::key_of, prelude::*};

const KEYS: &[(&str, &str)] = &[
    ("N, P", "Select the next or the previous element; with Shift, add it"),
    ("Ctrl+A, Esc", "Select everything, or nothing"),
    ("Enter", "Edit the selection in the Data Panel; Esc there comes back"),
    ("Arrows", "Move the selection, or else the view; with Shift, faster"),
    ("Ctrl+Arrows", "Resize a note or a frame"),
    ("1 to 9", "A new item, of the shape at that place in the palette"),
    ("T, F", "A new note, or frame"),
    ("/", "Search the repository"),
    ("C", "Connect two selected items, from the first to the second"),
    ("Ctrl+D", "Duplicate"),
    ("Delete", "Remove from the board"),
    ("Shift+Delete", "Propose deleting from the repository"),
    ("Ctrl+Z, Ctrl+Y", "Undo, redo"),
    ("L", "Arrange automatically"),
    ("V, H, X", "The tool to select, to pan, to draw dependencies"),
    ("Space", "Hold it to pan by dragging"),
    ("Alt", "Hold it to drag without the grid"),
    ("+, −, 0, Z", "Zoom in, out, to 100%, to fit; or Ctrl and the wheel"),
];

pub fn help() -> AnyView {
    let row = |&(keys, words): &(&'static str, &'static str)| {
        view! {
            <dt>
                <kbd>{keys}</kbd>
            </dt>
            <dd>{words}</dd>
        }
    };
    view! {
        <dialog id="keys-dialog" class="dialog wide" aria-labelledby="keys-title">
            <h2 id="keys-title">"Keyboard shortcuts"</h2>
            <form method="dialog" class="form">
                <dl class="facts keys">{KEYS.iter().map(row).collect_view()}</dl>
                <div class="actions end">
                    <button class="button">"Close"</button>
                </div>
            </form>
        </dialog>
    }
    .into_any()
}

pub fn show_help() {
    let _ = document()
        .get_element_by_id("keys-dialog")
        .map(|it| it.unchecked_into::<web_sys::HtmlDialogElement>().show_modal());
}

/// Undo and redo work anywhere except in a text field, which has its own undo history.
pub fn history(editor: Editor, event: &KeyboardEvent) {
    let in_field = event_target::<web_sys::Element>(event)
        .matches("input:not([type=checkbox]), textarea")
        .unwrap_or(false);
    match (key_of(event).as_str(), event.shift_key()) {
        _ if in_field || !(event.ctrl_key() || event.meta_key()) => return,
        ("z", false) => editor.undo(),
        ("z", true) | ("y", _) => editor.redo(),
        _ => return,
    }
    event.prevent_default();
}

pub fn down(editor: Editor, event: &KeyboardEvent) {
    let (key, shift, command) = (key_of(event), event.shift_key(), event.ctrl_key() || event.meta_key());
    match (key.as_str(), command) {
        _ if event.alt_key() || is_composing(event) => return,
        ("arrowleft", _) => arrow(editor, (-1, 0), shift, command),
        ("arrowright", _) => arrow(editor, (1, 0), shift, command),
        ("arrowup", _) => arrow(editor, (0, -1), shift, command),
        ("arrowdown", _) => arrow(editor, (0, 1), shift, command),
        ("a", true) => {
            let all = editor
                .scene
                .read()
                .elements(editor.lens.read().today)
                .iter()
                .map(|element| element.id)
                .collect();
            editor.select(all);
        }
        ("d", true) => editor.duplicate(),
        (_, true) => return,
        ("escape", _) if editor.gesture.read().is_some() => editor.cancel_gesture(),
        ("escape", _) => editor.select(Vec::new()),
        ("enter" | "f2", _) => editor.edit_text(),
        ("delete" | "backspace", _) if shift => editor.propose_deleting(),
        ("delete" | "backspace", _) => editor.remove(),
        ("n", _) => editor.step_through(1, shift),
        ("p", _) => editor.step_through(-1, shift),
        ("t", _) => editor.put(Stencil::Note, None),
        ("f", _) => editor.put(Stencil::Frame, None),
        ("c", _) => match editor.selected().as_slice() {
            [source, target] if source.item().is_some() && target.item().is_some() => {
                editor.connect(source.id, target.id)
            }
            _ => editor.live.get_value().tell("Select two items to connect them.".to_owned()),
        },
        ("l", _) => editor.arrange(),
        ("v", _) => editor.tool.set(Tool::Select),
        ("h", _) => editor.tool.set(Tool::Pan),
        ("x", _) => editor.tool.set(Tool::Connect),
        ("z", _) => editor.fit(),
        (" ", _) => editor.holds_space.set(true),
        ("/", _) => {
            editor.tab.set(Tab::Repository);
            super::finder::focus();
        }
        ("?", _) => show_help(),
        (key, _) if editor.stage.key(key) => {}
        (key, _) => {
            let place = key.parse::<usize>().ok().and_then(|number| number.checked_sub(1));
            let shape = place
                .and_then(|place| super::palette::shapes(&editor.scene.read().book).into_iter().nth(place));
            let Some(shape) = shape else { return };
            editor.put(Stencil::Shape(shape.key), None);
        }
    }
    event.prevent_default();
}

/// A move is saved when the key comes up, so that holding it is one step.
fn arrow(editor: Editor, (x, y): (i32, i32), fast: bool, resizes: bool) {
    let step = if editor.snaps.get() { GRID } else { 1 } * if fast { 5 } else { 1 };
    match editor.selected().as_slice() {
        [] => editor.stage.pan_by(Point::new(x, y) * if fast { -300.0 } else { -60.0 }),
        selected if resizes => {
            let resize = |it: &wardroom_domain::boards::Element| {
                Edit::Resize(it.id, it.area.width + x * step, it.area.height + y * step)
            };
            editor.perform(selected.iter().map(resize).collect());
        }
        _ => editor.preview_move((editor.offset.get().0 + x * step, editor.offset.get().1 + y * step)),
    }
}

pub fn up(editor: Editor, event: &KeyboardEvent) {
    if event.key() == " " || event.key().starts_with("Arrow") {
        release_held_keys(editor);
    }
}

pub fn release_held_keys(editor: Editor) {
    // The board also loses the focus when its page is unmounted, and then the signals are already disposed.
    if editor.holds_space.try_set(false).is_none() && editor.gesture.read().is_none() {
        editor.finish_move();
    }
}
