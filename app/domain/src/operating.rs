//! What the operator of a site sees of its organizations. None of it is their content.

use serde::{Deserialize, Serialize};

use crate::{
    Timestamp,
    organizations::OrganizationRef,
    paging::Page,
    plans::{Month, PaymentState, Storage},
};

/// In characters: the reason for a suspension.
pub const REASON_LIMIT: usize = 500;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Standing {
    Active,
    Suspended { since: Timestamp, reason: String },
    Deleted { erased: Timestamp },
}

impl Standing {
    pub fn label(&self) -> &'static str {
        match self {
            Self::Active => "active",
            Self::Suspended { .. } => "suspended",
            Self::Deleted { .. } => "deleted",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct TenantRow {
    pub organization: OrganizationRef,
    /// Its slug or, once it has given that up, a text that names it alone.
    pub key: String,
    pub standing: Standing,
    pub plan_key: String,
    pub plan: String,
    pub seats: u64,
    pub seat_limit: Option<u64>,
    pub storage: Storage,
    /// Of a member or a token, to within an hour.
    pub last_active: Option<Timestamp>,
    /// Mails that have failed, or are being tried again.
    pub failing_mails: u64,
    pub payment: PaymentState,
    /// Why Stripe is not up to date.
    pub payment_fault: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StatementRow {
    pub organization: OrganizationRef,
    pub plans: Vec<String>,
    /// The most that it had in the month.
    pub seats: u64,
    /// Cents, by currency.
    pub amounts: Vec<(String, u64)>,
    /// Stripe's invoices count, and the amount is an estimate.
    pub is_invoiced: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Statements {
    pub month: Month,
    pub is_open: bool,
    /// Of all pages: cents, by currency.
    pub totals: Vec<(String, u64)>,
    pub rows: Page<StatementRow>,
}
