//! Property tests on seeded random input, across all layers of the service.

mod editors;
mod fuzzing;
mod history;
mod index;
mod random_operations;
mod random_organizations;
mod seats;
