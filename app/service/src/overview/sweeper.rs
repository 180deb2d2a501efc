//! Periodic work: taking up what was cut off, and cleaning up.

use super::{access, audit_indexing, mail, tasks::requests, uploads};
use crate::kernel::transaction::{edits, erasing, once, room};
use crate::{
    Result, Wardroom,
    identity::{
        accounts::{links, sign_ins},
        throttle,
    },
    kernel::importer,
    landscape::{boards, change_sets},
    organization::{deletion, plans, reviews, teamspaces::trash},
};

pub(crate) async fn recover(app: &Wardroom) -> Result<()> {
    first_failure([
        app.database().shrink_log().await,
        uploads::resume(app).await,
        edits::resume(app).await,
        change_sets::resume_commits(app).await,
        reviews::resume(app).await,
        erasing::resume(app).await,
        audit_indexing::catch_up(app).await,
    ])
}

pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    first_failure([
        plans::reprice(app).await,
        access::warn_of_ends(app).await,
        trash::sweep(app).await,
        deletion::sweep(app).await,
        reviews::sweep(app).await,
        change_sets::sweep_copies(app).await,
        boards::sweep_steps(app).await,
        requests::sweep(app).await,
        links::sweep(app).await,
        mail::sweep(app).await,
        uploads::sweep(app).await,
        importer::sweep(app).await,
        sign_ins::sweep(app).await,
        throttle::sweep(app).await,
        once::sweep(app).await,
        audit_indexing::sweep(app).await,
        room::sweep(app).await,
    ])
}

/// All have run by now, so one that fails does not keep the others from running.
fn first_failure(outcomes: impl IntoIterator<Item = Result<()>>) -> Result<()> {
    outcomes.into_iter().collect()
}
