//! Putting the application together: the one place where upper floors register their extensions with the kernel.

use uuid::Uuid;

use super::receiving::Senders;
use crate::identity::accounts::sign_ins::SignInReads;
use crate::kernel::principal::{AccountReads, MembershipReads};
use crate::{
    Location, Result, Settings, Wardroom,
    identity::accounts::Hasher,
    integrations::{
        api_tokens::{Rates, TokenReads},
        servicenow,
    },
    kernel::{
        audit::features::Lagging,
        extensions::Extensions,
        gate::FinishWriting,
        transaction::{
            BeforeCommit,
            edits::{self, EditWriters},
        },
    },
    landscape::change_sets::{self, CommitWriters, ExternalRepository},
    organization::plans,
};

pub(crate) async fn open(location: &Location, settings: Settings) -> Result<Wardroom> {
    let extensions = Extensions::default()
        .with(Hasher::new())
        .with(Lagging::default())
        .with(Rates::default())
        .with(Senders::default())
        .with(CommitWriters::default())
        .with(EditWriters::default())
        .with(FinishWriting(|app, organization| Box::pin(finish_writing(app, organization))))
        .with(TokenReads::default())
        .with(SignInReads::default())
        .with(AccountReads::default())
        .with(MembershipReads::default())
        .with(BeforeCommit(|tenant, event| Box::pin(plans::update_ledger(tenant, event))))
        .with(ExternalRepository(|tenant| Box::pin(servicenow::repository(tenant))));
    let app = Wardroom::connect(location, settings, extensions).await?;
    super::name_refresh::refresh(&app).await?;
    Ok(app)
}

async fn finish_writing(app: &Wardroom, organization: Uuid) -> Result<()> {
    edits::finish(app, organization).await?;
    change_sets::finish_commit(app, organization).await
}
