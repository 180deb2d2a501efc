//! The plans file, and what it says of a plan besides seats and price.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Plan, Plans};
use crate::{Problem, text};

/// A petabyte, which keeps every sum of bytes inside 64 bits.
const STORAGE_LIMIT_MB: u64 = 1 << 30;

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    /// `None` for no cap.
    pub storage_mb: Option<u64>,
    /// The id of the price that Stripe sells a seat at.
    pub stripe_price: Option<String>,
}

impl Terms {
    pub fn storage_bytes(&self) -> Option<u64> {
        self.storage_mb.map(|megabytes| megabytes << 20)
    }
}

/// By the plan's key. A plan that is not in it has no cap, and is not sold.
pub type PlanTerms = BTreeMap<String, Terms>;

/// Those of [`Plans::default`].
pub fn default_terms() -> PlanTerms {
    let capped = |(key, megabytes): (&str, u64)| {
        (key.to_owned(), Terms { storage_mb: Some(megabytes), stripe_price: None })
    };
    [("free", 100), ("express", 5 << 10), ("enterprise", 100 << 10)].map(capped).into()
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PlansFile {
    currency: String,
    plans: Vec<Entry>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Entry {
    key: String,
    name: String,
    seats: Option<u64>,
    invitations: bool,
    seat_price_cents: u64,
    storage_mb: Option<u64>,
    stripe_price: Option<String>,
}

impl PlansFile {
    pub fn checked(self) -> Result<(Plans, PlanTerms), Problem> {
        let (mut plans, mut all, mut prices) = (Vec::new(), PlanTerms::new(), BTreeSet::new());
        for Entry { key, name, seats, invitations, seat_price_cents, storage_mb, stripe_price } in self.plans
        {
            let fault = match &stripe_price {
                _ if storage_mb.is_some_and(|cap| !(1..=STORAGE_LIMIT_MB).contains(&cap)) => {
                    Some(format!("needs a storage_mb from 1 to {STORAGE_LIMIT_MB}, or null for no cap"))
                }
                Some(price) if !is_stripe_id(price) => {
                    Some(format!("has {} as its stripe_price, which is not an id", text::quoted(price)))
                }
                Some(_) if seat_price_cents == 0 => Some("has a stripe_price, but costs nothing".to_owned()),
                Some(price) if !prices.insert(price.clone()) => {
                    Some("has the stripe_price of another plan".to_owned())
                }
                _ => None,
            };
            if let Some(fault) = fault {
                return Err(Problem::invalid("plans", format!("The plan {} {fault}.", text::quoted(&key))));
            }
            all.insert(key.clone(), Terms { storage_mb, stripe_price });
            plans.push(Plan { key, name, seats, invitations, seat_price_cents });
        }
        let plans = Plans { currency: self.currency, plans };
        plans.check().map(|()| (plans, all))
    }
}

pub fn is_stripe_id(text: &str) -> bool {
    (1..=255).contains(&text.len())
        && text.bytes().all(|it| it.is_ascii_alphanumeric() || b"_-".contains(&it))
}

/// What an organization stores, as last measured.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Storage {
    /// Bytes, by what they hold.
    pub parts: Vec<(String, u64)>,
    pub cap: Option<u64>,
}

impl Storage {
    pub fn used(&self) -> u64 {
        self.parts.iter().map(|(_, bytes)| bytes).sum()
    }

    /// `12.5 MB of 100 MB`
    pub fn in_words(&self) -> String {
        size(self.used()) + &self.cap.map(|cap| format!(" of {}", size(cap))).unwrap_or_default()
    }
}

/// `640 KB`, `12.5 MB`, `5 GB`
pub fn size(bytes: u64) -> String {
    let (unit, shift) = match bytes {
        ..0x10_0000 => return format!("{} KB", text::number(bytes.div_ceil(1 << 10))),
        0x10_0000..0x4000_0000 => ("MB", 20),
        _ => ("GB", 30),
    };
    let tenths = (bytes.saturating_mul(10).saturating_add(1 << (shift - 1))) >> shift;
    match (text::number(tenths / 10), tenths % 10) {
        (whole, 0) => format!("{whole} {unit}"),
        (whole, part) => format!("{whole}.{part} {unit}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file(plans: &[(u64, Option<u64>, Option<&str>)]) -> Result<PlanTerms, String> {
        let entry =
            |(at, &(seat_price_cents, storage_mb, price)): (usize, &(u64, Option<u64>, Option<&str>))| {
                Entry {
                    key: format!("p{at}"),
                    name: "Plan".to_owned(),
                    seats: None,
                    invitations: true,
                    seat_price_cents,
                    storage_mb,
                    stripe_price: price.map(str::to_owned),
                }
            };
        let file =
            PlansFile { currency: "€".to_owned(), plans: plans.iter().enumerate().map(entry).collect() };
        file.checked().map(|(_, terms)| terms).map_err(|problem| problem.message)
    }

    #[test]
    fn a_plan_that_names_no_cap_has_none_and_a_price_sells_one_plan() {
        let terms = file(&[(0, None, None), (900, Some(3), Some("price_1"))]).unwrap();
        assert_eq!([terms["p0"].storage_bytes(), terms["p1"].storage_bytes()], [None, Some(3 << 20)]);
        for (plans, words) in [
            (&[(0, Some(0), None)][..], "storage_mb from 1"),
            (&[(0, None, Some("price_1"))], "costs nothing"),
            (&[(900, None, Some("price 1"))], "not an id"),
            (&[(900, None, Some("price_1")), (950, None, Some("price_1"))], "of another plan"),
        ] {
            assert!(file(plans).unwrap_err().contains(words), "{words}");
        }
    }

    #[test]
    fn sizes_have_at_most_one_decimal() {
        let sizes = [0, 1, 100 << 20, (25 << 20) / 2, 5 << 30].map(size);
        assert_eq!(sizes, ["0 KB", "1 KB", "100 MB", "12.5 MB", "5 GB"]);
    }
}
