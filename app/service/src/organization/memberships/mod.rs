//! The steps by which a member’s roles, groups and standing change, for every use case that does so.
mod roles;

pub(crate) use roles::{role_choices, roles_to_hand_out};
