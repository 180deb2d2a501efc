pub mod commands;
pub mod fairness;
pub mod faults;
mod hosting;
pub mod load;
mod mail;
pub mod operating;
mod postgres;
