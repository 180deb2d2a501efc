//! Getting a share to an address, whatever invitation it has had so far.

use sea_orm::{ColumnTrait, QueryFilter};

use super::{Allowance, Invitee, Terms, send};
use crate::{
    Result,
    kernel::{load, transaction::Transaction},
    organization::groups::Catalogue,
    storage::tables::{invitation, upsert},
};

pub(crate) enum Invited {
    /// The shares were added to an open invitation, whose other terms stay.
    Already,
    /// The new invitation also carries what an expired one did.
    Again,
    Newly,
}

/// Also returns the terms that the address now has.
pub(crate) async fn invite_with_shares(
    tx: &Transaction,
    email: &str,
    asked: &Terms,
) -> Result<(Invited, Terms)> {
    let row =
        load::unanswered_invitations(tx).filter(invitation::Column::Email.eq(email)).one(&tx.db).await?;
    let earlier = match row {
        Some(row) if tx.now.0 < row.expires_at => {
            let mut stored = Terms::of(&row)?;
            asked.shares.iter().try_for_each(|&share| stored.add_share(share))?;
            upsert(tx.writer(), &[stored.onto(row)?]).await?;
            return Ok((Invited::Already, stored));
        }
        Some(row) => Some(Terms::of(&row)?).filter(|earlier| tx.now.is_before(earlier.ends)),
        None => None,
    };
    Allowance::of(tx).await?.check()?;
    let (outcome, terms, groups) = match earlier {
        Some(earlier) => {
            // Unless it is limited, sharing says nothing about their role, so the invitation's own stands.
            let base = if asked.limited { asked } else { &earlier };
            let terms = Terms { shares: asked.shares.clone(), ends: asked.ends, ..base.clone() };
            (Invited::Again, terms.after(earlier, tx.now), Catalogue::load(tx).await?)
        }
        None => (Invited::Newly, asked.clone(), Catalogue::default()),
    };
    terms.check(tx, &groups)?;
    send(tx, &[Invitee { email: email.to_owned(), terms: terms.clone() }]).await?;
    Ok((outcome, terms))
}
