//! Setting a new password: by its owner, by a link in a mail, or by the operator.

use std::net::IpAddr;

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter, QuerySelect};
use wardroom_domain::{
    accounts::{AccountLink, LinkPurpose, OrganizationRef, ResetEffects},
    text,
};

use super::legacy::{self, Reach};
use crate::{
    Result, Wardroom,
    identity::{
        accounts::{
            self, AccountTransaction, Hasher, PasswordOutcome, account_for_operator, confirm_password,
            links::{invalid_link, load_link},
        },
        destination, entering,
    },
    kernel::{principal::Account, tenant::Tenant, transaction::Transaction},
    storage::tables::{Identity, account, is_running, member},
};

/// What a new password has done.
#[derive(Debug)]
pub struct NewPassword {
    pub outcome: PasswordOutcome,
    /// In words: what has ended besides the sign-ins.
    pub ended: Vec<String>,
    /// The organization whose directory made the account, if its membership has been accepted along the way.
    pub joined: Option<OrganizationRef>,
    identity: Identity,
}

impl NewPassword {
    pub fn identity(&self) -> Identity {
        self.identity
    }
}

/// What the person chose on the page behind a reset link.
#[derive(Clone, Copy, Default)]
pub struct ResetChoices<'a> {
    /// It has no effect on an account whose address has never been confirmed.
    pub keep_tokens: bool,
    /// The slug of the organization that the person agreed to join; empty for none. `None` agrees to [`ResetEffects::joins`].
    pub join: Option<&'a str>,
}

/// Ends every sign-in of the account. The caller starts a new one with the returned identity.
pub async fn change_password(
    account: &Account,
    client: IpAddr,
    current: &str,
    new: &str,
) -> Result<Identity> {
    Ok(change_password_with(account, client, current, new, false).await?.identity)
}

/// Like [`change_password`], and can end the account's API tokens too.
pub async fn change_password_with(
    account: &Account,
    client: IpAddr,
    current: &str,
    new: &str,
    end_tokens: bool,
) -> Result<NewPassword> {
    confirm_password(account, client, current).await?;
    let reach = if end_tokens { Reach::Tokens } else { Reach::Nothing };
    set(account, new, Occasion::Change, reach, None).await
}

/// Opening a link changes nothing: mail scanners open links too.
pub async fn open(app: &Wardroom, token: &str, visitor: Option<&Account>) -> Result<AccountLink> {
    let (link, purpose, row) = load_link(&app.database().read(), token, app.now()).await?;
    let mut reset = ResetEffects::default();
    if purpose == LinkPurpose::ResetPassword {
        let reach = reach_of_recovery(&row, true);
        reset = ResetEffects {
            takes_over: reach == Reach::Everything,
            ends: legacy::list(app, &row, reach).await?,
            joins: maker(app, &row).await?,
        };
    }
    Ok(AccountLink {
        purpose,
        is_owner: visitor.is_some_and(|visitor| visitor.row.id == link.account_id),
        next: destination::open(app, &link.destination),
        email: link.email,
        reset,
    })
}

/// A second factor is still asked for afterwards, unless this is the first proof of the address.
pub async fn reset_password(app: &Wardroom, token: &str, password: &str) -> Result<PasswordOutcome> {
    Ok(reset_password_with(app, token, password, ResetChoices::default()).await?.outcome)
}

pub async fn reset_password_with(
    app: &Wardroom,
    token: &str,
    password: &str,
    choices: ResetChoices<'_>,
) -> Result<NewPassword> {
    let (_, purpose, row) = load_link(&app.database().read(), token, app.now()).await?;
    if purpose != LinkPurpose::ResetPassword {
        return Err(invalid_link().into());
    }
    let joins = maker(app, &row).await?.filter(|it| choices.join.is_none_or(|slug| slug == it.slug));
    let reach = reach_of_recovery(&row, !choices.keep_tokens);
    set(&Account { app: app.clone(), row }, password, Occasion::Reset, reach, joins).await
}

/// Also marks the address as verified, on the operator's word. If it was unverified, the account's second factors are
/// removed; returns whether there were any.
pub async fn set_password_as_operator(app: &Wardroom, email: &str, password: &str) -> Result<bool> {
    let ended = recover_as_operator(app, email, password, false).await?.ended;
    Ok(ended.iter().any(|what| what == legacy::FACTORS))
}

