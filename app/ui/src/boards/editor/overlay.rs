//! The editor's three layers: what lies still, what follows the pointer, and what is being carried.
//! During a drag only the middle layer is repainted, and it holds just the dependencies that stretch.

use std::collections::BTreeSet;

use wardroom_domain::{
    boards::{Curve, Rect, Wire},
    shapes::{Colour, Line},
};

use super::{
    pointer::{handles, item_near, resized},
    state::{Editor, Gesture},
};
use crate::{
    boards::{
        company,
        drawing::{Figure, figures, path, rect, stroke, wire},
    },
    prelude::*,
};

pub fn layers(editor: Editor) -> AnyView {
    let Editor { stage, scene, lens, lifted, offset, .. } = editor;
    let all = Memo::new(move |_| figures(&scene.read(), &lens.read(), None));
    let with_ends_lifted = move |count: usize| -> Vec<Figure> {
        let lifted = lifted.read();
        all.read()
            .iter()
            .filter(|it| it.ends.iter().filter(|end| lifted.contains(end)).count() == count)
            .cloned()
            .collect()
    };
    let carried =
        Memo::new(move |_| with_ends_lifted(2).iter().map(|figure| &*figure.markup).collect::<String>());
    let stretching = Memo::new(move |_| {
        let lifted = lifted.read();
        let mut wires = if lifted.is_empty() { Vec::new() } else { scene.read().wires(lens.read().today) };
        wires.retain(|it| {
            lifted.contains(&it.link.dependency.source.0) != lifted.contains(&it.link.dependency.target.0)
        });
        wires
    });
    let stretched = move || {
        stretching.get().into_iter().map(|each| stretch(editor, each, offset.get())).collect::<String>()
    };
    let around = editor.live.get_value().around;
    let following = view! {
        <g inner_html=move || company::selections(&scene.read(), &around.read())></g>
        <g inner_html=stretched></g>
        <g inner_html=move || gesture(editor).unwrap_or_default()></g>
    };
    let moving = view! {
        <g inner_html=move || carried.get()></g>
        <g inner_html=move || rings(editor)></g>
        <g inner_html=move || grips(editor)></g>
    };
    view! {
        {stage.drawing(Signal::derive(move || with_ends_lifted(0)))}
        {stage.layer(Signal::stored((0, 0)), following.into_any())}
        {stage.layer(offset.into(), moving.into_any())}
    }
    .into_any()
}

fn stretch(editor: Editor, mut each: Wire, offset: (i32, i32)) -> String {
    let end = if editor.lifted.read().contains(&each.link.dependency.source.0) {
        &mut each.from
    } else {
        &mut each.to
    };
    *end = end.shifted(offset);
    wire(&editor.scene.read(), &each)
}

fn gesture(editor: Editor) -> Option<String> {
    let (gesture, at) = (editor.gesture.get()?, editor.pointer.get());
    Some(match gesture {
        Gesture::Move(..) => return None,
        Gesture::Marquee(from) => rect(Rect::spanning(from, at), r#"class="band""#),
        Gesture::Resize(id) => rect(resized(editor, id)?, r#"class="band""#),
        Gesture::Drop(stencil) => rect(stencil.kind().area().centred_on(at), r#"class="band" rx="10""#),
        Gesture::Connect(source) => {
            let target =
                item_near(editor, at, 20.0).filter(|target| target.id != source).map(|target| target.area);
            let curve =
                Curve::between(editor.element(source)?.area, target.unwrap_or(Rect::spanning(at, at)), 0);
            stroke(&curve, Line::Solid, Colour::Blue) + &target.map(ring).unwrap_or_default()
        }
    })
}

fn ring(area: Rect) -> String {
    rect(area.grown(5), r#"class="ring" rx="6""#)
}

fn rings(editor: Editor) -> String {
    let (scene, today) = (editor.scene.read(), editor.lens.read().today);
    if let Some(dependency) = editor.dependency.get() {
        let found = scene.wires(today).into_iter().find(|each| each.link.dependency == dependency);
        return found
            .map(|each| format!(r#"<path class="glow" d="{}"/>"#, path(&each.curve())))
            .unwrap_or_default();
    }
    let selection: BTreeSet<_> = editor.selection.get().into_iter().collect();
    scene
        .elements(today)
        .into_iter()
        .filter(|it| selection.contains(&it.id))
        .map(|it| ring(it.area))
        .collect()
}

fn grips(editor: Editor) -> String {
    let radius = 5.0 / editor.stage.zoom.get();
    let grip = |(at, gesture): (wardroom_domain::boards::Point, Gesture)| {
        let kind = if matches!(gesture, Gesture::Resize(_)) { "resize" } else { "connect" };
        format!(r#"<circle class="grip {kind}" cx="{}" cy="{}" r="{radius}"/>"#, at.x, at.y)
    };
    if editor.lifted.read().is_empty() {
        handles(editor).into_iter().map(grip).collect()
    } else {
        String::new()
    }
}
