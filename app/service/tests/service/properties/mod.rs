//! Seeded random input, across all floors.

mod fuzzing;
mod random_operations;
mod random_organizations;
