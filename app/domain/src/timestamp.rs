//! Moments in time, to the second. They are written in UTC, unless a page gives its reader's offset.

use std::fmt;

use serde::{Deserialize, Serialize};
use time::{OffsetDateTime, format_description::well_known::Rfc3339};

use crate::{Problem, text};

/// Seconds since 1970-01-01T00:00:00Z.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Timestamp(pub i64);

impl Timestamp {
    pub const DAY: i64 = 24 * 60 * 60;

    pub fn plus(self, seconds: i64) -> Self {
        Self(self.0.saturating_add(seconds))
    }

    /// Whether something that ends at `ends`, if ever, still holds at this moment.
    pub fn is_before(self, ends: Option<Self>) -> bool {
        ends.is_none_or(|ends| self < ends)
    }

    pub fn is_same_day(self, other: Self) -> bool {
        self.0.div_euclid(Self::DAY) == other.0.div_euclid(Self::DAY)
    }

    pub fn from_rfc3339(text: &str) -> Option<Self> {
        let seconds = OffsetDateTime::parse(text, &Rfc3339).ok()?.unix_timestamp();
        // An offset can push the moment outside the years that RFC 3339 can write.
        let year = OffsetDateTime::from_unix_timestamp(seconds).ok()?.year();
        (year >= 0).then_some(Self(seconds))
    }

    pub fn to_rfc3339(self) -> String {
        let (hour, minute, second) = self.utc().to_hms();
        format!("{}T{hour:02}:{minute:02}:{second:02}Z", self.iso_date())
    }

    /// Reads an optional date field as an end time: the last second of that day, in the future.
    pub fn from_end_date(field: &str, date: &str, now: Self) -> Result<Option<Self>, Problem> {
        let date = date.trim();
        if date.is_empty() {
            return Ok(None);
        }
        match Self::from_rfc3339(&format!("{date}T23:59:59Z")) {
            Some(ends) if ends > now => Ok(Some(ends)),
            Some(ends) => Err(Problem::invalid(field, format!("{} is in the past.", ends.date()))),
            None => Err(Problem::invalid(
                field,
                format!("{} is not a date. Write it as 2031-03-27.", text::quoted(date)),
            )),
        }
    }

    /// `2031-03-27`, as date fields want it.
    pub fn iso_date(self) -> String {
        let (year, month, day) = self.utc().to_calendar_date();
        format!("{year:04}-{:02}-{day:02}", u8::from(month))
    }

    /// `27 March 2031`
    pub fn date(self) -> String {
        let (year, month, day) = self.utc().to_calendar_date();
        format!("{day} {month} {year}")
    }

    /// `27 March 2031, 14:05`, on a clock that is `offset` seconds ahead of UTC.
    pub fn on_clock(self, offset: i64) -> String {
        let shifted = self.plus(offset);
        let (hour, minute, _) = shifted.utc().to_hms();
        format!("{}, {hour:02}:{minute:02}{}", shifted.date(), if offset == 0 { " UTC" } else { "" })
    }

    /// Whether it stands for a last day, which ends at the same moment for everyone.
    pub fn is_end_of_day(self) -> bool {
        self.0.rem_euclid(Self::DAY) == Self::DAY - 1
    }

    fn utc(self) -> OffsetDateTime {
        OffsetDateTime::from_unix_timestamp(self.0).unwrap_or(OffsetDateTime::UNIX_EPOCH)
    }
}

/// The date, with the time unless it is the end of that day.
impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&if self.is_end_of_day() { self.date() } else { self.on_clock(0) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_end_date_includes_the_whole_day() {
        let noon = Timestamp::from_rfc3339("2031-03-27T12:00:00Z").unwrap();
        let ends = Timestamp::from_end_date("ends", "2031-03-27", noon).unwrap().unwrap();
        assert_eq!(ends.to_rfc3339(), "2031-03-27T23:59:59Z");
        assert_eq!(ends.to_string(), "27 March 2031");
        assert_eq!(noon.to_string(), "27 March 2031, 12:00 UTC");
        assert_eq!(ends.on_clock(19_800), "28 March 2031, 05:29");
    }

    #[test]
    fn a_wrong_end_date_names_its_fault() {
        let now = Timestamp::from_rfc3339("2031-03-27T12:00:00Z").unwrap();
        let fault = |date| Timestamp::from_end_date("ends", date, now).unwrap_err().message;
        assert_eq!(fault("2031-03-26"), "26 March 2031 is in the past.");
        assert!(fault("2031-02-30").contains("is not a date"));
        assert_eq!(Timestamp::from_end_date("ends", " ", now), Ok(None));
    }

    #[test]
    fn a_moment_that_could_not_be_written_again_is_not_read() {
        assert_eq!(Timestamp::from_rfc3339("9999-12-31T23:59:59-05:00"), None);
        assert_eq!(Timestamp::from_rfc3339("0000-01-01T00:00:00+05:00"), None);
    }
}
