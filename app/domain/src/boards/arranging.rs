//! Automatic layout: layers from top to bottom, with what is depended on further down. It runs in the
//! browser on up to 5,000 elements, so every pass is near-linear, at the price of some crossings.

use std::collections::{BTreeMap, BTreeSet};

use uuid::Uuid;

use super::{Edit, Element, ElementKind, GRID, Point, Rect, Scene};

const COLUMN: i32 = 220;
const ROW: i32 = 140;
const MARGIN: i32 = 2 * GRID;
const SWEEPS: usize = 4;

/// Arranges the chosen items. Items in a frame stay in it, the frame grows to hold them, and whatever is then in the way
/// moves down.
pub fn arrange(scene: &Scene, chosen: &BTreeSet<Uuid>) -> Vec<Edit> {
    let size = |it: &Element| {
        (i64::from(it.area.width) * i64::from(it.area.height), it.kind == ElementKind::Frame, it.id)
    };
    let mut frames = scene.layout.frames();
    frames.sort_by_key(|frame| size(frame));
    let around = |it: &Element| {
        let holds = |frame: &&&Element| {
            frame.area.contains(it.area) && (it.kind != ElementKind::Frame || size(frame) > size(it))
        };
        frames.iter().find(holds).map(|frame| frame.id)
    };
    let mut contents: BTreeMap<Option<Uuid>, (Vec<&Element>, Vec<Block>)> = BTreeMap::new();
    for element in scene.layout.elements.values().filter(|it| it.kind != ElementKind::Frame) {
        let (items, blocks) = contents.entry(around(element)).or_default();
        match chosen.contains(&element.id) {
            true if element.item().is_some() => items.push(element),
            is_chosen => blocks.push(Block::of(element.id, element.area, is_chosen)),
        }
    }
    // The smallest first, so that a frame has its final size before it is placed.
    for frame in &frames {
        let (items, blocks) = contents.remove(&Some(frame.id)).unwrap_or_default();
        let inside = settled(scene, items, blocks, Some((frame.area.x + MARGIN, frame.area.y + MARGIN)));
        let changed = inside.iter().filter(|block| block.is_changed).map(|block| block.area.grown(MARGIN));
        let far = Rect::around(changed.chain([frame.area])).unwrap_or(frame.area);
        let area =
            Rect { width: far.right() - frame.area.x, height: far.bottom() - frame.area.y, ..frame.area };
        let mut block = Block::of(frame.id, area, chosen.contains(&frame.id));
        block.area = Rect { y: area.y - GRID, height: area.height + GRID, ..area };
        block.is_changed = area != frame.area;
        block.places.extend(inside.into_iter().flat_map(|it| it.places));
        contents.entry(around(frame)).or_default().1.push(block);
    }
    let (items, blocks) = contents.remove(&None).unwrap_or_default();
    let mut edits = Vec::new();
    for (id, area) in settled(scene, items, blocks, None).into_iter().flat_map(|block| block.places) {
        let was = scene.layout.elements[&id].area;
        edits.extend((area.size() != was.size()).then_some(Edit::Resize(id, area.width, area.height)));
        edits.extend((area.corner() != was.corner()).then_some(Edit::Move(id, area.x, area.y)));
    }
    edits
}

/// Elements that move as one. A frame's block includes its title.
struct Block {
    area: Rect,
    places: Vec<(Uuid, Rect)>,
    is_chosen: bool,
    is_changed: bool,
}

impl Block {
    fn of(id: Uuid, area: Rect, is_chosen: bool) -> Self {
        Self { area, places: vec![(id, area)], is_chosen, is_changed: false }
    }

    fn shift(&mut self, by: (i32, i32)) {
        (self.area, self.is_changed) = (self.area.shifted(by), true);
        self.places.iter_mut().for_each(|(_, area)| *area = area.shifted(by));
    }

    /// An overlap that was there before, and was not chosen, is left alone.
    fn is_in_the_way_of(&self, other: &Self) -> bool {
        self.area.overlaps(other.area)
            && (self.is_changed || other.is_changed || (self.is_chosen && other.is_chosen))
    }
}

/// Lays out `items` from `corner`, or else where they are, and moves blocks down until none is in another's way.
fn settled(
    scene: &Scene,
    mut items: Vec<&Element>,
    mut blocks: Vec<Block>,
    corner: Option<(i32, i32)>,
) -> Vec<Block> {
    blocks.sort_by_key(|block| (block.area.y, block.area.x));
    items.sort_by_key(|item| (item.area.x, item.area.y));
    if let Some(present) = Rect::around(items.iter().map(|item| item.area)) {
        let places = layered(scene, &items);
        let area = Rect::around(places.clone()).unwrap_or(present);
        let places = items.iter().map(|item| item.id).zip(places).collect();
        let mut block = Block { area, places, is_chosen: true, is_changed: true };
        block.shift(corner.unwrap_or(present.corner().snapped(GRID)));
        blocks.push(block);
    }
    // Sorted by their tops, so one pass over them finds a free place.
    let mut placed: Vec<Block> = Vec::new();
    for mut block in blocks {
        block.is_changed |= placed.iter().any(|other| other.is_in_the_way_of(&block));
        for other in &placed {
            if block.is_changed && other.area.overlaps(block.area) {
                block.shift((0, other.area.bottom() + MARGIN - block.area.y));
            }
        }
        placed.insert(placed.partition_point(|other| other.area.y <= block.area.y), block);
    }
    placed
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
