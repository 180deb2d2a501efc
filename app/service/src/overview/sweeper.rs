//! The periodic clean-up.

use super::{access, mail, tasks::requests, uploads};
use crate::{
    Result, Wardroom,
    identity::{
        accounts::{links, sign_ins},
        throttle,
    },
    kernel::importer,
    organization::{plans, teamspaces::trash},
};

pub(crate) async fn sweep(app: &Wardroom) -> Result<()> {
    plans::reprice(app).await?;
    access::warn_of_ends(app).await?;
    trash::sweep(app).await?;
    requests::sweep(app).await?;
    links::sweep(app).await?;
    mail::sweep(app).await?;
    uploads::sweep(app).await?;
    importer::sweep(app).await?;
    sign_ins::sweep(app).await?;
    throttle::sweep(app).await
}
