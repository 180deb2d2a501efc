//! Points, rectangles and curves on a board. One unit is one pixel at 100% zoom.

use std::ops::{Add, Mul, Sub};

use serde::{Deserialize, Serialize};

pub const GRID: i32 = 20;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub fn new(x: impl Into<f64>, y: impl Into<f64>) -> Self {
        Self { x: x.into(), y: y.into() }
    }

    pub fn length(self) -> f64 {
        self.x.hypot(self.y)
    }

    /// The nearest point whose coordinates are multiples of `step`.
    pub fn snapped(self, step: i32) -> (i32, i32) {
        let snap = |value: f64| ((value / f64::from(step)).round() * f64::from(step)) as i32;
        (snap(self.x), snap(self.y))
    }
}

impl Add for Point {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self::new(self.x * factor, self.y * factor)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rect {
    pub x: i32,
    pub y: i32,
    pub width: i32,
    pub height: i32,
}

impl Rect {
    pub const fn new(x: i32, y: i32, width: i32, height: i32) -> Self {
        Self { x, y, width, height }
    }

    /// The rectangle with these opposite corners.
    pub fn spanning(a: Point, b: Point) -> Self {
        let ((ax, ay), (bx, by)) = (a.snapped(1), b.snapped(1));
        Self::new(ax.min(bx), ay.min(by), (ax - bx).abs(), (ay - by).abs())
    }

    /// The bounding box of the rectangles; `None` if there are none.
    pub fn around(all: impl IntoIterator<Item = Self>) -> Option<Self> {
        all.into_iter().reduce(|a, b| {
            let (x, y) = (a.x.min(b.x), a.y.min(b.y));
            Self::new(x, y, a.right().max(b.right()) - x, a.bottom().max(b.bottom()) - y)
        })
    }

    pub fn right(self) -> i32 {
        self.x + self.width
    }

    pub fn bottom(self) -> i32 {
        self.y + self.height
    }

    pub fn corner(self) -> Point {
        Point::new(self.x, self.y)
    }

    pub fn size(self) -> Point {
        Point::new(self.width, self.height)
    }

    pub fn centre(self) -> Point {
        self.corner() + self.size() * 0.5
    }

    /// The same size, with its middle as near to `centre` as the grid allows.
    pub fn centred_on(self, centre: Point) -> Self {
        let (x, y) = (centre - self.size() * 0.5).snapped(GRID);
        Self { x, y, ..self }
    }

    pub fn shifted(self, (right, down): (i32, i32)) -> Self {
        Self { x: self.x + right, y: self.y + down, ..self }
    }

    pub fn grown(self, by: i32) -> Self {
        Self::new(self.x - by, self.y - by, self.width + 2 * by, self.height + 2 * by)
    }

    pub fn holds(self, point: Point) -> bool {
        self.contains(Self::spanning(point, point))
    }

    pub fn contains(self, other: Self) -> bool {
        self.x <= other.x
            && self.y <= other.y
            && self.right() >= other.right()
            && self.bottom() >= other.bottom()
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.x < other.right() && other.x < self.right() && self.y < other.bottom() && other.y < self.bottom()
    }
}

/// A cubic Bézier curve: its start, two control points, and its end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Curve(pub [Point; 4]);

impl Curve {
    /// A curve between the facing sides of two rectangles. `lane` separates curves that join the same pair.
    pub fn between(from: Rect, to: Rect, lane: i32) -> Self {
        let apart = to.centre() - from.centre();
        let gap_down = apart.y.abs() - f64::from(from.height + to.height) / 2.0;
        let gap_across = apart.x.abs() - f64::from(from.width + to.width) / 2.0;
        // Landscapes are drawn in layers, so a curve leaves downwards or upwards wherever there is room.
        let upright = gap_down >= 2.0 * f64::from(GRID) || gap_down > gap_across;
        let (way, gap) = match upright {
            true => (Point::new(0, apart.y.signum()), gap_down),
            false => (Point::new(apart.x.signum(), 0), gap_across),
        };
        // Each end shifts along its side towards the other end, so that curves on one side can be told apart.
        let lean = if upright { (apart.x / 8.0).clamp(-48.0, 48.0) } else { 0.0 };
        let aside = Point::new(way.y.abs(), way.x.abs());
        let port = |rect: Rect, sign: f64| {
            let edge =
                Point::new(way.x * f64::from(rect.width), way.y * f64::from(rect.height)) * (sign / 2.0);
            rect.centre() + edge + aside * (f64::from(lane) * 14.0 + lean * sign)
        };
        let (start, end, reach) = (port(from, 1.0), port(to, -1.0), (gap * 0.6).clamp(16.0, 160.0));
        Self([start, start + way * reach, end - way * reach, end])
    }

    /// `t` runs from 0 to 1.
    pub fn at(&self, t: f64) -> Point {
        let ([a, b, c, d], s) = (self.0, 1.0 - t);
        a * (s * s * s) + b * (3.0 * s * s * t) + c * (3.0 * s * t * t) + d * (t * t * t)
    }

    pub fn distance_to(&self, point: Point) -> f64 {
        const PIECES: u32 = 16;
        let to_piece = |piece: u32| {
            let [from, to] = [piece, piece + 1].map(|end| self.at(f64::from(end) / f64::from(PIECES)));
            let (along, off) = (to - from, point - from);
            let share = (off.x * along.x + off.y * along.y) / along.length().powi(2).max(f64::EPSILON);
            (off - along * share.clamp(0.0, 1.0)).length()
        };
        (0..PIECES).map(to_piece).fold(f64::INFINITY, f64::min)
    }
}
