//! Mouse, pen and touch. What is hit is worked out from the scene, so the browser never searches the SVG.

use leptos::ev::PointerEvent;
use uuid::Uuid;
use wardroom_domain::{
    boards::{Edit, Element, ElementKind, GRID, Point, Rect},
    items::Dependency,
};

use super::state::{Editor, Gesture, Tool};
use crate::prelude::*;

/// In pixels: how far a press may stray and still be a click, and how near counts as on a handle or a line.
const SLACK: f64 = 4.0;
const REACH: f64 = 10.0;

/// The handles that show: on an item's four sides to draw from, or at another element's corner to resize.
pub fn handles(editor: Editor) -> Vec<(Point, Gesture)> {
    let only = editor.selection.with(|ids| ids.first().copied().filter(|_| ids.len() == 1));
    let out = 12.0 / editor.stage.zoom.get();
    let of = |Element { id, kind, area, .. }: Element| {
        let (centre, reach) = (area.centre(), area.size() * 0.5 + Point::new(out, out));
        match kind {
            ElementKind::Item => [(0.0, -reach.y), (reach.x, 0.0), (0.0, reach.y), (-reach.x, 0.0)]
                .map(|(x, y)| (centre + Point::new(x, y), Gesture::Connect(id)))
                .into(),
            _ => vec![(area.corner() + area.size(), Gesture::Resize(id))],
        }
    };
    // No handles when zoomed far out, where they would cover their element.
    let ids =
        only.into_iter().chain(editor.hovered.get().filter(|id| Some(*id) != only)).filter(|_| out < 40.0);
    ids.filter_map(|id| editor.element(id)).flat_map(of).collect()
}

fn handle_at(editor: Editor, at: Point) -> Option<Gesture> {
    handles(editor)
        .into_iter()
        .find(|(place, _)| (*place - at).length() <= editor.stage.units(REACH))
        .map(|(_, it)| it)
}

/// The topmost item within `margin` pixels.
pub fn item_near(editor: Editor, at: Point, margin: f64) -> Option<Element> {
    let (scene, margin) = (editor.scene.read(), editor.stage.units(margin) as i32);
    let items: Vec<&Element> =
        scene.elements(editor.lens.read().today).into_iter().filter(|it| it.item().is_some()).collect();
    [0, margin]
        .into_iter()
        .find_map(|by| items.iter().rfind(|it| it.area.grown(by).holds(at)))
        .copied()
        .cloned()
}

fn dependency_at(editor: Editor, at: Point) -> Option<Dependency> {
    let wires = editor.scene.read().wires(editor.lens.read().today);
    let nearest = wires
        .into_iter()
        .map(|wire| (wire.curve().distance_to(at), wire))
        .min_by(|a, b| a.0.total_cmp(&b.0))?;
    (nearest.0 <= editor.stage.units(REACH)).then_some(nearest.1.link.dependency)
}

pub fn cursor(editor: Editor) -> &'static str {
    match editor.tool.get() {
        _ if editor.holds_space.get() => "hand",
        Tool::Pan => "hand",
        Tool::Connect => "cross",
        Tool::Select => "",
    }
}

pub fn press(editor: Editor, event: &PointerEvent) {
    let (stage, at) = (editor.stage, editor.stage.locate(event));
    // Move the focus first, so that a field that is being typed in saves before the selection changes.
    stage.focus();
    stage.capture(event);
    editor.pointer.set(at);
    if event.button() != 0 || !event.is_primary() || cursor(editor) == "hand" {
        // A second finger turns the first one's gesture into a pinch.
        if let Some((first, at)) =
            editor.finger.get_value().filter(|_| editor.gesture.read().is_some() && !event.is_primary())
        {
            stage.grab_at(first, at);
        }
        editor.cancel_gesture();
        return stage.grab(event);
    }
    let hit = stage
        .element_at(&editor.scene.read(), editor.lens.read().today, at)
        .and_then(|id| editor.element(id));
    let gesture = match (handle_at(editor, at), hit) {
        (Some(gesture), _) => Some(gesture),
        (_, Some(element)) if editor.tool.get() == Tool::Connect && element.item().is_some() => {
            Some(Gesture::Connect(element.id))
        }
        (_, Some(element)) if event.shift_key() || event.ctrl_key() || event.meta_key() => {
            return editor.toggle(element.id);
        }
        (_, Some(element)) => {
            if !editor.selection.read().contains(&element.id) {
                editor.select(vec![element.id]);
            }
            Some(Gesture::Move(element.id, at))
        }
        (_, None) => press_on_nothing(editor, event, at),
    };
    editor.gesture.set(gesture);
    note_finger(editor, event);
}

