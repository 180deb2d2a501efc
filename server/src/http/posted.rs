//! Reading a request's body, within limits.

use axum::{
    body::{Body, to_bytes},
    http::{header::CONTENT_TYPE, request::Parts},
};
use multer::{Constraints, Multipart, SizeLimit};
use tokio::sync::OwnedSemaphorePermit;
use wardroom_domain::{Problem, ProblemKind, uploads::FILE_LIMIT};
use wardroom_ui::{
    reply::{CONFIRMED_ACT_FIELD, CONFIRMED_FIELD},
    request::{Attachment, RequestContext},
};

/// In bytes, not counting a file.
const BODY_LIMIT: usize = 1 << 20;
/// A larger limit for saving a board, because one step can restore everything that was on it.
const STEP_LIMIT: ([&str; 2], usize) = (["/api/boards/step", "/api/boards/save"], 16 << 20);
const FILE_FIELD: &str = "file";
/// A file that is too large is still read this far. A browser that is cut off while it sends shows
/// a broken connection instead of the answer.
const DRAIN_LIMIT: u64 = 10 * FILE_LIMIT as u64;

pub struct Posted {
    /// Form fields, URL-encoded however they came, or a loader's JSON.
    pub text: String,
    pub attachment: Option<Attachment>,
    /// It is JSON, and can be far larger than any form, so it is not searched for fields.
    is_board_step: bool,
    /// Held for as long as a file is in memory.
    _receiving: Option<OwnedSemaphorePermit>,
}

impl Posted {
    pub async fn read(context: &RequestContext, parts: &Parts, body: Body) -> Result<Self, Problem> {
        let media_type = parts.headers.get(CONTENT_TYPE).and_then(|value| value.to_str().ok());
        if let Ok(boundary) = multer::parse_boundary(media_type.unwrap_or_default()) {
            // Authenticate first, so that anonymous clients cannot fill the memory with uploads.
            let receiving = context.turn_to_send_a_file().await.map_err(|failure| failure.0)?;
            return Self::read_parts(body, boundary, receiving).await.map_err(|cause| match cause {
                multer::Error::StreamSizeExceeded { .. } | multer::Error::FieldSizeExceeded { .. } => {
                    too_large("A file", FILE_LIMIT)
                }
                _ => Problem::new(ProblemKind::Invalid, "The upload was cut short, or is malformed."),
            });
        }
        let is_board_step = STEP_LIMIT.0.contains(&parts.uri.path());
        let limit = match is_board_step {
            true => context.check_known().await.map(|()| STEP_LIMIT.1).map_err(|failure| failure.0)?,
            false => BODY_LIMIT,
        };
        let bytes = to_bytes(body, limit).await.map_err(|_| too_large("A request", limit))?;
        let text = String::from_utf8(bytes.into())
            .map_err(|_| Problem::new(ProblemKind::Invalid, "The request is not UTF-8 text."))?;
        Ok(Self { text, attachment: None, is_board_step, _receiving: None })
    }

    async fn read_parts(
        body: Body,
        boundary: String,
        receiving: OwnedSemaphorePermit,
    ) -> Result<Self, multer::Error> {
        let limits = SizeLimit::new()
            .whole_stream(DRAIN_LIMIT)
            .per_field(BODY_LIMIT as u64)
            .for_field(FILE_FIELD, DRAIN_LIMIT);
        let mut parts = Multipart::with_constraints(
            body.into_data_stream(),
            boundary,
            Constraints::new().size_limit(limits),
        );
        let mut posted =
            Self { text: String::new(), attachment: None, is_board_step: false, _receiving: Some(receiving) };
        while let Some(mut part) = parts.next_field().await? {
            let name = part.name().unwrap_or_default().to_owned();
            if name == FILE_FIELD {
                let mut file =
                    Attachment { name: part.file_name().unwrap_or_default().to_owned(), content: Vec::new() };
                while let Some(chunk) = part.chunk().await? {
                    // Enough is kept for the use case to refuse it as too large.
                    if file.content.len() <= FILE_LIMIT {
                        file.content.extend_from_slice(&chunk);
                    }
                }
                posted.attachment = Some(file);
            } else {
                let value = part.text().await?;
                form_urlencoded::Serializer::new(&mut posted.text).append_pair(&name, &value);
                if posted.text.len() > BODY_LIMIT {
                    return Err(multer::Error::StreamSizeExceeded { limit: BODY_LIMIT as u64 });
                }
            }
        }
        Ok(posted)
    }

    /// Confirming a preview stands for the button that led to it.
    pub fn restore_act(&mut self) {
        let is_confirmation = self.field(CONFIRMED_FIELD).is_some() && self.field("act").is_none();
        if let Some(act) = self.field(CONFIRMED_ACT_FIELD).filter(|act| is_confirmation && !act.is_empty()) {
            form_urlencoded::Serializer::new(&mut self.text).append_pair("act", &act);
        }
    }

    /// The arguments' parser takes what begins with a digit, as in `values[24x7]`, for a position in a list. It decodes a
    /// name only after that, so an encoded digit passes.
    pub fn encode_leading_digits_of_field_keys(&mut self) {
        let encoded = |(name, value): (String, String)| {
            let escape = |text: &str| form_urlencoded::byte_serialize(text.as_bytes()).collect::<String>();
            match name.split_once('[') {
                Some((map @ ("values" | "shown"), key))
                    if key.starts_with(|first: char| first.is_ascii_digit()) =>
                {
                    format!("{map}[%3{}={}", escape(key), escape(&value))
                }
                _ => format!("{}={}", escape(&name), escape(&value)),
            }
        };
        self.text = self.fields().into_iter().map(encoded).collect::<Vec<_>>().join("&");
    }

    fn pairs(&self) -> form_urlencoded::Parse<'_> {
        form_urlencoded::parse(if self.is_board_step { b"" } else { self.text.as_bytes() })
    }

    pub fn fields(&self) -> Vec<(String, String)> {
        self.pairs().into_owned().collect()
    }

    pub fn field(&self, name: &str) -> Option<String> {
        self.pairs().find(|(field, _)| field == name).map(|(_, value)| value.into_owned())
    }
}

fn too_large(what: &str, limit: usize) -> Problem {
    Problem::new(ProblemKind::TooLarge, format!("{what} can have up to {} MB.", limit >> 20))
}
