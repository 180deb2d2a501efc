//! Plans and seats. Money is whole cents.

mod payment;
mod statements;
mod terms;

use std::collections::BTreeSet;

pub use payment::{Payment, PaymentState, PaymentTrouble};
use serde::{Deserialize, Serialize};
pub use statements::{LedgerEntry, Month, Rate, Statement, StatementLine, StatementPage};
pub use terms::{PlanTerms, PlansFile, Storage, Terms, default_terms, is_stripe_id, size};

use crate::{Problem, text};

/// The highest price of a seat, in cents. It keeps every total far inside 64 bits.
const SEAT_PRICE_LIMIT: u64 = 100_000_000;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    pub key: String,
    pub name: String,
    /// `None` for no limit.
    pub seats: Option<u64>,
    pub invitations: bool,
    /// For one seat and one month.
    pub seat_price_cents: u64,
}

impl Plan {
    /// A plan too small for the seats in use is refused, with the number to free.
    pub fn check_fits(&self, seats_used: u64) -> Result<(), Problem> {
        match self.seats {
            Some(limit) if seats_used > limit => Err(Problem::conflict(format!(
                "{} has {}, and this would use {}. Free {} first, or choose a larger plan.",
                self.name,
                text::count(limit, "seat"),
                text::number(seats_used),
                text::count(seats_used - limit, "seat"),
            ))),
            _ => Ok(()),
        }
    }

    pub fn monthly_cents(&self, seats: u64) -> u64 {
        self.seat_price_cents.saturating_mul(seats)
    }
}

/// The plans on offer. New organizations start on the first.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plans {
    /// Shown before amounts, such as `€` or `CHF `.
    pub currency: String,
    pub plans: Vec<Plan>,
}

impl Default for Plans {
    fn default() -> Self {
        let plan = |key: &str, name: &str, seats, invitations, seat_price_cents| Plan {
            key: key.to_owned(),
            name: name.to_owned(),
            seats,
            invitations,
            seat_price_cents,
        };
        Self {
            currency: "€".to_owned(),
            plans: vec![
                plan("free", "Free", Some(1), false, 0),
                plan("express", "Express", Some(25), true, 1_200),
                plan("enterprise", "Enterprise", None, true, 2_400),
            ],
        }
    }
}

impl Plans {
    /// Checks plans that an operator wrote.
    pub fn check(&self) -> Result<(), Problem> {
        text::name("currency", &self.currency)
            .map_err(|_| Problem::invalid("currency", "Name a currency."))?;
        if self.plans.is_empty() {
            return Err(Problem::invalid("plans", "There must be at least one plan."));
        }
        let mut keys = BTreeSet::new();
        for plan in &self.plans {
            text::name("name", &plan.name)?;
            let fault = if !keys.insert(text::key("key", &plan.key)?) {
                "is listed twice".to_owned()
            } else if plan.seats == Some(0) {
                "has no seat".to_owned()
            } else if plan.seat_price_cents > SEAT_PRICE_LIMIT {
                format!("costs more than {SEAT_PRICE_LIMIT} cents a seat")
            } else {
                continue;
            };
            return Err(Problem::invalid("plans", format!("The plan “{}” {fault}.", plan.key)));
        }
        Ok(())
    }

    pub fn named(&self, key: &str) -> Result<&Plan, Problem> {
        self.plans.iter().find(|plan| plan.key == key).ok_or_else(|| {
            let keys: Vec<String> = self.plans.iter().map(|plan| plan.key.clone()).collect();
            let message =
                format!("There is no plan {}. Choose {}.", text::quoted(key), text::list(&keys, "or"));
            Problem::invalid("plan", message)
        })
    }

    /// The cheapest plan that has invitations and room for this many seats.
    pub fn cheapest_for(&self, seats: u64) -> Option<&Plan> {
        let fitting = self.plans.iter().filter(|plan| plan.invitations && plan.check_fits(seats).is_ok());
        fitting.min_by_key(|plan| plan.seat_price_cents)
    }

    /// An organization's plan. One that is no longer on offer keeps its members but takes no more.
    pub fn current(&self, key: &str) -> Plan {
        self.named(key).cloned().unwrap_or_else(|_| Plan {
            key: key.to_owned(),
            name: format!("{key} (withdrawn)"),
            seats: Some(0),
            invitations: false,
            seat_price_cents: 0,
        })
    }
}

/// Active members and pending invitations each take a seat.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Seats {
    pub plan: Plan,
    pub currency: String,
    pub members: u64,
    pub invitations: u64,
}

impl Seats {
    /// The seats and the price of this many invitations, in words.
    pub fn outlook(&self, invitations: u64) -> String {
        let (seats, price) = (
            crate::text::count(invitations, "seat"),
            money(&self.currency, self.plan.monthly_cents(invitations)),
        );
        let limit = self.plan.seats.map(|limit| format!(" of {}", text::number(limit))).unwrap_or_default();
        format!(
            "That takes {seats} and adds {price} a month. Seats in use then: {}{limit}.",
            text::number(self.used() + invitations)
        )
    }

    pub fn used(&self) -> u64 {
        self.members + self.invitations
    }

    /// `None` for no limit.
    pub fn free(&self) -> Option<u64> {
        self.plan.seats.map(|limit| limit.saturating_sub(self.used()))
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct PlanPage {
    pub seats: Seats,
    pub offered: Vec<Plan>,
    /// Only the operator changes plans.
    pub reserved: bool,
    /// The latest first.
    pub statements: crate::paging::Page<Statement>,
    /// Of the plans on offer.
    #[serde(default)]
    pub terms: PlanTerms,
    #[serde(default)]
    pub storage: Storage,
    /// `None` on a site that takes no payment.
    #[serde(default)]
    pub payment: Option<Payment>,
    #[serde(default)]
    pub is_invoiced: bool,
}

/// `€12`, `€1,200.50`
pub fn money(currency: &str, cents: u64) -> String {
    match (text::number(cents / 100), cents % 100) {
        (whole, 0) => format!("{currency}{whole}"),
        (whole, part) => format!("{currency}{whole}.{part:02}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_plan_too_small_names_the_seats_to_free() {
        let plans = Plans::default();
        assert_eq!(plans.named("express").unwrap().check_fits(25), Ok(()));
        assert!(plans.named("express").unwrap().check_fits(28).unwrap_err().message.contains("Free 3 seats"));
        assert_eq!(plans.named("enterprise").unwrap().check_fits(1_000_000), Ok(()));
    }

    #[test]
    fn cents_are_shown_only_when_there_are_some() {
        assert_eq!([money("€", 1_200), money("€", 24_000_005)], ["€12", "€240,000.05"]);
    }
}
