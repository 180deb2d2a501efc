use leptos::prelude::*;

use super::unsaved::Unsaved;
use crate::reply::{Notice, Opening, Returned};

/// What lasts from page to page in one tab.
#[derive(Clone, Default)]
pub struct TabState {
    pub demo: bool,
    pub signed_in_as: String,
    pub notice: ArcRwSignal<Option<Notice>>,
    pub recovery_codes: ArcRwSignal<Vec<String>>,
    pub token: ArcRwSignal<Option<String>>,
    pub unsaved: Unsaved,
    returned: ArcStoredValue<Option<Returned>>,
    changes: ArcRwSignal<u64>,
    reopenings: ArcRwSignal<u64>,
}

impl TabState {
    pub fn open() -> Self {
        let Opening { demo, signed_in_as, notice, returned, recovery_codes, token } =
            SharedValue::new(opening).into_inner();
        Self {
            demo,
            signed_in_as,
            notice: ArcRwSignal::new(notice),
            recovery_codes: ArcRwSignal::new(recovery_codes),
            token: ArcRwSignal::new(token),
            returned: ArcStoredValue::new(returned),
            ..Self::default()
        }
    }

    pub fn current() -> Self {
        use_context().unwrap_or_default()
    }

    /// Reading this makes a loader run again after each change.
    pub fn changes(&self) -> u64 {
        self.changes.get()
    }

    pub fn announce_change(&self) {
        self.forget_returned();
        self.changes.update(|count| *count += 1);
    }

    /// Like [`Self::changes`], for a page that keeps itself up to date.
    pub fn reopenings(&self) -> u64 {
        self.reopenings.get()
    }

    pub fn reopen_page(&self) {
        self.reopenings.update(|count| *count += 1);
    }

    /// The refused submission of this form, if that is why the page is being shown.
    pub fn returned(&self, form: &str) -> Option<Returned> {
        self.returned.get_value().filter(|returned| returned.form == form)
    }

    pub fn forget_returned(&self) {
        self.returned.set_value(None);
    }
}

fn opening() -> Opening {
    #[cfg(feature = "ssr")]
    if let Some(Some(opening)) =
        with_context(|parts: &axum::http::request::Parts| parts.extensions.get().cloned())
    {
        return opening;
    }
    Opening::default()
}
