//! Time zones, by the names that browsers give them. The database is built in, so that it is the same on every host.

use jiff::{
    civil::{Date, DateTime},
    tz::TimeZone,
};
use wardroom_domain::{Problem, Timestamp, text};

/// How many seconds the zone's clocks are ahead of UTC at that moment. An unknown zone is UTC.
pub fn offset(zone: &str, at: Timestamp) -> i64 {
    let known = TimeZone::get(zone).ok().zip(jiff::Timestamp::from_second(at.0).ok());
    known.map_or(0, |(zone, at)| zone.to_offset(at).seconds().into())
}

pub fn is_known(zone: &str) -> bool {
    TimeZone::get(zone).is_ok()
}

/// The first and the last second of a day in the zone, or else in UTC. `field` is the one that `date` was typed into.
pub(crate) fn day(field: &str, date: &str, zone: Option<&str>) -> Result<(Timestamp, Timestamp), Problem> {
    let unknown = |name| Problem::invalid("zone", format!("{} is not a time zone.", text::quoted(name)));
    let zone = zone.map_or(Ok(TimeZone::UTC), |name| TimeZone::get(name).map_err(|_| unknown(name)))?;
    let no_date = || Problem::invalid(field, format!("{} is not a date.", text::quoted(date)));
    let in_utc = Timestamp::from_rfc3339(&format!("{date}T00:00:00Z")).ok_or_else(no_date)?;
    let date: Date = date.parse().map_err(|_| no_date())?;
    // The last days of the year 9999 are beyond the library's range.
    let start = |date: Option<Date>| {
        Some(Timestamp(date?.to_zoned_datetime(zone.clone()).ok()?.timestamp().as_second()))
    };
    let next = start(date.tomorrow().ok()).unwrap_or(in_utc.plus(Timestamp::DAY));
    Ok((start(Some(date)).unwrap_or(in_utc), next.plus(-1)))
}

/// The moment at which the zone's clocks show this `time`, such as `14:30`, on that day.
pub(crate) fn moment(field: &str, date: &str, time: &str, zone: Option<&str>) -> Result<Timestamp, Problem> {
    day(field, date, zone)?;
    let zone = zone.and_then(|name| TimeZone::get(name).ok()).unwrap_or(TimeZone::UTC);
    let read = format!("{date}T{time}").parse::<DateTime>().and_then(|civil| civil.to_zoned_datetime(zone));
    let no_time = |_| Problem::invalid("time", format!("{} is not a time like 14:30.", text::quoted(time)));
    Ok(Timestamp(read.map_err(no_time)?.timestamp().as_second()))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn span(date: &str, zone: Option<&str>) -> [String; 2] {
        <[Timestamp; 2]>::from(day("from", date, zone).unwrap()).map(Timestamp::to_rfc3339)
    }

    #[test]
    fn a_day_is_as_long_as_the_clocks_make_it() {
        assert_eq!(
            span("2026-03-29", Some("Europe/Berlin")),
            ["2026-03-28T23:00:00Z", "2026-03-29T21:59:59Z"]
        );
        // Its midnight is skipped.
        assert_eq!(
            span("2026-09-06", Some("America/Santiago")),
            ["2026-09-06T04:00:00Z", "2026-09-07T02:59:59Z"]
        );
        assert_eq!(span("9999-12-31", None), ["9999-12-31T00:00:00Z", "9999-12-31T23:59:59Z"]);
    }

    #[test]
    fn the_older_names_that_chromium_gives_are_known() {
        assert_eq!(offset("Asia/Calcutta", Timestamp(1_800_000_000)), 19_800);
        assert_eq!(offset("../../etc/passwd", Timestamp(0)), 0);
    }

    #[test]
    fn a_wrong_date_or_zone_is_named() {
        assert_eq!(day("to", "2026-02-30", None).unwrap_err().message, "“2026-02-30” is not a date.");
        assert_eq!(day("to", "2026-02-03", Some("Mars")).unwrap_err().message, "“Mars” is not a time zone.");
    }
}
