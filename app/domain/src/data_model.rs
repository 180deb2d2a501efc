//! Roles, privileges and shapes as one file.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct DataModelPage {
    pub roles: u64,
    pub custom_privileges: u64,
    pub can_download: bool,
    pub can_upload: bool,
}
