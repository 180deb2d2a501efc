//! Files that members download.

use std::{
    io::{Seek, Write},
    sync::Arc,
};

use axum::{
    Extension,
    body::Body,
    extract::Path,
    http::{
        Uri,
        header::{CONTENT_DISPOSITION, CONTENT_LENGTH, CONTENT_TYPE},
    },
    response::{IntoResponse, Redirect, Response},
    routing::get,
};
use tempfile::{SpooledData, SpooledTempFile, spooled_tempfile};
use tokio_util::io::ReaderStream;
use wardroom_domain::{ProblemKind, paging::Listing};
use wardroom_service::{Actor, Error, Result, access, audit, data_model, items, members, reviews};
use wardroom_ui::{reply::Failure, request::RequestContext};

use super::{Route, functions};

/// In bytes: estimates of what an export takes in memory while it is written, at its largest.
const IN_BATCHES: usize = 32 << 20;
const WHOLE: usize = 96 << 20;
/// A larger file waits for its client in the folder for temporary files.
const KEPT_IN_MEMORY: usize = 1 << 20;

pub fn routes() -> Vec<Route> {
    vec![
        route("members.csv", IN_BATCHES, |actor, listing| async move {
            let mut file = spooled_tempfile(KEPT_IN_MEMORY);
            members::export_csv_to(&actor, &listing, &mut file).await.map(|()| file)
        }),
        route("members.xlsx", IN_BATCHES, |actor, listing| async move {
            let mut file = spooled_tempfile(KEPT_IN_MEMORY);
            members::export_xlsx_to(&actor, &listing, &mut file).await.map(|()| file)
        }),
        route("items.xlsx", IN_BATCHES, |actor, listing| async move {
            let mut file = spooled_tempfile(KEPT_IN_MEMORY);
            items::exports::export_xlsx_to(&actor, &listing, &mut file).await.map(|()| file)
        }),
        route("items.csv", IN_BATCHES, |actor, listing| async move {
            let mut file = spooled_tempfile(KEPT_IN_MEMORY);
            items::exports::export_to(&actor, &listing, &mut file).await.map(|()| file)
        }),
        route("who-can.csv", WHOLE, |actor, listing| {
            whole(async move { access::export_who_can(&actor, &listing).await })
        }),
        route("questions.csv", WHOLE, |actor, listing| {
            whole(async move { access::questions::export(&actor, &listing).await })
        }),
        route("audit.csv", IN_BATCHES, |actor, listing| async move {
            let mut file = spooled_tempfile(KEPT_IN_MEMORY);
            audit::export_to(&actor, &listing, &mut file).await.map(|()| file)
        }),
        route("review.csv", WHOLE, |actor, listing| {
            whole(async move {
                reviews::export(&actor, listing.option("review").unwrap_or_default().parse()?).await
            })
        }),
        route("data-model.json", 0, |actor, _| {
            whole(async move { data_model::download(&actor).await.map(String::into_bytes) })
        }),
    ]
}

async fn whole(content: impl Future<Output = Result<Vec<u8>>>) -> Result<SpooledTempFile> {
    let mut file = spooled_tempfile(KEPT_IN_MEMORY);
    file.write_all(&content.await?).map(|()| file).map_err(|cause| Error::Failed(cause.into()))
}

/// The file and its length. Neither a connection to the database nor a turn is held while a slow client reads it.
fn streamed(file: SpooledTempFile) -> std::io::Result<(u64, Body)> {
    Ok(match file.into_inner() {
        SpooledData::InMemory(content) => (content.get_ref().len() as u64, content.into_inner().into()),
        SpooledData::OnDisk(mut file) => {
            file.rewind()?;
            (
                file.metadata()?.len(),
                Body::from_stream(ReaderStream::with_capacity(tokio::fs::File::from_std(file), 64 << 10)),
            )
        }
    })
}

/// `/o/{slug}/NAME`, saved as `SLUG-NAME`. `write` gets the query as a listing, once `memory` bytes are free for it.
fn route<Fut>(name: &'static str, memory: usize, write: fn(Arc<Actor>, Listing) -> Fut) -> Route
where
    Fut: Future<Output = Result<SpooledTempFile>> + Send + 'static,
{
    let handler = async move |Extension(context): Extension<Arc<RequestContext>>,
                              Path(slug): Path<String>,
                              uri: Uri|
                -> Response {
        let written = async {
            let actor = context.actor(&slug).await?;
            let _turn = actor.turn(memory).await?;
            Ok(streamed(write(actor, listing(&uri)).await?).map_err(|cause| Error::Failed(cause.into()))?)
        };
        match written.await {
            Ok((length, content)) => {
                let media_type = match name.rsplit('.').next() {
                    Some("csv") => "text/csv; charset=utf-8",
                    Some("xlsx") => "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
                    _ => "application/json",
                };
                // The slug belongs to an existing organization, so it is safe in a header.
                let disposition = format!("attachment; filename=\"{slug}-{name}\"");
                (
                    [
                        (CONTENT_TYPE, media_type),
                        (CONTENT_DISPOSITION, &disposition),
                        (CONTENT_LENGTH, &length.to_string()),
                    ],
                    content,
                )
                    .into_response()
            }
            Err(failure) => error_response(&slug, failure),
        }
    };
    (format!("/o/{{slug}}/{name}"), get(handler))
}

pub fn listing(uri: &Uri) -> Listing {
    let options = form_urlencoded::parse(uri.query().unwrap_or_default().as_bytes()).into_owned().collect();
    let listing = Listing { options, ..Listing::default() };
    Listing { search: listing.option("q").unwrap_or_default().to_owned(), ..listing }
}

pub fn error_response(slug: &str, Failure(problem): Failure) -> Response {
    if problem.kind != ProblemKind::SignedOut {
        return (functions::status(&problem), problem.message).into_response();
    }
    let home: String = form_urlencoded::byte_serialize(format!("/o/{slug}").as_bytes()).collect();
    Redirect::to(&format!("/login?next={home}")).into_response()
}
