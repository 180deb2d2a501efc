//! A scene as SVG markup, one figure for each element and dependency. The editor, presentation mode and
//! the export all show these. Colours are attributes, so an exported file needs no stylesheet; the
//! classes beside them are for dark mode. People's text gets in through [`words::escaped`] only.

pub mod item;
pub mod paint;
mod wire;
pub mod words;

use std::{
    hash::{DefaultHasher, Hash, Hasher},
    sync::Arc,
};

use paint::{INK, PAPER, pen, wash};
use uuid::Uuid;
use wardroom_domain::{
    boards::{Element, ElementKind, Lens, Rect, Scene},
    shapes::Colour,
};
pub use wire::{path, stroke, wire};
use words::{escaped, lines, wrapped};

#[derive(Clone, PartialEq)]
pub struct Figure {
    /// Differs whenever the markup does.
    pub key: u64,
    /// A dependency's two ends, or an element's id twice.
    pub ends: [Uuid; 2],
    /// Roughly the area that the figure covers.
    pub area: Rect,
    pub markup: Arc<str>,
}

impl Figure {
    fn new(ends: [Uuid; 2], area: Rect, markup: String) -> Self {
        let mut hasher = DefaultHasher::new();
        (ends, &markup).hash(&mut hasher);
        Self { key: hasher.finish(), ends, area, markup: markup.into() }
    }
}

/// The scene's figures, from back to front. With `link`, each item and note links to that URL followed by its id.
pub fn figures(scene: &Scene, lens: &Lens, link: Option<&str>) -> Vec<Figure> {
    let figure = |element: &Element| {
        let mut content = match element.kind {
            ElementKind::Frame => frame(element),
            ElementKind::Note => note(element),
            ElementKind::Item => item::item(scene, lens, element)?,
        };
        if let Some(link) = link.filter(|_| element.kind != ElementKind::Frame) {
            content = format!(r#"<a href="{}{}" tabindex="-1">{content}</a>"#, escaped(link), element.id);
        }
        let (Rect { x, y, .. }, kind) = (element.area, element.kind.key());
        Some(Figure::new(
            [element.id; 2],
            element.area,
            format!(r#"<g class="{kind}" transform="translate({x} {y})">{content}</g>"#),
        ))
    };
    let (frames, others): (Vec<&Element>, Vec<&Element>) =
        scene.elements(lens.today).into_iter().partition(|element| element.kind == ElementKind::Frame);
    let wires = scene.wires(lens.today).into_iter().map(|each| {
        Figure::new(
            [each.link.dependency.source.0, each.link.dependency.target.0],
            Rect::around([each.from, each.to]).unwrap_or(each.from),
            wire(scene, &each),
        )
    });
    frames.into_iter().filter_map(figure).chain(wires).chain(others.into_iter().filter_map(figure)).collect()
}

pub fn rect(Rect { x, y, width, height }: Rect, attributes: &str) -> String {
    format!(r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" {attributes}/>"#)
}

fn frame(element: &Element) -> String {
    let area = Rect { x: 0, y: 0, ..element.area };
    let title = lines(&wrapped(&element.text, f64::from(area.width) / 15.0, 1), (2, area.width - 2), -10, 0);
    let body = rect(area, &format!(r##"rx="10" {PAPER} stroke="#c9cfd9""##));
    format!(r#"{body}<g {INK} font-size="15" font-weight="600">{title}</g>"#)
}

fn note(element: &Element) -> String {
    let (area, colour) = (Rect { x: 0, y: 0, ..element.area }, element.colour.unwrap_or(Colour::Yellow));
    let rows = wrapped(&element.text, f64::from(area.width - 24) / 13.0, ((area.height - 16) / 18) as usize);
    format!(
        r#"<title>{}</title><g {} stroke-opacity=".3">{}</g><g {INK} font-size="13">{}</g>"#,
        escaped(&element.text),
        pen(colour),
        rect(area, &format!(r#"rx="3" {}"#, wash(colour))),
        lines(&rows, (12, area.width - 12), 24, 18)
    )
}
