//! Answers a form that is sent again, after a double click or a lost answer, without acting again.

use axum::body::Bytes;
use wardroom_domain::Problem;
use wardroom_service::{
    Wardroom,
    once::{self, Answer},
};
use wardroom_ui::reply::{CONFIRMED_ACT_FIELD, CONFIRMED_FIELD, Done, ONCE_FIELD};

use super::posted::Posted;

/// What tells this sending of a form from every other. `None` for a program's request, and for a file, which only leads
/// to a preview.
pub fn key(path: &str, posted: &Posted) -> Option<String> {
    posted.field(ONCE_FIELD).filter(|nonce| !nonce.is_empty() && posted.attachment.is_none())?;
    let mut fields = posted.fields();
    // Whoever tries again starts at the form, not at the preview that they confirmed.
    fields.retain(|(name, _)| ![CONFIRMED_FIELD, CONFIRMED_ACT_FIELD].contains(&name.as_str()));
    fields.sort();
    Some(format!("{path} {fields:?}"))
}

pub async fn once(
    app: &Wardroom,
    key: &str,
    call: impl Future<Output = Result<Bytes, Problem>>,
) -> Result<Bytes, Problem> {
    match once::run(app, key, call, for_a_repeat).await.map_err(wardroom_service::Error::into_problem)? {
        Answer::New(json) => Ok(json),
        Answer::Repeated(json) => Ok(json.into()),
    }
}

/// A token is shown once and stored nowhere.
fn for_a_repeat(json: &Bytes) -> String {
    let Done { notice, go_to, reload, token, .. } = serde_json::from_slice(json).unwrap_or_default();
    let done = match token {
        Some(_) => Done::warning(
            "Your earlier try made the token, and it cannot be shown again. Revoke it and make another.",
        ),
        None => Done { notice, go_to, reload, ..Done::default() },
    };
    serde_json::json!(done).to_string()
}
