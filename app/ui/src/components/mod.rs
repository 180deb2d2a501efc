//! The shared components. Pages compose these and bring little CSS of their own.

mod dialog;
mod fields;
mod form;
mod layout;
mod lists;
mod marks;
mod picker;
mod toast;

pub use dialog::{Dialog, DialogActions, DialogButton, Menu};
pub use fields::{Check, Field, Select, TextArea};
pub use form::{Form, Hidden, Submit};
pub use layout::{Callout, Card, Logo, PageHeader, Standalone, Tabs, Title};
pub use lists::{Empty, Pager, Search, Table, no_match};
pub use marks::{Avatar, Badge, Icon, Tone, Who};
pub use picker::Picker;
pub use toast::Toast;
