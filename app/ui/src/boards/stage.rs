//! The window onto a board: panning, zooming, and the layers that follow them.
//!
//! Each layer is an SVG that the browser composites, so panning and dragging move pictures that are
//! already painted. Until the wasm has measured the window, a `viewBox` fits the drawing instead.

use leptos::{ev, html::Div};
use uuid::Uuid;
use wardroom_domain::boards::{ElementKind, GRID, Point, Rect, Scene};

use super::{drawing::Figure, header::tool};
use crate::prelude::*;

const ZOOM_RANGE: (f64, f64) = (0.02, 4.0);
const ZOOM_STEP: f64 = 1.25;
/// Pixels at the bottom that the toolbar covers.
const TOOLBAR: f64 = 56.0;
/// A board with more than `LARGE` figures draws only those within about `NEAR` pixels of the window.
const LARGE: usize = 300;
const NEAR: f64 = 800.0;

#[derive(Clone, Copy, PartialEq)]
struct Camera {
    /// Where the board's origin is in the window.
    pan: Point,
    zoom: f64,
}

#[derive(Clone, Copy)]
pub struct Stage {
    pub node: NodeRef<Div>,
    camera: RwSignal<Option<Camera>>,
    pub zoom: Memo<f64>,
    /// What shows before there is a camera.
    start: Rect,
    /// The pointers that hold the board, and where each was last.
    pointers: StoredValue<Vec<(i32, Point)>>,
}

impl Stage {
    pub fn new(start: Rect) -> Self {
        let camera = RwSignal::new(None::<Camera>);
        let zoom = Memo::new(move |_| camera.get().map_or(1.0, |camera| camera.zoom));
        let stage = Self { node: NodeRef::new(), camera, zoom, start, pointers: StoredValue::default() };
        Effect::new(move || {
            let Some((node, Camera { pan, zoom })) = stage.node.get().zip(camera.get()) else { return };
            let cell = f64::from(GRID) * zoom * 5_f64.powf((0.6 / zoom).log(5.0).ceil().max(0.0));
            let style = web_sys::HtmlElement::style(&node);
            let _ = style.set_property("background-size", &format!("{cell}px {cell}px"));
            let _ = style.set_property(
                "background-position",
                &format!("{}px {}px", pan.x - cell / 2.0, pan.y - cell / 2.0),
            );
        });
        stage
    }

    fn camera(self) -> Camera {
        self.camera.get_untracked().unwrap_or(Camera { pan: Point::default(), zoom: 1.0 })
    }

    /// The window's top left corner on the screen, and its size.
    fn window(self) -> (Point, Point) {
        let found = self.node.get_untracked().map(|node| node.get_bounding_client_rect());
        found.map(|it| (Point::new(it.x(), it.y()), Point::new(it.width(), it.height()))).unwrap_or_default()
    }

    pub fn in_window(self, event: &ev::MouseEvent) -> Point {
        Point::new(event.client_x(), event.client_y()) - self.window().0
    }

    fn on_board(self, in_window: Point) -> Point {
        (in_window - self.camera().pan) * (1.0 / self.camera().zoom)
    }

    pub fn locate(self, event: &ev::MouseEvent) -> Point {
        self.on_board(self.in_window(event))
    }

    /// The part of the board that shows.
    pub fn visible(self) -> Rect {
        Rect::spanning(self.on_board(Point::default()), self.on_board(self.window().1))
    }

    /// Converts pixels to the board's units.
    pub fn units(self, pixels: f64) -> f64 {
        pixels / self.camera().zoom
    }

    pub fn focus(self) {
        let _ = self.node.get_untracked().map(|node| node.focus());
    }

    /// Shows all of `area`, at a zoom of at most `closest`.
    pub fn fit(self, area: Rect, closest: f64) {
        let Some(node) = self.node.try_get_untracked() else { return };
        // After a link within the site, a page is built before it is put into the document.
        if node.is_none_or(|node| !node.is_connected()) {
            return request_animation_frame(move || self.fit(area, closest));
        }
        let room = self.window().1 - Point::new(0, TOOLBAR);
        let zoom = (room.x / f64::from(area.width))
            .min(room.y / f64::from(area.height))
            .clamp(ZOOM_RANGE.0, closest);
        self.camera.set(Some(Camera { pan: room * 0.5 - area.centre() * zoom, zoom }));
    }

    /// Pans only if `area` is not in view.
    pub fn reveal(self, area: Rect) {
        if !self.visible().contains(area) {
            self.pan_by((self.visible().centre() - area.centre()) * self.camera().zoom);
        }
    }

    pub fn pan_by(self, pixels: Point) {
        self.camera.set(Some(Camera { pan: self.camera().pan + pixels, ..self.camera() }));
    }

    fn zoom_around(self, factor: f64, fixed: Point) {
        let zoom = (self.camera().zoom * factor).clamp(ZOOM_RANGE.0, ZOOM_RANGE.1);
        self.camera.set(Some(Camera { pan: fixed - self.on_board(fixed) * zoom, zoom }));
    }

    fn zoom_by(self, factor: f64) {
        self.zoom_around(factor, self.window().1 * 0.5);
    }

    /// The wheel pans; with Ctrl, which is also how a trackpad's pinch arrives, it zooms.
    pub fn wheel(self, event: &ev::WheelEvent) {
        event.prevent_default();
        let by =
            Point::new(event.delta_x(), event.delta_y()) * if event.delta_mode() == 0 { -1.0 } else { -16.0 };
        if event.ctrl_key() || event.meta_key() {
            self.zoom_around((by.y.clamp(-25.0, 25.0) / 100.0).exp(), self.in_window(event));
        } else {
            self.pan_by(if event.shift_key() && by.x == 0.0 { Point::new(by.y, 0) } else { by });
        }
    }

