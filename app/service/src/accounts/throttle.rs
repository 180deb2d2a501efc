//! Limits on attempts, counted in the database so that they hold across instances and restarts.

use std::net::IpAddr;

use sea_orm::ConnectionTrait;
use wardroom_domain::{Problem, ProblemKind, text};

use crate::{Error, Result, Wardroom, tokens};

pub(crate) struct Throttle {
    key_hash: String,
    attempts: i64,
    minutes: i64,
}

impl Throttle {
    /// At most `attempts` in `minutes`, for whatever `key` stands for.
    pub fn new(key: &str, attempts: u32, minutes: u32) -> Self {
        Self { key_hash: tokens::hash(key), attempts: attempts.into(), minutes: minutes.into() }
    }

    /// Counts first and checks after, so that parallel attempts cannot slip past together.
    pub async fn attempt(&self, app: &Wardroom) -> Result<()> {
        const COUNT: &str = "
            INSERT INTO throttles (key_hash, attempts, window_ends_at) VALUES ($1, 1, $2)
            ON CONFLICT (key_hash) DO UPDATE SET
                attempts = CASE WHEN throttles.window_ends_at > $3 THEN throttles.attempts + 1 ELSE 1 END,
                window_ends_at = CASE WHEN throttles.window_ends_at > $3 THEN throttles.window_ends_at ELSE $2 END
            RETURNING attempts, window_ends_at";
        let (db, now) = (app.database().write(), app.now());
        let values = [self.key_hash.clone().into(), now.plus(self.minutes * 60).0.into(), now.0.into()];
        let rows = db.query_all_raw(db.statement(COUNT, values)).await?;
        let row = rows.first().ok_or_else(|| Error::failed("an attempt was not counted"))?;
        if row.try_get_by_index::<i64>(0)? <= self.attempts {
            return Ok(());
        }
        let minutes = (row.try_get_by_index::<i64>(1)? - now.0).cast_unsigned().div_ceil(60);
        let message = format!("Too many attempts. Try again in {}.", text::count(minutes, "minute"));
        Err(Problem::new(ProblemKind::Throttled, message).into())
    }

    /// Takes back an attempt that turned out to be honest.
    pub async fn forgive(&self, app: &Wardroom) -> Result<()> {
        let db = app.database().write();
        let sql = "UPDATE throttles SET attempts = attempts - 1 WHERE key_hash = $1 AND attempts > 0";
        db.execute_raw(db.statement(sql, [self.key_hash.clone().into()])).await?;
        Ok(())
    }
}

/// One subscriber has a whole /64 of IPv6 addresses, so that counts as one client.
pub(crate) fn network(client: IpAddr) -> String {
    match client.to_canonical() {
        IpAddr::V4(address) => address.to_string(),
        IpAddr::V6(address) => format!("{:x}", address.to_bits() >> 64),
    }
}

pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    let db = app.database().write();
    db.execute_raw(db.statement("DELETE FROM throttles WHERE window_ends_at <= $1", [app.now().0.into()]))
        .await?;
    Ok(())
}
