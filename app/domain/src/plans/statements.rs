//! Monthly statements, worked out from the ledger of seat changes.

use serde::{Deserialize, Serialize};
use time::{Date, OffsetDateTime};

use crate::{Timestamp, paging::Page};

/// From `at` until the next entry, the organization had this plan and used this many seats.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct LedgerEntry {
    pub at: Timestamp,
    pub rate: Rate,
    pub reason: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rate {
    pub plan: String,
    pub seats: u64,
    pub seat_price_cents: u64,
    pub currency: String,
}

impl Rate {
    fn monthly_cents(&self) -> u64 {
        self.seats.saturating_mul(self.seat_price_cents)
    }
}

/// A calendar month in UTC.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Month {
    pub start: Timestamp,
}

impl Month {
    pub fn containing(moment: Timestamp) -> Self {
        let days_before = i64::from(date(moment).day() - 1);
        Self { start: Timestamp((moment.0.div_euclid(Timestamp::DAY) - days_before) * Timestamp::DAY) }
    }

    /// Reads `2031-03`.
    pub fn from_key(key: &str) -> Option<Self> {
        Timestamp::from_rfc3339(&format!("{key}-01T00:00:00Z")).map(|start| Self { start })
    }

    pub fn key(self) -> String {
        self.start.iso_date()[..7].to_owned()
    }

    /// `March 2031`
    pub fn name(self) -> String {
        format!("{} {}", date(self.start).month(), date(self.start).year())
    }

    pub fn days(self) -> u64 {
        date(self.start).month().length(date(self.start).year()).into()
    }

    pub fn end(self) -> Timestamp {
        self.start.plus(self.days().cast_signed() * Timestamp::DAY)
    }

    pub fn previous(self) -> Self {
        Self::containing(self.start.plus(-1))
    }
}

fn date(moment: Timestamp) -> Date {
    OffsetDateTime::from_unix_timestamp(moment.0).unwrap_or(OffsetDateTime::UNIX_EPOCH).date()
}

/// A run of days at one rate.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StatementLine {
    pub first_day: Timestamp,
    pub days: u64,
    pub rate: Rate,
    pub cents: u64,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Statement {
    pub month: Month,
    /// The month is not over; the statement runs up to and including today.
    pub is_open: bool,
    pub lines: Vec<StatementLine>,
}

impl Statement {
    /// Each day is charged at its highest rate, as its share of the month. Each line is rounded to the nearest
    /// cent, so a whole month at one rate costs exactly seats times price. `ledger` must be in order of time.
    pub fn new(month: Month, ledger: &[LedgerEntry], now: Timestamp) -> Self {
        let mut lines: Vec<StatementLine> = Vec::new();
        let days = (0..month.days().cast_signed()).map(|day| month.start.plus(day * Timestamp::DAY));
        for day in days.take_while(|&day| day <= now) {
            let opening = ledger.partition_point(|entry| entry.at <= day).saturating_sub(1);
            let closing =
                ledger.partition_point(|entry| entry.at < day.plus(Timestamp::DAY) && entry.at <= now);
            let during = ledger.get(opening..closing).unwrap_or_default().iter().map(|entry| &entry.rate);
            let Some(rate) = during.max_by_key(|rate| rate.monthly_cents()) else { continue };
            match lines.last_mut() {
                Some(line) if line.rate == *rate => line.days += 1,
                _ => lines.push(StatementLine { first_day: day, days: 1, rate: rate.clone(), cents: 0 }),
            }
        }
        for line in &mut lines {
            line.cents = line.rate.monthly_cents().saturating_mul(line.days).saturating_add(month.days() / 2)
                / month.days();
        }
        Self { month, is_open: now < month.end(), lines }
    }

    /// The sum, for each currency if the operator changed it during the month.
    pub fn total(&self) -> String {
        let runs = self.lines.chunk_by(|a, b| a.rate.currency == b.rate.currency);
        let sums = runs.filter_map(|run| {
            Some(super::money(&run.first()?.rate.currency, run.iter().map(|line| line.cents).sum()))
        });
        sums.collect::<Vec<_>>().join(" + ")
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct StatementPage {
    pub statement: Statement,
    /// The month's entries in the ledger.
    pub entries: Page<LedgerEntry>,
    /// Stripe has invoiced the organization in this month or before, so its invoices count and this does not.
    #[serde(default)]
    pub is_invoiced: bool,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(moment: &str) -> Timestamp {
        Timestamp::from_rfc3339(&format!("{moment}:00:00Z")).unwrap()
    }

    fn entry(moment: &str, seats: u64) -> LedgerEntry {
        let rate =
            Rate { plan: "Express".to_owned(), seats, seat_price_cents: 1_200, currency: "€".to_owned() };
        LedgerEntry { at: at(moment), rate, reason: String::new() }
    }

    fn lines(month: &str, ledger: &[LedgerEntry], now: &str) -> Vec<(u64, u64, u64)> {
        let statement = Statement::new(Month::from_key(month).unwrap(), ledger, at(now));
        statement.lines.iter().map(|line| (line.days, line.rate.seats, line.cents)).collect()
    }

    #[test]
    fn a_whole_month_costs_seats_times_price_however_long_it_is() {
        let ledger = [entry("2031-12-15T09", 7)];
        assert_eq!(lines("2032-02", &ledger, "2033-01-01T00"), [(29, 7, 8_400)]);
        assert_eq!(lines("2032-03", &ledger, "2033-01-01T00"), [(31, 7, 8_400)]);
        assert_eq!(lines("2031-11", &ledger, "2033-01-01T00"), []);
    }

    #[test]
    fn a_day_counts_at_its_dearest_moment_and_the_future_not_at_all() {
        let ledger = [
            entry("2031-03-10T09", 1),
            entry("2031-03-12T09", 5),
            entry("2031-03-12T10", 2),
            entry("2031-03-20T23", 9),
        ];
        assert_eq!(lines("2031-03", &ledger, "2031-03-20T12"), [(2, 1, 77), (1, 5, 194), (8, 2, 619)]);
    }

    #[test]
    fn a_change_at_midnight_belongs_to_the_new_day_only() {
        let ledger = [entry("2031-03-01T00", 5), entry("2031-04-01T00", 1)];
        assert_eq!(lines("2031-04", &ledger, "2031-06-01T00"), [(30, 1, 1_200)]);
        assert_eq!(Month::containing(at("2031-01-31T23")).previous().key(), "2030-12");
    }
}
