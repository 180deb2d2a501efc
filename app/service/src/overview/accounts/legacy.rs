//! What outlives a sign-in, and so must end when an account is taken back from someone.

use sea_orm::{ColumnTrait, EntityTrait, QueryFilter};
use uuid::Uuid;
use wardroom_domain::{TokenId, text};

use crate::{
    Result, Wardroom,
    identity::accounts::own_tokens,
    integrations::{servicenow, sso},
    kernel::{
        audit::{Event, EventKind},
        load,
        tenant::Tenant,
        transaction::Transaction,
    },
    organization::invitations,
    storage::{
        connection::Writer,
        tables::{account, api_token, count, invitation, is_open, member},
    },
};

/// How much of it ends.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Reach {
    Nothing,
    Tokens,
    /// Also the second factors, and every way in that the earlier holder set up for others.
    Everything,
}

/// In words: what would end now.
pub(super) async fn list(app: &Wardroom, row: &account::Model, reach: Reach) -> Result<Vec<String>> {
    let (db, mut ends) = (app.database().read(), Vec::new());
    if reach == Reach::Everything && row.has_second_factor {
        ends.push(FACTORS.to_owned());
    }
    let tokens = if reach == Reach::Nothing { 0 } else { own_tokens(&db, row.id, app.now()).await?.len() };
    ends.extend((tokens > 0).then(|| text::count(tokens as u64, "API token")));
    if reach == Reach::Everything {
        let theirs = (member::Entity::find().filter(member::Column::AccountId.eq(row.id)))
            .filter(member::Column::Unclaimed.eq(false))
            .filter(is_open(member::Column::OrganizationId));
        for member in theirs.all(&db).await? {
            let tenant = Tenant::by_id(app, member.organization_id).await?;
            ends.extend(WaysIn::of(&tenant, &member).await?.in_words(&tenant));
        }
    }
    Ok(ends)
}

pub(super) const FACTORS: &str = "the second factors (authenticator app, passkeys and recovery codes)";

/// Ends it in one organization, and adds it to `ended` in words. The organization is locked even if nothing is found, so
/// that a request of the earlier holder's either comes before this or is refused.
pub(super) async fn end(
    app: &Wardroom,
    db: Writer,
    membership: &member::Model,
    reach: Reach,
    ended: &mut Vec<String>,
) -> Result<Writer> {
    let mut tx =
        Transaction::self_service_within(app, db, membership.organization_id, membership.account_id).await?;
    let theirs = api_token::Column::MemberId.eq(membership.id);
    let tokens = tx.find(api_token::Entity).filter(theirs.clone()).all(&tx.db).await?;
    tx.delete(api_token::Entity).filter(theirs).exec(tx.writer()).await?;
    let in_words =
        |token: &api_token::Model| format!("the API token {} in {}", token.name, tx.organization.name);
    let mut here: Vec<String> = tokens.iter().map(in_words).collect();
    if reach == Reach::Everything {
        let ways_in = WaysIn::of(&tx, membership).await?;
        here.extend(ways_in.in_words(&tx));
        ways_in.end(&mut tx, membership.id).await?;
    }
    if here.is_empty() {
        return tx.into_writer();
    }
    let kind = EventKind::CredentialsEnded {
        member: tx.member_id(),
        tokens: tokens.iter().map(|token| TokenId(token.id)).collect(),
    };
    let summary = format!("A new password of {} ended {}", membership.in_words(), text::list(&here, "and"));
    ended.extend(here);
    tx.finish(Event::new(kind, summary)).await
}

/// The ways into an organization that a member has set up for others.
struct WaysIn {
    provider: bool,
    invitations: u64,
    role_schedule: bool,
}

impl WaysIn {
    async fn of(tenant: &Tenant, member: &member::Model) -> Result<Self> {
        let sent = load::open_invitations(tenant).filter(invitation::Column::InviterId.eq(member.id));
        Ok(Self {
            provider: sso::provider(tenant).await?.is_some_and(|row| row.sponsor_id == member.account_id),
            invitations: count(&tenant.db, sent).await?,
            role_schedule: servicenow::follows_as(tenant, member.id).await?,
        })
    }

    fn in_words(&self, tenant: &Tenant) -> Vec<String> {
        let name = &tenant.organization.name;
        let all = [
            self.provider.then(|| format!("single sign-on to {name}")),
            (self.invitations > 0)
                .then(|| format!("{} to {name}", text::count(self.invitations, "open invitation"))),
            self.role_schedule.then(|| format!("the schedule on which {name} takes roles from ServiceNow")),
        ];
        all.into_iter().flatten().collect()
    }

    async fn end(&self, tx: &mut Transaction, member: Uuid) -> Result<()> {
        if self.provider {
            sso::erase(tx).await?;
        }
        if self.role_schedule {
            servicenow::stop_following_as(tx.locked(), member).await?;
        }
        if self.invitations > 0 {
            invitations::revoke_sent_by(tx, member).await?;
        }
        Ok(())
    }
}
