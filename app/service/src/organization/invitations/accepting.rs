//! Accepting an invitation. The link is the invited person's only authorization.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use serde_json::json;
use uuid::Uuid;
use wardroom_domain::{
    InvitationId, MemberId, Problem, ProblemKind, Timestamp,
    accounts::Email,
    invitations::{JoinMethod, Welcome},
    paths,
    privileges::Privilege,
    text,
};

use super::{Terms, arriving::admit, outlook, terms};
use crate::storage::tables::is_open;
use crate::{
    Result, Wardroom,
    identity::accounts::{AccountTransaction, Hasher},
    kernel::{
        audit::{Event, EventKind},
        load,
        principal::Account,
        tenant::Tenant,
        transaction::{LockedTenant, Transaction},
    },
    storage::{
        connection::Reader,
        crypto,
        tables::{
            ACCEPTED, Identity, PENDING, REPLACED, account, insert, insert_new, invitation, invitation_link,
            member,
        },
    },
};

pub enum Joiner<'a> {
    SignedIn(&'a Account),
    New { name: &'a str, password: &'a str },
}

/// Opening a link changes nothing: mail scanners open links too.
pub async fn welcome(app: &Wardroom, token: &str, visitor: Option<&Account>) -> Result<Welcome> {
    let db = app.database().read();
    let invitation = load_by_token(&db, token, app.now()).await?;
    let has_password = load::account_by_address(&db, &invitation.email)
        .await?
        .is_some_and(|row| row.password_hash.is_some());
    let way_in = match visitor {
        Some(visitor) if visitor.row.has_address(&invitation.email) => JoinMethod::Accept,
        Some(visitor) => JoinMethod::OtherAccount(visitor.row.email.clone()),
        None if has_password => JoinMethod::SignIn,
        None => JoinMethod::SignUp,
    };
    let tenant = Tenant::by_id(app, invitation.organization_id).await?;
    tenant.check_not_shut_to_outsider()?;
    let terms = Terms::of(&invitation)?;
    let may_read_data = terms::privileges_of(&terms.roles(tenant.book()).0, tenant.book())
        .contains(Privilege::ViewOrganizationData)
        && !matches!(way_in, JoinMethod::OtherAccount(_));
    Ok(Welcome {
        access: outlook::access_in_words(&tenant, &invitation, &terms).await?,
        about: if may_read_data { tenant.organization.description.clone() } else { String::new() },
        role: terms.role_in_words(tenant.book()),
        name: terms.name,
        ends: terms.ends,
        organization: tenant.organization.name,
        invited_by: invitation.invited_by,
        email: invitation.email,
        way_in,
    })
}

/// Joins the inviting organization, holding `editor` or the lesser role that the invitation is limited to. Returns
/// the account's identity and the organization's slug.
pub async fn accept(app: &Wardroom, token: &str, joiner: Joiner<'_>) -> Result<(Identity, String)> {
    let seen = load_by_token(&app.database().read(), token, app.now()).await?;
    let newcomer = match joiner {
        Joiner::SignedIn(_) => None,
        Joiner::New { name, password } => {
            let name = text::name("name", name)?;
            let hash = app.extension::<Hasher>()?.hash_new(password, &[&name, &seen.email]).await?;
            Some((name, hash))
        }
    };

    let tenant = Transaction::begin_even_if_shut(app, seen.organization_id, &seen.email).await?;
    tenant.check_not_shut_to_outsider()?;
    // Load the invitation again under the lock, so that of two submissions only one finds it pending.
    let invitation = load_by_token(&tenant.db, token, tenant.now).await?;
    let identity = match joiner {
        Joiner::New { .. } => register(&tenant, &invitation.email, token).await?,
        Joiner::SignedIn(account) if account.row.has_address(&invitation.email) => account.row.identity(),
        Joiner::SignedIn(_) => {
            let message =
                format!("This invitation is for {}. Sign out, then open the link again.", invitation.email);
            return Err(Problem::forbidden(message).into());
        }
    };
    let joined = format!("Joined {}", tenant.organization.name);
    let mut joining = AccountTransaction::within(app, tenant.into_writer()?, identity).await?;
    joining.row.verified_at.get_or_insert(joining.now.0);
    if let Some((name, hash)) = newcomer {
        joining.row.name = name;
        joining.set_password(hash).await?;
    }
    let (writer, account) = joining.finish("invitation.accepted", &joined).await?;

    let tx = Transaction::non_member_within(app, writer, seen.organization_id, &account.name).await?;
    tx.locked().set_invitation_state(&[invitation.id], ACCEPTED).await?;
    let present =
        tx.find(member::Entity).filter(member::Column::AccountId.eq(account.id)).one(&tx.db).await?;
    // An account that goes by another spelling of the address can be a member already.
    let (member, got) = match present {
        Some(member) => (MemberId(member.id), json!({})),
        None => admit(&tx, &account, &invitation).await?,
    };
    let slug = tx.slug().to_owned();
    let summary =
        format!("{} ({}) accepted the invitation of {}", account.name, account.email, invitation.invited_by);
    tx.commit(
        Event::new(EventKind::MemberJoined { member, invitation: InvitationId(invitation.id) }, summary)
            .after(got),
    )
    .await?;
    Ok((account.identity(), slug))
}

