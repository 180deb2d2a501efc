pub mod commands;
pub mod fairness;
pub mod faults;
pub mod load;
pub mod operating;
