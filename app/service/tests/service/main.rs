//! The use cases, each on SQLite and on PostgreSQL.

#![allow(clippy::unwrap_used, clippy::panic, reason = "a fixture that cannot be built fails the test")]

mod accounts;
mod approval;
mod arrivals;
mod audit;
mod boards;
mod cast;
mod commits;
mod connected;
mod dependency_uploads;
mod directories;
mod exchange;
mod factors;
mod fuzzing;
mod groups;
mod inspector;
mod inventories;
mod invitations;
mod item_uploads;
mod items;
mod landscape;
mod members;
mod model;
mod names;
mod organizations;
mod plans;
mod random_operations;
mod random_organizations;
mod recovery;
mod repositories;
mod requests;
mod reviews;
mod roles;
mod round_trips;
mod servicenow_connecting;
mod servicenow_reading;
mod servicenow_writing;
mod shapes;
mod sharing;
mod tables;
mod teamspaces;
mod uploads;
