pub mod commands;
pub mod faults;
pub mod load;
pub mod operating;