    /// Zooms if `key` is a zoom key, and returns whether it was one.
    pub fn key(self, key: &str) -> bool {
        match key {
            "+" | "=" => self.zoom_by(ZOOM_STEP),
            "-" => self.zoom_by(1.0 / ZOOM_STEP),
            "0" => self.zoom_by(1.0 / self.camera().zoom),
            _ => return false,
        }
        true
    }

    pub fn capture(self, event: &ev::PointerEvent) {
        let _ = self.node.get_untracked().map(|node| node.set_pointer_capture(event.pointer_id()));
    }

    pub fn grab(self, event: &ev::PointerEvent) {
        self.grab_at(event.pointer_id(), self.in_window(event));
    }

    pub fn grab_at(self, pointer: i32, in_window: Point) {
        self.pointers.write_value().push((pointer, in_window));
    }

    /// One pointer pans, and two also zoom. Returns whether the event's pointer is holding the board.
    pub fn drag(self, event: &ev::PointerEvent) -> bool {
        let mut pointers = self.pointers.get_value();
        let Some(this) = pointers.iter().position(|(id, _)| *id == event.pointer_id()) else { return false };
        let now = self.in_window(event);
        let before = std::mem::replace(&mut pointers[this].1, now);
        match pointers.iter().find(|(id, _)| *id != event.pointer_id()) {
            Some(&(_, other)) => {
                self.zoom_around((now - other).length() / (before - other).length().max(1.0), other)
            }
            None => self.pan_by(now - before),
        }
        self.pointers.set_value(pointers);
        true
    }

    pub fn release(self, event: &ev::PointerEvent) {
        self.pointers.write_value().retain(|(id, _)| *id != event.pointer_id());
    }

    /// The topmost element at `at`. A frame is hit only on its title or its edge, so that its inside stays free.
    pub fn element_at(self, scene: &Scene, today: bool, at: Point) -> Option<Uuid> {
        let edge = self.units(6.0).ceil() as i32;
        let is_hit = |kind, area: Rect| match kind {
            ElementKind::Frame => {
                Rect { y: area.y - 28, height: area.height + 28, ..area }.grown(edge).holds(at)
                    && !area.grown(-edge).holds(at)
            }
            _ => area.holds(at),
        };
        scene
            .elements(today)
            .into_iter()
            .rfind(|element| is_hit(element.kind, element.area))
            .map(|element| element.id)
    }

    /// One SVG layer. `offset` shifts it relative to the other layers, in the board's units.
    pub fn layer(self, offset: Signal<(i32, i32)>, content: AnyView) -> AnyView {
        let node = NodeRef::<Div>::new();
        Effect::new(move || {
            let Some((node, Camera { pan, zoom })) = node.get().zip(self.camera.get()) else { return };
            let (x, y) = (pan + Point::new(offset.get().0, offset.get().1) * zoom).snapped(1);
            let _ = web_sys::HtmlElement::style(&node).set_property("translate", &format!("{x}px {y}px"));
        });
        let is_measured = Memo::new(move |_| self.camera.read().is_some());
        let Rect { x, y, width, height } = self.start;
        // Chromium merges what overlaps into one picture. Without a background under all figures, it compares every
        // figure with every other, on each frame.
        let near = self.near();
        let ground =
            move || near.get().map(|Rect { x, y, width, height }| format!("M{x} {y}h{width}v{height}H{x}z"));
        view! {
            <div class="layer" node_ref=node>
                <svg
                    class="drawing"
                    viewBox=move || (!is_measured.get()).then(|| format!("{x} {y} {width} {height}"))
                >
                    <g transform=move || format!("scale({})", self.zoom.get())>
                        <path d=ground fill="transparent" pointer-events="none" />
                        {content}
                    </g>
                </svg>
            </div>
        }
        .into_any()
    }

    /// The part of the board that is in or near the window. Changing it repaints the layer, so it stays for as long as
    /// the window is inside it, unless zooming in has made it far too large.
    fn near(self) -> Memo<Option<Rect>> {
        Memo::new(move |before: Option<&Option<Rect>>| {
            self.camera.get().map(|_| {
                let window = self.visible();
                let wanted = window.grown(self.units(NEAR) as i32);
                let serves = |kept: &Rect| kept.contains(window) && kept.width / 2 < wanted.width;
                before.copied().flatten().filter(serves).unwrap_or(wanted)
            })
        })
    }

    /// The layer of figures. Only changed figures are rebuilt, and a large board draws only those near the window.
    pub fn drawing(self, all: Signal<Vec<Figure>>) -> AnyView {
        let near = self.near();
        let figures = Signal::derive(move || {
            let mut figures = all.get();
            if let Some(near) = (figures.len() > LARGE).then(|| near.get()).flatten() {
                figures.retain(|figure| figure.area.overlaps(near));
            }
            figures
        });
        let figure = |figure: Figure| view! { <g inner_html=figure.markup></g> };
        let content = view! { <For each=move || figures.get() key=|figure| figure.key children=figure /> };
        self.layer(Signal::stored((0, 0)), content.into_any())
    }

    pub fn zoom_buttons(self, fit: impl Fn() + Send + Sync + 'static) -> AnyView {
        view! {
            <div class="group hydrated">
                {tool(icons::LuZoomOut, "Zoom out", None, move || self.zoom_by(1.0 / ZOOM_STEP))}
                <span class="zoom">{move || format!("{:.0}%", self.zoom.get() * 100.0)}</span>
                {tool(icons::LuZoomIn, "Zoom in", None, move || self.zoom_by(ZOOM_STEP))}
                {tool(icons::LuScan, "Fit to the window", None, fit)}
            </div>
        }
        .into_any()
    }
}
