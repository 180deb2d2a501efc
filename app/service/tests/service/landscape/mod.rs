mod board_versions;
pub mod boards;
mod change_sets;
mod drawing_together;
mod items;
mod shapes;
mod watching;
