//! Loading the facts that the decision function needs.

mod grantors;
mod holders;
mod nodes;
mod subjects;

pub(crate) use grantors::{grantors, members_of_grantees, members_reaching};
pub(crate) use holders::{
    holder_ids, holders, members_allowed, permanent_admins, role_keys, roles_with, some_admins,
};
pub(crate) use nodes::{
    FullPath, NodePath, SharesOf, full_paths_by_id, hide_names, is_within, is_within_any, live_nodes,
    load_full_paths, load_paths, new_share, path_where, paths_by_id, shared_ids, shares_in_force,
    with_all_shares,
};
pub(crate) use subjects::{query_subjects, subject_of, subjects_of};
