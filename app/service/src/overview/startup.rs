//! Putting the application together: the one place where upper floors register their extensions with the kernel.

use sea_orm::ConnectionTrait;
use uuid::Uuid;

use super::{receiving::Senders, tasks::requests};
use crate::identity::accounts::sign_ins::SignInReads;
use crate::kernel::principal::{AccountReads, MembershipReads};
use crate::{
    Location, Result, Settings, Wardroom,
    identity::accounts::Hasher,
    integrations::{
        api_tokens::{Rates, TokenReads},
        payment::Stripe,
        servicenow,
    },
    kernel::{
        audit::{SYSTEM, features::Lagging},
        extensions::Extensions,
        gate::FinishWriting,
        index::history::{self, Signature},
        rounds,
        transaction::{
            AfterAccessChange, BeforeCommit, Transaction,
            edits::{self, EditWriters},
            room::Meters,
        },
    },
    landscape::{
        boards::{self, Rooms},
        change_sets::{self, CommitWriters, ExternalRepository, approval::SubmittedVersion},
    },
    organization::plans,
    storage::tables::insert,
};

pub(crate) async fn open(location: &Location, settings: Settings) -> Result<Wardroom> {
    let extensions = Extensions::default()
        .with(Hasher::new())
        .with(
            settings
                .stripe
                .as_ref()
                .map(|stripe| Stripe::new(stripe, settings.outbound_timeout))
                .transpose()?,
        )
        .with(Lagging::default())
        .with(Meters::default())
        .with(Rates::default())
        .with(Senders::default())
        .with(CommitWriters::default())
        .with(EditWriters::default())
        .with(FinishWriting(|app, organization| Box::pin(finish_writing(app, organization))))
        .with(Rooms::default())
        .with(SubmittedVersion {
            prepare: |actor, board| Box::pin(boards::prepare_submitted(actor, board)),
            keep: |tenant, version| Box::pin(boards::keep_version(tenant, version)),
        })
        .with(TokenReads::default())
        .with(SignInReads::default())
        .with(AccountReads::default())
        .with(MembershipReads::default())
        .with(BeforeCommit(|tenant, event| Box::pin(plans::update_ledger(tenant, event))))
        .with(AfterAccessChange(|tenant, change| {
            Box::pin(requests::close_met(tenant, change.only_gainers()))
        }))
        .with(ExternalRepository(|tenant| Box::pin(servicenow::repository(tenant))));
    let app = Wardroom::connect(location, settings, extensions).await?;
    super::name_refresh::refresh(&app).await?;
    // An organization that cannot be read must not keep the others from starting. Its history begins with its next change.
    if let Err(cause) = begin_histories(&app).await {
        tracing::warn!(%cause, "the history of an organization's access has not begun");
    }
    Ok(app)
}

/// For the organizations that an earlier release has stored.
async fn begin_histories(app: &Wardroom) -> Result<()> {
    let sql = "SELECT id FROM organizations o WHERE closed_at IS NULL \
        AND NOT EXISTS (SELECT 1 FROM access_history WHERE organization_id = o.id)";
    let db = app.database().read();
    let rows = db.query_all_raw(db.statement(sql, [])).await?;
    let ids = rows.iter().map(|row| row.try_get_by_index(0)).collect::<Result<_, _>>()?;
    rounds::for_each(ids, async |organization| {
        let tx = Transaction::begin_as_non_member(app, organization, SYSTEM).await?;
        let signature = Signature { author: SYSTEM, at: tx.now };
        for row in history::missing_rows(&tx.db, &*tx.index().await?, signature).await? {
            insert(tx.writer(), &[row]).await?;
        }
        requests::close_met(&tx, None).await?;
        tx.commit_without_event().await
    })
    .await
}

async fn finish_writing(app: &Wardroom, organization: Uuid) -> Result<()> {
    edits::finish(app, organization).await?;
    change_sets::finish_commit(app, organization).await
}
