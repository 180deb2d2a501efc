//! Stripe's events. One says only whose subscription to look at, so its order, its repeats and its content do not matter.

use hmac::{Hmac, KeyInit, Mac};
use sea_orm::{ColumnTrait, QueryFilter};
use serde_json::Value;
use sha2::Sha256;
use wardroom_domain::{Problem, Timestamp, plans::is_stripe_id};

use super::stripe::Stripe;
use crate::{Result, Wardroom, organization::plans::subscription::hint, storage::tables::subscription};

/// In seconds: how far a signature's time may be from ours. Stripe signs each retry anew.
const TOLERANCE: u64 = 300;

/// `signature` is the header `Stripe-Signature`. An event about anything that Wardroom does not know is accepted, so
/// that Stripe does not send it again.
pub async fn receive(app: &Wardroom, signature: &str, body: &[u8]) -> Result<()> {
    verify(Stripe::of(app)?.webhook_secret(), signature, body, app.now())?;
    let event: Value = serde_json::from_slice(body).unwrap_or_default();
    if let Some(customer) = event["data"]["object"]["customer"].as_str().filter(|id| is_stripe_id(id)) {
        hint(app.now())
            .filter(subscription::Column::Customer.eq(customer))
            .exec(&app.database().write())
            .await?;
    }
    Ok(())
}

/// While the secret is being replaced there are several `v1`, of which any will do.
fn verify(secret: &str, header: &str, body: &[u8], now: Timestamp) -> Result<(), Problem> {
    let refusal =
        |why: &str| Problem::invalid("Stripe-Signature", format!("The header Stripe-Signature {why}."));
    let values = |key: &'static str| {
        header.split(',').filter_map(move |part| part.trim().strip_prefix(key)?.strip_prefix('='))
    };
    let time = values("t").next().ok_or_else(|| refusal("is missing, or has no time"))?;
    let keyed = Hmac::<Sha256>::new_from_slice(secret.as_bytes()).ok().filter(|_| !secret.is_empty());
    let signed = keyed.map(|mac| mac.chain_update(time).chain_update(".").chain_update(body));
    let matches = |given: Vec<u8>| signed.clone().is_some_and(|mac| mac.verify_slice(&given).is_ok());
    if !values("v1").filter_map(|given| hex::decode(given).ok()).any(matches) {
        return Err(refusal("does not match the body and --stripe-webhook-secret"));
    }
    match time.parse::<i64>().is_ok_and(|time| time.abs_diff(now.0) <= TOLERANCE) {
        true => Ok(()),
        false => Err(refusal("is more than five minutes from this server’s time")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// What Stripe's libraries for Python and Node make of this secret, time and body.
    const SIGNATURE: &str = "c89214b5b5da833daed6f0b8c5bb6bd58cea9022bd80ccc78230f3942d632925";

    #[test]
    fn only_a_recent_signature_of_this_body_with_this_secret_is_taken() {
        let check = |secret, header: &str, body: &str, age: i64| {
            verify(secret, &header.replace('#', SIGNATURE), body.as_bytes(), Timestamp(1_700_000_000 + age))
                .is_ok()
        };
        let body = r#"{"id":"evt_1"}"#;
        for header in ["t=1700000000,v1=#", "t=1700000000,v1=00,secret=x,v1=#,v0=11"] {
            assert!(check("whsec_test", header, body, 300), "{header}");
        }
        for header in
            ["", "v1=#", "t=1700000001,v1=#", "t=1700000000,v0=#", "t=1700000000,v1=", "t=1700000000,v1=c8"]
        {
            assert!(!check("whsec_test", header, body, 0), "{header}");
        }
        let header = "t=1700000000,v1=#";
        assert!(!check("whsec_test", header, body, 301) && !check("whsec_test", header, body, -301));
        assert!(
            !check("whsec_other", header, body, 0) && !check("whsec_test", header, r#"{"id":"evt_2"}"#, 0)
        );
    }
}
