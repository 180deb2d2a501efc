//! The item library. It shows the repository with the member's own draft laid over it, and each of its
//! screens and edits is guarded by its own privilege.

mod details;
mod editing;
mod exporting;
pub mod exports;
mod finding;
mod lists;
pub mod upload;

pub use details::{form, history, page};
pub use editing::{
    Deleted, Targets, candidates, copy, create, delete, delete_or_discard, keep, link, mass_update, unlink,
    update,
};
pub(crate) use finding::Finder;
pub(crate) use lists::suggestions;
pub use lists::{catalog, list};
use wardroom_domain::{items::Rights, privileges::Privilege};

use crate::Actor;

fn rights(actor: &Actor) -> Rights {
    let may = |privilege: Privilege| actor.may(privilege, &[]);
    Rights {
        browse: may(Privilege::ViewBrowse),
        catalog: may(Privilege::ViewCatalog),
        details: may(Privilege::ViewItemDetails),
        create: may(Privilege::CreateItems),
        form: may(Privilege::ViewItemEditor),
        edit: may(Privilege::EditItems),
        copy: may(Privilege::CopyItems),
        delete: may(Privilege::DeleteItems),
        mass_update: may(Privilege::MassUpdateItems),
        history: may(Privilege::AuditItems),
        upload: may(Privilege::ViewUpload),
        export: may(Privilege::ViewExports) || may(Privilege::ViewExportTemplates),
    }
}
