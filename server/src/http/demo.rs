//! The routes that exist only under `wardroom demo`.

use std::sync::Arc;

use axum::{
    Extension, Form,
    http::StatusCode,
    response::{Html, Redirect},
    routing::{get, post},
};
use serde::Deserialize;
use wardroom_domain::{Problem, paths};
use wardroom_service::{accounts, mail::Mailbox};
use wardroom_ui::{demo, reply::Failure, request::RequestContext};

use super::{Route, assets, functions};
use crate::demo::{PERSONAS, SLUG};

pub fn routes(mailbox: &Mailbox) -> [Route; 3] {
    let mailbox = mailbox.clone();
    [
        ("/demo".to_owned(), get(async || Html(demo::personas_page(assets::urls(), PERSONAS)))),
        (
            "/demo/mailbox".to_owned(),
            get(async move || Html(demo::mailbox_page(assets::urls(), mailbox.all()))),
        ),
        ("/demo/sign-in".to_owned(), post(sign_in)),
    ]
}

#[derive(Deserialize)]
struct Choice {
    email: String,
}

async fn sign_in(
    Extension(context): Extension<Arc<RequestContext>>,
    Form(choice): Form<Choice>,
) -> Result<Redirect, (StatusCode, String)> {
    let sign_in = async {
        let persona =
            PERSONAS.iter().find(|persona| persona.email == choice.email).ok_or_else(Problem::not_found)?;
        context.sign_in(accounts::sign_in_as_operator(&context.app, persona.email).await?).await
    };
    sign_in.await.map_err(|Failure(problem)| (functions::status(&problem), problem.message))?;
    Ok(Redirect::to(&paths::home(SLUG)))
}
