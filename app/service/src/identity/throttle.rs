//! Limits on attempts, counted in the database so that they hold across instances and restarts.

use std::net::IpAddr;

use sea_orm::ConnectionTrait;
use wardroom_domain::{Problem, ProblemKind, Timestamp, text};

use crate::{
    Error, Result, Wardroom,
    storage::{
        connection::{Reader, Writer},
        crypto,
    },
};

pub(crate) struct Throttle {
    key_hash: String,
    attempts: i64,
    minutes: i64,
}

impl Throttle {
    /// At most `attempts` in `minutes`, for whatever `key` stands for.
    pub fn new(key: &str, attempts: u32, minutes: u32) -> Self {
        Self { key_hash: crypto::sha256_hex(key), attempts: attempts.into(), minutes: minutes.into() }
    }

    /// Counts first and checks after, so that parallel attempts cannot slip past together. An attempt that is refused is
    /// uncounted again.
    pub async fn attempt(&self, app: &Wardroom) -> Result<()> {
        let Some(seconds) = self.count(&app.database().write(), app.now(), 1).await? else { return Ok(()) };
        self.refund(app).await?;
        let message =
            format!("Too many attempts. Try again in {}.", text::count(seconds.div_ceil(60), "minute"));
        Err(Problem::new(ProblemKind::Throttled, message).into())
    }

    /// Adds attempts. If the total exceeds the limit, returns the seconds until the window ends.
    pub async fn count(&self, db: &Writer, now: Timestamp, attempts: u64) -> Result<Option<u64>> {
        const COUNT: &str = "
            INSERT INTO throttles (key_hash, attempts, window_ends_at) VALUES ($1, $4, $2)
            ON CONFLICT (key_hash) DO UPDATE SET
                attempts = CASE WHEN throttles.window_ends_at > $3 THEN throttles.attempts + $4 ELSE $4 END,
                window_ends_at = CASE WHEN throttles.window_ends_at > $3 THEN throttles.window_ends_at ELSE $2 END
            RETURNING attempts, window_ends_at";
        let values = [
            self.key_hash.clone().into(),
            now.plus(self.minutes * 60).0.into(),
            now.0.into(),
            attempts.cast_signed().into(),
        ];
        let rows = db.query_all_raw(db.statement(COUNT, values)).await?;
        let row = rows.first().ok_or_else(|| Error::failed("an attempt was not counted"))?;
        let (counted, window_ends): (i64, i64) = (row.try_get_by_index(0)?, row.try_get_by_index(1)?);
        Ok((counted > self.attempts).then(|| (window_ends - now.0).cast_unsigned()))
    }

    pub async fn remaining(&self, db: &Reader, now: Timestamp) -> Result<u64> {
        let sql = "SELECT attempts FROM throttles WHERE key_hash = $1 AND window_ends_at > $2";
        let row = db.query_one_raw(db.statement(sql, [self.key_hash.clone().into(), now.0.into()])).await?;
        let counted: i64 = row.map_or(Ok(0), |row| row.try_get_by_index(0))?;
        Ok((self.attempts - counted).max(0).cast_unsigned())
    }

    /// Uncounts an attempt that succeeded, so that only failures use up the limit.
    pub async fn refund(&self, app: &Wardroom) -> Result<()> {
        let db = app.database().write();
        let sql = "UPDATE throttles SET attempts = attempts - 1 WHERE key_hash = $1 AND attempts > 0";
        db.execute_raw(db.statement(sql, [self.key_hash.clone().into()])).await?;
        Ok(())
    }
}

/// Counts an attempt against all of the throttles or, if one refuses it, against none.
pub(crate) async fn attempt_all(app: &Wardroom, throttles: &[Throttle]) -> Result<()> {
    for (passed, throttle) in throttles.iter().enumerate() {
        if let Err(refusal) = throttle.attempt(app).await {
            refund_all(app, &throttles[..passed]).await?;
            return Err(refusal);
        }
    }
    Ok(())
}

pub(crate) async fn refund_all(app: &Wardroom, throttles: &[Throttle]) -> Result<()> {
    for throttle in throttles {
        throttle.refund(app).await?;
    }
    Ok(())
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
