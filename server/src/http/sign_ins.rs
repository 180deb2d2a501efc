//! tower-sessions on Wardroom's own table, which knows each sign-in's account.

use std::{fmt, sync::Arc};

use async_trait::async_trait;
use time::{Duration, OffsetDateTime};
use tower_sessions::{
    Expiry, Session, SessionManagerLayer, SessionStore,
    cookie::SameSite,
    session::{Id, Record},
    session_store::{Error, Result},
};
use wardroom_domain::{Timestamp, sso::SIGN_IN_HOURS};
use wardroom_service::{
    Wardroom,
    accounts::{
        Identity,
        sign_ins::{self, Stored},
    },
};
use wardroom_ui::request::{DEVICE_KEY, IDENTITY_KEY, SSO_SIGN_INS_KEY};

use super::Site;

/// Counted from signing in: the store never extends a session.
const LIFETIME: Duration = Duration::days(30);
/// The lifetime of a session that holds only an unfinished sign-in.
const UNFINISHED_LIFETIME: Duration = Duration::minutes(30);

pub fn layer(site: &Site) -> SessionManagerLayer<Store> {
    SessionManagerLayer::new(Store(site.app.clone()))
        .with_name(if site.is_https() { "__Host-wardroom" } else { "wardroom" })
        .with_secure(site.is_https())
        // Strict would sign people out when they follow a link from mail.
        .with_same_site(SameSite::Lax)
        .with_expiry(Expiry::OnInactivity(LIFETIME))
}

/// A session that belongs to no request, so nothing that happens to it reaches a cookie.
pub fn reopened(site: &Site, id: Option<Id>) -> Session {
    Session::new(id, Arc::new(Store(site.app.clone())), None)
}

#[derive(Clone)]
pub struct Store(Wardroom);

impl fmt::Debug for Store {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Store")
    }
}

#[async_trait]
impl SessionStore for Store {
    async fn create(&self, record: &mut Record) -> Result<()> {
        let identity = record.data.get(IDENTITY_KEY).cloned().map(serde_json::from_value::<Identity>);
        let account = identity.transpose().map_err(backend)?.map(|identity| identity.account);
        let lifetime = match account {
            Some(_) => LIFETIME,
            None if record.data.contains_key(SSO_SIGN_INS_KEY) => Duration::hours(SIGN_IN_HOURS),
            None => UNFINISHED_LIFETIME,
        };
        let device =
            record.data.get(DEVICE_KEY).and_then(|device| device.as_str()).unwrap_or_default().to_owned();
        loop {
            let data = serde_json::to_string(&record.data).map_err(backend)?;
            let stored = Stored { data, expires: self.0.now().plus(lifetime.whole_seconds()) };
            if sign_ins::create(&self.0, &record.id.to_string(), account, &device, stored)
                .await
                .map_err(backend)?
            {
                return Ok(());
            }
            record.id = Id::default();
        }
    }

    async fn save(&self, record: &Record) -> Result<()> {
        let data = serde_json::to_string(&record.data).map_err(backend)?;
        sign_ins::update(&self.0, &record.id.to_string(), data).await.map_err(backend)
    }

    async fn load(&self, id: &Id) -> Result<Option<Record>> {
        let record = |Stored { data, expires: Timestamp(expires) }| {
            let expiry_date = OffsetDateTime::from_unix_timestamp(expires).map_err(backend)?;
            Ok(Record { id: *id, data: serde_json::from_str(&data).map_err(backend)?, expiry_date })
        };
        sign_ins::load(&self.0, &id.to_string()).await.map_err(backend)?.map(record).transpose()
    }

    async fn delete(&self, id: &Id) -> Result<()> {
        sign_ins::delete(&self.0, &id.to_string()).await.map_err(backend)
    }
}

fn backend(cause: impl fmt::Display) -> Error {
    Error::Backend(cause.to_string())
}
