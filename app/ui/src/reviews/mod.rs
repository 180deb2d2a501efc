//! Access reviews.

pub mod list;
pub mod review;

use wardroom_domain::reviews::ReviewRow;

use crate::prelude::*;

pub fn progress(review: &ReviewRow) -> AnyView {
    let (text, tone) = match (&review.signed_off, review.undecided) {
        (Some((_, at)), _) => (format!("Signed off on {}", clock::day(*at)), Tone::Good),
        (None, 0) => ("Ready to sign off".to_owned(), Tone::Accent),
        (None, left) => {
            (format!("{} of {} to decide", text::number(left), text::number(review.grants)), Tone::Warning)
        }
    };
    view! { <Badge text tone /> }.into_any()
}
