//! How an organization stands with its payment.

use serde::{Deserialize, Serialize};

use crate::Timestamp;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum PaymentTrouble {
    /// A payment has failed, and Stripe is still trying.
    Overdue,
    /// The plan costs something, and no subscription pays for it.
    Lapsed,
}

impl PaymentTrouble {
    pub fn key(self) -> &'static str {
        match self {
            Self::Overdue => "overdue",
            Self::Lapsed => "lapsed",
        }
    }

    pub fn from_key(key: &str) -> Option<Self> {
        [Self::Overdue, Self::Lapsed].into_iter().find(|trouble| trouble.key() == key)
    }

    pub fn warning(self) -> &'static str {
        match self {
            Self::Overdue => {
                "A payment has failed. Everything works for now, but if it stays unpaid, no seat can be added."
            }
            Self::Lapsed => {
                "The plan is not being paid for, so no seat can be added. Every member keeps their access, and all data stays."
            }
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum PaymentState {
    /// The plan is free, or the operator has given it.
    Unbilled,
    /// A Checkout is open, and Stripe has not said that it is complete.
    AtCheckout,
    /// Checkout is complete, and its money has not arrived.
    Awaited,
    Paid,
    Troubled(PaymentTrouble),
    /// The subscription is about to be cancelled.
    Ending,
}

impl PaymentState {
    pub fn label(self) -> &'static str {
        match self {
            Self::Unbilled => "not billed",
            Self::AtCheckout => "at checkout",
            Self::Awaited => "awaited",
            Self::Paid => "paid",
            Self::Troubled(trouble) => trouble.key(),
            Self::Ending => "ending",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Payment {
    pub state: PaymentState,
    /// The name of a plan that was chosen, and has not begun.
    pub chosen: Option<String>,
    /// The seats that Stripe charges for, if there is a subscription.
    pub seats_billed: Option<u64>,
    pub period_ends: Option<Timestamp>,
    /// When it ends, if it has been cancelled in the portal.
    pub ends: Option<Timestamp>,
    /// Stripe knows the organization, so there is a portal for it.
    pub has_portal: bool,
    /// The last exchange with Stripe has failed.
    pub is_behind: bool,
}
