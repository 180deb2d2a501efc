//! Times in the reader's zone. The browser names it in a cookie, so that the server's pages agree with its own.

use wardroom_domain::Timestamp;
pub use zone::{name as zone, tell_server};

const COOKIE: &str = "zone=";
const UTC: &str = "UTC";

/// `27 March 2031`
pub fn day(at: Timestamp) -> String {
    at.plus(zone::offset(at)).date()
}

/// `27 March 2031, 14:05`
pub fn moment(at: Timestamp) -> String {
    at.on_clock(zone::offset(at))
}

/// When a share, a role or a membership ends. A last day is shown as it was entered.
pub fn end(at: Timestamp) -> String {
    if at.is_end_of_day() { at.date() } else { moment(at) }
}

fn named_in(cookies: &str) -> Option<&str> {
    cookies.split(';').find_map(|cookie| cookie.trim().strip_prefix(COOKIE))
}

#[cfg(feature = "ssr")]
mod zone {
    use axum::http::{header, request::Parts};
    use leptos::prelude::with_context;
    use wardroom_service::zones;

    use super::{Timestamp, UTC, named_in};

    pub fn name() -> String {
        let told = with_context(|parts: &Parts| {
            let mut cookies = parts.headers.get_all(header::COOKIE).iter();
            cookies.find_map(|cookies| named_in(cookies.to_str().ok()?)).map(str::to_owned)
        });
        told.flatten().filter(|name| zones::is_known(name)).unwrap_or_else(|| UTC.to_owned())
    }

    pub fn offset(at: Timestamp) -> i64 {
        zones::offset(&name(), at)
    }

    /// The server has nobody to tell.
    pub fn tell_server() -> bool {
        false
    }
}

#[cfg(not(feature = "ssr"))]
mod zone {
    use leptos::prelude::document;
    use web_sys::js_sys::{Date, Intl::DateTimeFormat, Reflect};

    use super::{COOKIE, Timestamp, UTC, named_in};

    pub fn name() -> String {
        let named = Reflect::get(&DateTimeFormat::default().resolved_options(), &"timeZone".into());
        let is_a_place = |name: &String| name.contains('/') && name != "Etc/Unknown";
        named.ok().and_then(|name| name.as_string()).filter(is_a_place).unwrap_or_else(|| UTC.to_owned())
    }

    pub fn offset(at: Timestamp) -> i64 {
        (Date::new(&(at.0 as f64 * 1_000.0).into()).get_timezone_offset() * -60.0) as i64
    }

    /// Returns whether the server has written this page for another zone.
    pub fn tell_server() -> bool {
        let cookies = Reflect::get(&document(), &"cookie".into()).ok().and_then(|it| it.as_string());
        let zone = name();
        let is_news = cookies.as_deref().and_then(named_in).unwrap_or(UTC) != zone;
        if is_news {
            let cookie = format!("{COOKIE}{zone}; Path=/; Max-Age=31536000; SameSite=Lax");
            let _ = Reflect::set(&document(), &"cookie".into(), &cookie.into());
        }
        is_news
    }
}