/// Like [`set_password_as_operator`], and can end the API tokens of a verified account too.
pub async fn recover_as_operator(
    app: &Wardroom,
    email: &str,
    password: &str,
    end_tokens: bool,
) -> Result<NewPassword> {
    let row = account_for_operator(app, email).await?;
    let asked_for = if end_tokens { Reach::Tokens } else { Reach::Nothing };
    let (reach, joins) = (reach_of_recovery(&row, false).max(asked_for), maker(app, &row).await?);
    set(&Account { app: app.clone(), row }, password, Occasion::Operator, reach, joins).await
}

/// Anyone can register an address, so nothing is kept of an account whose address was never confirmed. One without a
/// password has had no holder.
fn reach_of_recovery(row: &account::Model, end_tokens: bool) -> Reach {
    match (&row.password_hash, row.verified_at) {
        (Some(_), None) => Reach::Everything,
        (Some(_), Some(_)) if end_tokens => Reach::Tokens,
        _ => Reach::Nothing,
    }
}

/// The organization whose directory made the account, if the account has no password and nothing else.
async fn maker(app: &Wardroom, row: &account::Model) -> Result<Option<OrganizationRef>> {
    let theirs = (member::Entity::find().filter(member::Column::AccountId.eq(row.id)))
        .filter(is_running(member::Column::OrganizationId));
    match theirs.limit(2).all(&app.database().read()).await?.as_slice() {
        [only] if only.unclaimed && row.password_hash.is_none() => {
            let organization = Tenant::by_id(app, only.organization_id).await?.organization;
            Ok(Some(OrganizationRef { slug: organization.slug, name: organization.name }))
        }
        _ => Ok(None),
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Occasion {
    Change,
    Reset,
    Operator,
}

async fn set(
    account: &Account,
    password: &str,
    occasion: Occasion,
    reach: Reach,
    joins: Option<OrganizationRef>,
) -> Result<NewPassword> {
    let Account { app, row } = account;
    let hash = app.extension::<Hasher>()?.hash_new(password, &[&row.name, &row.email]).await?;
    let reaches_organizations = reach > Reach::Nothing || joins.is_some();
    if reaches_organizations {
        account.warm_up_organizations().await?;
    }
    let (mut tx, mut ended) = (AccountTransaction::begin(app, row.identity()).await?, Vec::new());
    tx.set_password(hash).await?;
    if occasion != Occasion::Change {
        tx.row.verified_at.get_or_insert(tx.now.0);
        tx.tie_passkeys_to_password().await?;
    }
    if reach == Reach::Everything {
        ended.extend(tx.row.has_second_factor.then(|| legacy::FACTORS.to_owned()));
        tx.remove_factors().await?;
    }
    let (kind, summary, alert) = match occasion {
        Occasion::Change => ("password.set", "Changed the password", "Your password was changed."),
        Occasion::Reset => ("password.reset", "Reset the password by mail", "Your password was reset."),
        Occasion::Operator => {
            ("password.set", "The operator set a new password", "The operator set a new password for you.")
        }
    };
    let memberships = if reaches_organizations { tx.memberships().await? } else { Vec::new() };
    let (mut db, row) = tx.finish(kind, summary).await?;
    for membership in memberships {
        if !membership.unclaimed && reach > Reach::Nothing {
            db = Box::pin(legacy::end(app, db, &membership, reach, &mut ended)).await?;
        } else if let Some(organization) = joins.as_ref().filter(|_| membership.unclaimed) {
            let tx = Transaction::self_service_within(app, db, membership.organization_id, row.id).await?;
            let is_it = tx.slug() == organization.slug;
            db = match is_it {
                true => Box::pin(entering::claim(tx, occasion == Occasion::Operator)).await?,
                false => tx.into_writer()?,
            };
        }
    }
    if occasion == Occasion::Change || !ended.is_empty() {
        let what_happened = match ended.is_empty() {
            true => alert.to_owned(),
            false => format!("{alert} That also ended {}.", text::some_of(&ended, 20, "and")),
        };
        accounts::alert(app, &db, &row, &what_happened).await?;
    }
    app.commit(db).await?;
    Ok(NewPassword {
        outcome: PasswordOutcome::after_password(&row, app.now()),
        ended,
        joined: joins,
        identity: row.identity(),
    })
}
