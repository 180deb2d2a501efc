//! The facts that the decision function needs, and the sets of members and nodes that lists start from.

mod grantors;
mod holders;
mod members;
mod nodes;
mod paths;

pub(crate) use super::index::SharesOf;
pub(crate) use grantors::grantors;
pub(crate) use holders::{admins, permanent_admins, role_keys, some_admins};
pub(crate) use members::{Members, subject_of, subjects_of};
pub(crate) use nodes::Nodes;
pub(crate) use paths::{
    FullPath, NodePath, full_paths_by_id, hide_names, load_paths, new_share, paths_by_id, shares_in_force,
    with_all_shares,
};
