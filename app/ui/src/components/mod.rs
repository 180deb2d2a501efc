//! The shared components. Pages compose these and bring little CSS of their own.

mod copy;
mod dialog;
mod fields;
mod form;
mod form_state;
mod gestures;
mod impact;
mod layout;
mod lists;
mod marks;
mod passkey;
mod picker;
mod progress;
mod question;
mod script;
mod sheet;
mod submission;
mod ticks;
mod toast;

pub use copy::CopyButton;
pub use dialog::{Confirmation, Dialog, DialogActions, DialogButton, Menu, Overlay};
pub use fields::{Check, Field, FileField, More, Select, TextArea, is_ticked, options};
pub use form::{Baseline, Form, Hidden, Submit};
pub use gestures::is_composing;
pub use impact::{EffectList, RightsLine};
pub use layout::{
    Callout, Card, Disclosure, LinkButton, Logo, PageHeader, Standalone, Summary, Tabs, Title, page_tabs,
    section_tabs,
};
pub use lists::{Empty, Filter, LinkRows, Pager, Search, Table, no_match, paged_table, table_with};
pub use marks::{Avatar, Badge, Icon, Tone, Who, hue};
pub use picker::Picker;
pub use progress::Progress;
pub use question::Question;
pub use sheet::Sheet;
pub use ticks::{Tick, TickedElsewhere};
pub use toast::Toast;
