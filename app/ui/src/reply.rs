//! What server functions answer, and what the server hands to a page as it renders it.

use leptos::server_fn::{
    codec::JsonEncoding,
    error::{FromServerFnError, ServerFnErrorErr},
};
use serde::{Deserialize, Serialize};
use wardroom_domain::{Problem, ProblemKind};

/// The hidden fields by which a form, posted to its own page, names its server function and itself.
pub const ACTION_FIELD: &str = "_action";
pub const FORM_FIELD: &str = "_form";
/// Carries the digest of the preview that the person confirmed.
pub const CONFIRMED_FIELD: &str = "_confirmed";
/// Carries the `act` of the button that led to that preview.
pub const CONFIRMED_ACT_FIELD: &str = "_confirmed_act";
/// Carries [`Opening::signed_in_as`].
pub const OPENED_AS_FIELD: &str = "_as";
/// Carries a random text that is new each time that a form is shown, so that sending it again does not act again.
pub const ONCE_FIELD: &str = "_once";
/// Before a field's name, for the value that the form was opened with.
pub const WAS_PREFIX: &str = "_was.";
pub(crate) const SOMEONE_ELSE: &str = "Nothing was saved: since this page was opened, this browser has signed in as someone else. \
    Sign in again in another tab and retry, or reload the page to go on as them.";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure(pub Problem);

impl FromServerFnError for Failure {
    type Encoder = JsonEncoding;

    fn from_server_fn_error(error: ServerFnErrorErr) -> Self {
        Self(match error {
            ServerFnErrorErr::Args(cause) | ServerFnErrorErr::MissingArg(cause) => {
                Problem::new(ProblemKind::Invalid, format!("The request could not be read: {cause}."))
            }
            // On the server this error means that a request did not parse; in the browser, that a reply did not.
            ServerFnErrorErr::Deserialization(cause) if cfg!(feature = "ssr") => {
                Problem::new(ProblemKind::Invalid, format!("The request could not be read: {cause}."))
            }
            ServerFnErrorErr::Request(_) => unreachable_server(),
            _ => Problem::unavailable(),
        })
    }
}

pub(crate) fn unreachable_server() -> Problem {
    Problem::new(
        ProblemKind::Unavailable,
        "Wardroom could not be reached. Check your connection and try again.",
    )
}

impl From<Problem> for Failure {
    fn from(problem: Problem) -> Self {
        Self(problem)
    }
}

#[cfg(feature = "ssr")]
impl From<wardroom_service::Error> for Failure {
    fn from(error: wardroom_service::Error) -> Self {
        let span = crate::request::RequestContext::current()
            .map_or_else(|_| tracing::Span::current(), |context| context.span.clone());
        Self(span.in_scope(|| error.into_problem()))
    }
}

/// A confirmation, shown as a toast.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Notice {
    pub message: String,
    /// If there are any details, the toast stays until it is dismissed.
    pub details: Vec<String>,
    pub is_problem: bool,
}

/// The answer to every form.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Done {
    pub notice: Option<Notice>,
    /// The page to show next; otherwise the present one, refreshed.
    pub go_to: Option<String>,
    /// Whether `go_to` needs a full page load, because the person or the organization has changed.
    pub reload: bool,
    /// New recovery codes, to be shown once and stored nowhere.
    pub recovery_codes: Vec<String>,
    /// A new API token, to be shown once and stored nowhere.
    pub token: Option<String>,
    pub passkey: Option<PasskeyPrompt>,
}

/// The form is not finished: the browser is to ask for a passkey, and send the result on.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PasskeyPrompt {
    /// WebAuthn's options, as JSON.
    pub options: String,
    pub is_new: bool,
    pub answer_to: String,
}

impl Done {
    pub fn asking_for_passkey(options: String, is_new: bool, answer_to: &str) -> Self {
        Self {
            passkey: Some(PasskeyPrompt { options, is_new, answer_to: answer_to.to_owned() }),
            ..Self::default()
        }
    }

    /// For an action that did not go as asked, but after which the page has something new to show.
    pub fn warning(message: impl Into<String>) -> Self {
        Self {
            notice: Some(Notice { message: message.into(), details: Vec::new(), is_problem: true }),
            ..Self::default()
        }
    }
    pub fn saying(message: impl Into<String>) -> Self {
        let notice = Notice { message: message.into(), details: Vec::new(), is_problem: false };
        Self { notice: Some(notice), ..Self::default() }
    }

    pub fn with_details(mut self, details: Vec<String>) -> Self {
        if let Some(notice) = &mut self.notice {
            notice.details = details;
        }
        self
    }

    pub fn then(self, path: impl Into<String>) -> Self {
        Self { go_to: Some(path.into()), ..self }
    }

    pub fn then_reload(self, path: impl Into<String>) -> Self {
        Self { reload: true, ..self.then(path) }
    }
}

/// A form that was posted without JavaScript and refused. The page shows it again as it was typed.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Returned {
    pub form: String,
    pub fields: Vec<(String, String)>,
    pub problem: Problem,
}

/// What a page starts with, the same on the server and in the browser.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Opening {
    pub demo: bool,
    /// Whom the browser was signed in as. The page's changes are refused if they would be made as someone else.
    #[serde(default)]
    pub signed_in_as: String,
    pub notice: Option<Notice>,
    pub returned: Option<Returned>,
    pub token: Option<String>,
    pub recovery_codes: Vec<String>,
}