/// Creates an account, or takes over an imported one that has no password yet. The link proves the address.
async fn register(tenant: &LockedTenant, email: &str, token: &str) -> Result<Identity> {
    let fresh = account::Model::new(&Email::parse("email", email)?, email, tenant.now);
    insert_new(tenant.writer(), &[fresh], &[account::Column::Email]).await?;
    let Some(row) =
        load::account_by_address(&tenant.db, email).await?.filter(|row| row.password_hash.is_none())
    else {
        let taken = Problem::conflict(format!("{email} already has an account. Sign in to accept."));
        return Err(taken.with_remedy("Sign in", format!("/login?next={}", paths::invite(token))).into());
    };
    Ok(row.identity())
}

/// The invitation, if it can be accepted. Otherwise the refusal says what to do next.
async fn load_by_token(db: &Reader, token: &str, now: Timestamp) -> Result<invitation::Model> {
    let dead = |message: String| Problem::new(ProblemKind::NotFound, message);
    let row = match invitation_link::Entity::find_by_id(crypto::sha256_hex(token)).one(db).await? {
        Some(link) => {
            invitation::Entity::find_by_id((link.organization_id, link.invitation_id))
                .filter(is_open(invitation::Column::OrganizationId))
                .one(db)
                .await?
        }
        None => None,
    };
    let unknown = "This link is not an invitation. Check that you copied all of it, or ask for a new one.";
    let row = row.ok_or_else(|| dead(unknown.to_owned()))?;
    let ask = format!("Ask {} for a new one.", row.invited_by);
    let problem = match row.state.as_str() {
        PENDING if now.0 < row.expires_at => return Ok(row),
        PENDING => dead(format!("This invitation expired on {}. {ask}", Timestamp(row.expires_at))),
        ACCEPTED => dead("This invitation has been used. If that was you, sign in.".to_owned())
            .with_remedy("Sign in", "/login"),
        REPLACED => {
            dead("A newer invitation has replaced this one. Use the link in the latest mail.".to_owned())
        }
        _ => dead(format!("This invitation was withdrawn. {ask}")),
    };
    Err(problem.into())
}

/// The path of a fresh link, unless the invitation can no longer be accepted.
pub(crate) async fn new_link(
    app: &Wardroom,
    organization_id: Uuid,
    invitation_id: Uuid,
) -> Result<Option<String>> {
    let db = app.database().write();
    let row = invitation::Entity::find_by_id((organization_id, invitation_id)).one(&db).await?;
    if !row.is_some_and(|row| row.state == PENDING && app.now().0 < row.expires_at) {
        return Ok(None);
    }
    let token = crypto::random_token()?;
    insert(
        &db,
        &[invitation_link::Model { token_hash: crypto::sha256_hex(&token), organization_id, invitation_id }],
    )
    .await?;
    Ok(Some(paths::invite(&token)))
}
