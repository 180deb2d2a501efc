//! The shapes, notes and frames that can be put on the board.

use leptos::ev::PointerEvent;
use wardroom_domain::{
    boards::Point,
    shapes::{Shape, ShapeBook},
};

use super::state::{Editor, Gesture, Stencil};
use crate::{prelude::*, shapes::mark};

/// All shapes, ordered by category.
pub fn shapes(book: &ShapeBook) -> Vec<Shape> {
    let within = |key: String| book.shapes.iter().filter(move |shape| shape.category == key).cloned();
    book.categories.iter().flat_map(|category| within(category.key.clone())).collect()
}

pub fn palette(editor: Editor) -> AnyView {
    let all = Memo::new(move |_| shapes(&editor.scene.read().book));
    let entry = move |stencil, face: AnyView, name: String| {
        handle(
            editor,
            stencil,
            "Add ",
            view! {
                {face}
                <span>{name}</span>
            }
            .into_any(),
        )
    };
    let plain = |icon| {
        view! {
            <span class="node-icon">
                <Icon icon />
            </span>
        }
        .into_any()
    };
    view! {
        <div class="palette hydrated" role="group" aria-label="Palette">
            {move || {
                all.get()
                    .into_iter()
                    .map(|shape| entry(Stencil::Shape(shape.key), mark(shape.look), shape.name))
                    .collect_view()
            }}
            <hr />
            {entry(Stencil::Note, plain(icons::LuStickyNote), "Note".to_owned())}
            {entry(Stencil::Frame, plain(icons::LuFrame), "Frame".to_owned())}
        </div>
    }
    .into_any()
}

/// A button that puts the stencil where it is dragged to or, if it is only pressed, where there is room.
pub fn handle(editor: Editor, stencil: Stencil, verb: &'static str, face: AnyView) -> AnyView {
    let (stencil, pressed, dragged) =
        (StoredValue::new(stencil), StoredValue::new(None), StoredValue::new(false));
    let on_screen = |event: &PointerEvent| Point::new(event.client_x(), event.client_y());
    let press = move |event: PointerEvent| {
        dragged.set_value(false);
        pressed.set_value((event.button() == 0).then(|| on_screen(&event)));
        let _ = event_target::<web_sys::Element>(&event).set_pointer_capture(event.pointer_id());
    };
    let drag = move |event: PointerEvent| {
        let Some(from) = pressed.get_value() else { return };
        editor.pointer.set(editor.stage.locate(&event));
        if !dragged.get_value() && (on_screen(&event) - from).length() > 8.0 {
            dragged.set_value(true);
            editor.gesture.set(Some(Gesture::Drop(stencil.get_value())));
        }
    };
    let end = move || {
        pressed.set_value(None);
        editor.gesture.set(None);
    };
    let lift = move |event: PointerEvent| {
        let at = editor.stage.locate(&event);
        end();
        if dragged.get_value() && editor.stage.visible().holds(at) {
            editor.put(stencil.get_value(), Some(at));
        }
    };
    // A click from the keyboard has a click count (`detail`) of 0.
    let click = move |event: leptos::ev::MouseEvent| {
        if event.detail() == 0 || dragged.try_get_value() == Some(false) {
            editor.put(stencil.get_value(), None);
        }
    };
    view! {
        <button
            type="button"
            class="stencil"
            on:pointerdown=press
            on:pointermove=drag
            on:pointerup=lift
            on:pointercancel=move |_| end()
            on:click=click
        >
            <span class="unseen">{verb}</span>
            {face}
        </button>
    }
    .into_any()
}
