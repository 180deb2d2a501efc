//! A board as an SVG file of its own.

use std::collections::BTreeMap;

use wardroom_domain::{
    boards::{Element, ElementKind, Lens, Rect, Scene},
    shapes::{Colour, Look},
};

use super::{
    drawing::{
        figures,
        item::outline,
        paint::{INK, pen, wash},
        path, rect,
        words::{lines, wrapped},
    },
    legend,
};

const LEGEND_WIDTH: i32 = 260;
/// A thumbnail of a board with more elements and lines than this is a mosaic.
const DRAWN_SINGLY: usize = 80;
/// The tiles along a mosaic's longer side.
const TILES: i32 = 48;

/// All of the board, with the legend beside it.
pub fn export(scene: &Scene, lens: &Lens) -> String {
    let board = scene.bounds();
    let (mut legend, mut y) = (String::new(), board.y + 16);
    for (heading, entries) in legend::sections(scene, lens) {
        let heading =
            lines(&wrapped(&heading, 18.0, 1), (board.right(), board.right() + LEGEND_WIDTH - 16), y + 16, 0);
        legend += &format!(r#"<g font-weight="600">{heading}</g>"#);
        for (swatch, words) in entries {
            y += 26;
            let words = lines(&wrapped(&words, 16.0, 1), (36, LEGEND_WIDTH - 16), 16, 0);
            legend += &format!(r#"<g transform="translate({} {y})">{swatch}{words}</g>"#, board.right());
        }
        y += 40;
    }
    let width = board.width + if legend.is_empty() { 0 } else { LEGEND_WIDTH };
    let area = Rect { width, height: board.height.max(y - board.y), ..board };
    let drawn: Vec<_> = figures(scene, lens, None).into_iter().map(|figure| figure.markup).collect();
    let background = rect(area, r##"fill="#f8f9fb""##);
    file(area, &format!(r#"{background}{}<g {INK} font-size="13">{legend}</g>"#, drawn.join("\n")))
}

/// Shapes and lines only, on no background, so that it suits light and dark.
pub fn thumbnail(scene: &Scene) -> String {
    if scene.layout.elements.len() + scene.links.len() > DRAWN_SINGLY {
        return mosaic(scene);
    }
    let wires: String = scene.wires(false).iter().map(|wire| path(&wire.curve())).collect();
    let mut content = format!(r##"<path d="{wires}" fill="none" stroke="#8b94a3" stroke-width="3"/>"##);
    for element in scene.elements(false) {
        let (look, Rect { x, y, .. }) = (look(scene, element), element.area);
        content += &match element.kind {
            ElementKind::Frame => rect(element.area, r##"rx="12" fill="#8b94a3" fill-opacity=".14""##),
            ElementKind::Note => rect(element.area, &wash(element.colour.unwrap_or(Colour::Yellow))),
            ElementKind::Item => format!(
                r#"<g {} stroke-width="4" transform="translate({x} {y})"><path d="{}" {}/></g>"#,
                pen(look.colour),
                outline(look.outline),
                wash(look.colour)
            ),
        };
    }
    file(scene.bounds(), &content)
}

fn look(scene: &Scene, element: &Element) -> Look {
    let shape = element.item().and_then(|id| scene.book.shape(&scene.items.get(&id)?.item.shape).ok());
    shape.map(|shape| shape.look).unwrap_or_default()
}

/// A tile in the colour of the item or note that is there, so that its size does not grow with the board's.
fn mosaic(scene: &Scene) -> String {
    let board = scene.bounds();
    let side = board.width.max(board.height) / TILES + 1;
    let mut tiles = BTreeMap::new();
    for element in scene.elements(false) {
        let colour = match element.kind {
            ElementKind::Frame => continue,
            ElementKind::Note => element.colour.unwrap_or(Colour::Yellow),
            ElementKind::Item => look(scene, element).colour,
        };
        let Rect { x, y, width, height } = element.area;
        tiles.insert(((y + height / 2 - board.y) / side, (x + width / 2 - board.x) / side), colour);
    }
    let coloured = |&colour: &Colour| {
        let own = tiles.iter().filter(|(_, own)| **own == colour);
        let dashes: String = own.map(|((y, x), _)| format!("M{x} {y}h.8")).collect();
        (!dashes.is_empty()).then(|| format!(r#"<path d="{dashes}" {} stroke-width=".6"/>"#, pen(colour)))
    };
    let paths: String = Colour::ALL.iter().filter_map(coloured).collect();
    file(Rect::new(-1, -1, board.width / side + 2, board.height / side + 2), &paths)
}

fn file(Rect { x, y, width, height }: Rect, content: &str) -> String {
    format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="{x} {y} {width} {height}" width="{width}" height="{height}" font-family="Inter, 'Segoe UI', Helvetica, Arial, sans-serif">{content}</svg>"#
    )
}
