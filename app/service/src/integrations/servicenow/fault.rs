//! The ways in which a request to ServiceNow can fail, grouped by how to handle them.

use serde_json::Value;
use wardroom_domain::{Problem, Timestamp, text};

use crate::{
    Error,
    storage::outbound::{NoReply, Reply},
};

pub(super) type Attempt<T> = Result<T, Fault>;

#[derive(Debug)]
pub(super) enum Fault {
    /// ServiceNow refused this request, but others may succeed: an ACL, a business rule, an unknown table.
    Refused(String),
    /// The record does not exist, or an ACL hides it.
    NotFound,
    /// Worth trying again. A write may have been carried out.
    Transient(String),
    /// The rate limit is reached. No request may be sent for this many seconds.
    Throttled(i64),
    /// The credentials are refused. Trying them again can get the user locked.
    Unauthorized(String),
    /// Nothing will work until someone corrects the settings.
    Broken(String),
    Internal(Error),
}

impl Fault {
    /// Classifies a reply that is not exactly the expected success.
    pub fn of(reply: &Reply) -> Self {
        let json: Value = serde_json::from_slice(&reply.body).unwrap_or_default();
        let parts = ["/error/message", "/error/detail", "/error_description"]
            .map(|path| json.pointer(path)?.as_str());
        let said = text::sanitized(&parts.into_iter().flatten().collect::<Vec<_>>().join(": "), 300, false);
        let (status, is_theirs) = (reply.status.as_u16(), json.get("error").is_some());
        let shows = |words: &str| String::from_utf8_lossy(&reply.body).contains(words);
        match status {
            429 => {
                let wait = reply
                    .headers
                    .get("retry-after")
                    .and_then(|wait| wait.to_str().ok()?.trim().parse::<i64>().ok());
                Self::Throttled(wait.unwrap_or(60).clamp(1, Timestamp::DAY))
            }
            401 => Self::Unauthorized(format!("ServiceNow does not accept the credentials ({said}).")),
            404 if is_theirs => Self::NotFound,
            400..500 if is_theirs => Self::Refused(format!("{said}.")),
            300..400 => {
                Self::Broken("The URL redirects elsewhere. Give the instance’s own address.".to_owned())
            }
            _ if shows("Hibernating") => Self::Transient(
                "The instance is hibernating. Its owner wakes it on ServiceNow’s developer site.".to_owned(),
            ),
            202 => Self::Transient("ServiceNow was too busy, and discarded the request.".to_owned()),
            500.. => Self::Transient(format!("ServiceNow answered with the error {status}.")),
            _ if shows("Transaction cancelled") => {
                Self::Transient("ServiceNow cancelled the request as too slow.".to_owned())
            }
            _ => Self::Transient(format!(
                "The reply ({status}) is not one of ServiceNow’s Table API, or was cut off."
            )),
        }
    }

    /// The fault as a sentence for users. An internal fault is returned as an error instead.
    pub fn into_words(self) -> Result<String, Error> {
        Ok(match self {
            Self::Refused(words)
            | Self::Transient(words)
            | Self::Unauthorized(words)
            | Self::Broken(words) => words,
            Self::NotFound => "The record is gone from ServiceNow, or hidden from this account.".to_owned(),
            Self::Throttled(seconds) => {
                format!("ServiceNow’s rate limit is reached, and it asks to wait {seconds} seconds.")
            }
            Self::Internal(error) => return Err(error),
        })
    }

    /// The error to answer an interactive request with.
    pub fn into_error(self) -> Error {
        let retry_after =
            if let Self::Throttled(seconds) = self { Some(seconds.cast_unsigned()) } else { None };
        self.into_words()
            .map_or_else(|error| error, |words| Problem { retry_after, ..Problem::conflict(words) }.into())
    }
}

impl From<NoReply> for Fault {
    fn from(NoReply(cause): NoReply) -> Self {
        Self::Transient(format!("No answer from ServiceNow. {cause}"))
    }
}

impl<E: Into<Error>> From<E> for Fault {
    fn from(error: E) -> Self {
        Self::Internal(error.into())
    }
}
