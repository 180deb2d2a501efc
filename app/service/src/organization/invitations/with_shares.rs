//! Inviting an address with shares, whether or not it has been invited before.

use sea_orm::{ColumnTrait, QueryFilter};
use wardroom_domain::InvitationId;

use super::{Allowance, Invitee, Terms, send};
use crate::{
    Result,
    kernel::{load, transaction::Transaction},
    organization::groups::Catalogue,
    storage::tables::invitation,
};

pub(crate) enum Invited {
    /// The shares were added to an open invitation, whose other terms stay.
    Already(InvitationId),
    /// The new invitation also carries what an expired one did.
    Again(Vec<InvitationId>),
    Newly(Vec<InvitationId>),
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
            let id = InvitationId(row.id);
            tx.locked().store_invitations(&[stored.onto(row)?]).await?;
            return Ok((Invited::Already(id), stored));
        }
        Some(row) => Some(Terms::of(&row)?).filter(|earlier| tx.now.is_before(earlier.ends)),
        None => None,
    };
    Allowance::of(tx).await?.check()?;
    let is_again = earlier.is_some();
    let (terms, groups) = match earlier {
        Some(earlier) => {
            // A share says nothing about the role unless it asks for a limited one, so the earlier role stays.
            let base = if asked.limited { asked } else { &earlier };
            let terms = Terms { shares: asked.shares.clone(), ends: asked.ends, ..base.clone() };
            (terms.after(earlier, tx.now), Catalogue::load(tx).await?)
        }
        None => (asked.clone(), Catalogue::default()),
    };
    terms.check(tx, &groups)?;
    let invitations = send(tx, &[Invitee { email: email.to_owned(), terms: terms.clone() }]).await?;
    Ok((if is_again { Invited::Again(invitations) } else { Invited::Newly(invitations) }, terms))
}