fn note_finger(editor: Editor, event: &PointerEvent) {
    let finger =
        (event.pointer_type() == "touch").then(|| (event.pointer_id(), editor.stage.in_window(event)));
    editor.finger.set_value(finger);
}

fn press_on_nothing(editor: Editor, event: &PointerEvent, at: Point) -> Option<Gesture> {
    if !event.shift_key() {
        editor.select(Vec::new());
        editor.dependency.set(dependency_at(editor, at));
    }
    if event.pointer_type() == "touch" {
        editor.stage.grab(event);
        return None;
    }
    Some(Gesture::Marquee(at))
}

pub fn drag_or_hover(editor: Editor, event: &PointerEvent) {
    if editor.stage.drag(event) {
        return;
    }
    let at = editor.stage.locate(event);
    note_finger(editor, event);
    match editor.gesture.get() {
        Some(Gesture::Move(id, from)) => {
            let has_strayed =
                (at - from).length() > editor.stage.units(SLACK) || !editor.lifted.read().is_empty();
            if let Some(area) = editor.element(id).map(|element| element.area).filter(|_| has_strayed) {
                let (x, y) = (area.corner() + at - from).snapped(if editor.snaps.get() && !event.alt_key() {
                    GRID
                } else {
                    1
                });
                editor.preview_move((x - area.x, y - area.y));
            }
        }
        Some(_) => editor.pointer.set(at),
        None if handle_at(editor, at).is_some() => {}
        None => {
            let near = item_near(editor, at, 24.0).map(|element| element.id);
            if editor.hovered.get() != near {
                editor.hovered.set(near);
            }
        }
    }
}

/// The element's area, with its far corner at the pointer.
pub fn resized(editor: Editor, id: Uuid) -> Option<Rect> {
    let (area, (x, y)) =
        (editor.element(id)?.area, editor.pointer.get().snapped(if editor.snaps.get() { GRID } else { 1 }));
    Some(Rect { width: (x - area.x).max(GRID), height: (y - area.y).max(GRID), ..area })
}

pub fn lift(editor: Editor, event: &PointerEvent) {
    editor.stage.release(event);
    let at = editor.stage.locate(event);
    editor.pointer.set(at);
    match editor.gesture.get() {
        Some(Gesture::Move(id, _)) if editor.lifted.read().is_empty() => editor.select(vec![id]),
        Some(Gesture::Move(..)) => editor.finish_move(),
        Some(Gesture::Marquee(from)) if (at - from).length() > editor.stage.units(SLACK) => {
            let (band, mut ids, scene) =
                (Rect::spanning(from, at), editor.selection.get(), editor.scene.get());
            let is_caught = |it: &&Element| {
                if it.kind == ElementKind::Frame { band.contains(it.area) } else { band.overlaps(it.area) }
            };
            let caught =
                scene.elements(editor.lens.read().today).into_iter().filter(is_caught).map(|it| it.id);
            ids.extend(caught.filter(|id| !editor.selection.read().contains(id)));
            editor.select(ids);
        }
        Some(Gesture::Connect(source)) => match item_near(editor, at, 20.0) {
            Some(target) if target.id != source => editor.connect(source, target.id),
            _ => editor.select(vec![source]),
        },
        Some(Gesture::Resize(id)) => {
            editor.perform(
                resized(editor, id)
                    .map(|area| Edit::Resize(id, area.width, area.height))
                    .into_iter()
                    .collect(),
            );
        }
        _ => {}
    }
    editor.gesture.set(None);
}

pub fn cancel(editor: Editor, event: &PointerEvent) {
    editor.stage.release(event);
    editor.cancel_gesture();
}
