//! The page that someone was on their way to, kept while they sign in. It can be an invitation's link, so it is stored
//! encrypted.

use uuid::Uuid;
use wardroom_domain::paths;

use crate::Wardroom;

/// Empty unless `path` is on this site, and there is a key.
pub(crate) fn seal(app: &Wardroom, path: &str) -> String {
    let sealed = paths::local(path).map(|path| app.secret_key()?.seal(Uuid::nil(), path.as_bytes()));
    sealed.and_then(Result::ok).unwrap_or_default()
}

/// Empty if there was none.
pub(crate) fn open(app: &Wardroom, sealed: &str) -> String {
    let opened = app.secret_key().and_then(|key| key.open(Uuid::nil(), sealed));
    opened.ok().and_then(|bytes| String::from_utf8(bytes).ok()).unwrap_or_default()
}
