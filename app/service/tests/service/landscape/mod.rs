pub mod boards;
mod change_sets;
mod items;
mod shapes;
