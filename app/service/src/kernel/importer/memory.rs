//! Matches made by hand, remembered for the next file with the same headings.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QueryOrder, QuerySelect};
use wardroom_domain::{
    Timestamp, text,
    uploads::{Holds, Reading},
};

use crate::{
    Actor, Result, Wardroom,
    kernel::transaction::Transaction,
    storage::{
        crypto,
        tables::{upload_match, upsert},
    },
};

/// How long remembered matches are kept after their last use.
const LIFETIME: i64 = 400 * Timestamp::DAY;
/// How many sets of headings are remembered for each member.
const MEMBER_LIMIT: u64 = 100;

/// What to remember of one file.
pub(crate) struct Memory {
    pub(super) headings: String,
    pub(super) reading: Reading,
}

/// A hash of the headings that ignores their order. A file of members never shares one with a file of items.
pub(super) fn fingerprint(headings: &[String], holds: Holds) -> String {
    let mut plain: Vec<String> = headings.iter().map(|heading| text::plain(heading)).collect();
    plain.sort();
    crypto::sha256_hex(format!("{}\n{}", holds == Holds::Members, plain.join("\n")))
}

/// The actor's own remembered matches or else a colleague's latest, with the time of their last use.
pub(super) async fn load(actor: &Actor, headings: &str) -> Result<Option<(Reading, Timestamp)>> {
    let mut rows = actor.find_among(upload_match::Entity, upload_match::Column::Headings, [headings]).await?;
    rows.retain(|row| row.shared || row.member_id == actor.member.id);
    let best = rows.into_iter().max_by_key(|row| (row.member_id == actor.member.id, row.used_at));
    Ok(best.and_then(|row| Some((serde_json::from_str(&row.reading).ok()?, Timestamp(row.used_at)))))
}

impl Memory {
    /// Remembers the shape by its key, however the uploader named it.
    pub fn remember_shape(&mut self, key: &str) {
        key.clone_into(&mut self.reading.shape);
    }

    /// Stores the matches. One can turn a value into a role, so matches for member files are offered to others only
    /// if an admin made them.
    pub async fn keep(&self, tx: &Transaction) -> Result<()> {
        let row = upload_match::Model {
            organization_id: tx.id(),
            headings: self.headings.clone(),
            member_id: tx.member.id,
            reading: serde_json::to_string(&self.reading)?,
            shared: self.reading.holds != Some(Holds::Members) || tx.subject.is_admin(tx.now),
            used_at: tx.now.0,
        };
        upsert(tx.writer(), &[row]).await?;
        let own = upload_match::Column::MemberId.eq(tx.member.id);
        let oldest =
            tx.find(upload_match::Entity).filter(own.clone()).order_by_desc(upload_match::Column::UsedAt);
        let oldest = oldest
            .offset(MEMBER_LIMIT)
            .limit(MEMBER_LIMIT)
            .all(&tx.db)
            .await?
            .into_iter()
            .map(|row| row.headings);
        tx.delete(upload_match::Entity)
            .filter(own)
            .filter(upload_match::Column::Headings.is_in(oldest))
            .exec(tx.writer())
            .await?;
        Ok(())
    }
}

pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    let old = upload_match::Column::UsedAt.lt(app.now().plus(-LIFETIME).0);
    upload_match::Entity::delete_many().filter(old).exec(&app.database().write()).await?;
    Ok(())
}
