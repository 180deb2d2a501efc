//! Automatic layout: layers from top to bottom, with what is depended on further down. It runs in the
//! browser on up to 5,000 elements, so every pass is near-linear, at the price of some crossings.

use std::collections::{BTreeMap, BTreeSet};

use uuid::Uuid;

use super::{Edit, Element, ElementKind, GRID, Point, Rect, Scene};

const COLUMN: i32 = 220;
const ROW: i32 = 140;
const MARGIN: i32 = 2 * GRID;
const SWEEPS: usize = 4;

/// Arranges the chosen items. Items in a frame stay in it, and the frame grows to hold them.
pub fn arrange(scene: &Scene, chosen: &BTreeSet<Uuid>) -> Vec<Edit> {
    let frames = scene.layout.frames();
    let mut groups: BTreeMap<Option<usize>, Vec<&Element>> = BTreeMap::new();
    for item in chosen.iter().filter_map(|id| scene.layout.elements.get(id)).filter(|it| it.item().is_some())
    {
        let around = (0..frames.len()).filter(|&index| frames[index].area.contains(item.area));
        groups.entry(around.min_by_key(|&index| frames[index].area.width)).or_default().push(item);
    }
    let (mut edits, mut taken): (_, Vec<Rect>) =
        (Vec::new(), frames.iter().map(|frame| frame.area).collect());
    // Items outside any frame come last, once the frames have their final sizes.
    for (frame, mut items) in groups.into_iter().rev() {
        items.sort_by_key(|item| (item.area.x, item.area.y));
        let places = layered(scene, &items);
        let Some((needed, present)) =
            Rect::around(places.clone()).zip(Rect::around(items.iter().map(|it| it.area)))
        else {
            continue;
        };
        let mut corner = present.corner().snapped(GRID);
        if let Some(index) = frame {
            let Rect { x, y, width, height } = taken[index];
            taken[index] =
                Rect::new(x, y, width.max(needed.width + 2 * MARGIN), height.max(needed.height + 2 * MARGIN));
            edits.push(Edit::Resize(frames[index].id, taken[index].width, taken[index].height));
            corner = (x + MARGIN, y + MARGIN);
        } else if taken.iter().any(|frame| frame.overlaps(needed.shifted(corner))) {
            corner.1 = taken.iter().map(|frame| frame.bottom()).max().unwrap_or(0) + 2 * MARGIN;
        }
        edits.extend(
            items.iter().zip(places).map(|(item, at)| Edit::Move(item.id, corner.0 + at.x, corner.1 + at.y)),
        );
    }
    edits
}

/// A position for each item, in the order of `items`. The layout starts at the origin.
fn layered(scene: &Scene, items: &[&Element]) -> Vec<Rect> {
    let index: BTreeMap<Uuid, usize> =
        items.iter().enumerate().map(|(index, item)| (item.id, index)).collect();
    let (mut below, mut above) = (vec![Vec::new(); items.len()], vec![Vec::new(); items.len()]);
    for link in &scene.links {
        if let (Some(&from), Some(&to)) =
            (index.get(&link.dependency.source.0), index.get(&link.dependency.target.0))
        {
            below[from].push(to);
            above[to].push(from);
        }
    }
    let mut layers = layers(&below, &above);
    let mut across = vec![0.0; items.len()];
    for sweep in 0..=SWEEPS {
        let (towards, last) = (if sweep % 2 == 0 { &above } else { &below }, layers.len() - 1);
        for turn in 0..=last {
            let layer = &mut layers[if sweep % 2 == 0 { turn } else { last - turn }];
            let pull = |&node: &usize| match towards[node].len() {
                0 => across[node],
                count => towards[node].iter().map(|&other| across[other]).sum::<f64>() / count as f64,
            };
            layer.sort_by_cached_key(|node| (pull(node) * 1_000.0) as i64);
            for (place, &node) in layer.iter().enumerate() {
                across[node] = place as f64 - (layer.len() - 1) as f64 / 2.0;
            }
        }
    }
    let rows: Vec<&[usize]> =
        layers.iter().flat_map(|layer| layer.chunks((2 * items.len().isqrt()).max(6))).collect();
    let widest = rows.iter().map(|row| row.len()).max().unwrap_or(0);
    let mut places = vec![ElementKind::Item.area(); items.len()];
    for (down, row) in rows.iter().enumerate() {
        let indent = (widest - row.len()) as i32 * COLUMN / 2 / GRID * GRID;
        for (right, &node) in row.iter().enumerate() {
            places[node] = places[node].shifted((indent + right as i32 * COLUMN, down as i32 * ROW));
        }
    }
    places
}

/// Each node lies below all that point to it. A cycle is cut at its first node; unconnected nodes come last.
fn layers(below: &[Vec<usize>], above: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut waiting: Vec<usize> = above.iter().map(Vec::len).collect();
    let (single, connected): (Vec<usize>, Vec<usize>) =
        (0..below.len()).partition(|&node| below[node].is_empty() && above[node].is_empty());
    let mut layer: Vec<usize> = connected.iter().copied().filter(|&node| waiting[node] == 0).collect();
    let (mut layers, mut rest) = (Vec::new(), connected.into_iter());
    loop {
        if layer.is_empty() {
            let Some(cut) = rest.find(|&node| waiting[node] > 0) else { break };
            waiting[cut] = 0;
            layer.push(cut);
        }
        let mut next = Vec::new();
        for &node in layer.iter().flat_map(|&node| &below[node]) {
            if waiting[node] == 1 {
                next.push(node);
            }
            waiting[node] = waiting[node].saturating_sub(1);
        }
        layers.push(std::mem::replace(&mut layer, next));
    }
    layers.push(single);
    layers
}

/// Places for `count` new elements of one kind, as near to `centre` as there is room.
pub fn free_spots(scene: &Scene, kind: ElementKind, centre: Point, count: usize) -> Vec<Rect> {
    let (start, step) = (kind.area().centred_on(centre), kind.area().grown(GRID));
    let is_in_the_way = |other: &&Element| (other.kind == ElementKind::Frame) == (kind == ElementKind::Frame);
    let others: Vec<Rect> =
        scene.layout.elements.values().filter(is_in_the_way).map(|it| it.area.grown(GRID)).collect();
    let ring = |distance: i32| {
        let mut cells: Vec<(i32, i32)> = (-distance..=distance)
            .flat_map(|across| (-distance..=distance).map(move |down| (across, down)))
            .filter(|(across, down)| across.abs().max(down.abs()) == distance)
            .collect();
        cells.sort_by_key(|&(across, down)| (across.abs() + down.abs(), -down, -across));
        cells
    };
    ((0..).flat_map(ring))
        .map(|(across, down)| start.shifted((across * step.width, down * (step.height + MARGIN))))
        .filter(|spot| others.iter().all(|other| !other.overlaps(*spot)))
        .take(count)
        .collect()
}
