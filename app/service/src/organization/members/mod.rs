//! User management.

mod assignment;
mod bulk;
mod directory;
mod export;
mod import;
mod moving;
mod removal;
mod sign_ins;

pub use assignment::{edit_roles, give_role, take_role, take_role_after};
pub use bulk::{set_all_suspended, set_in_group};
pub use directory::{list, page, profile};
pub use export::{export, export_csv, export_csv_to, export_xlsx, export_xlsx_to};
pub(crate) use import::{
    apply_in_steps as import_in_steps, is_one_step, prepare as prepare_import, preview as preview_import,
    read as read_import,
};
pub use import::{import, import_with};
pub use moving::{change_groups, copy_access};
pub use removal::{Removal, change_suspension, leave, remove, set_last_day, set_suspended};
pub(crate) use removal::{Removed, begin_removal, depart};
pub use sign_ins::end_sign_ins;
