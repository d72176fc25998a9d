//! What an archive's status says about trying again.

use jiff::{SignedDuration, Timestamp, civil::DateTime, tz::Offset};

/// The wait where a busy archive names none, and the longest that one may ask for.
const USUAL_WAIT: SignedDuration = SignedDuration::from_secs(60);
const LONGEST_WAIT: SignedDuration = SignedDuration::from_hours(1);

/// An answer that is no success.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// The password or the token is wrong, or has expired.
    Denied,
    /// It wants no request before this time.
    Busy(Timestamp),
    /// It will answer the same file in the same way, however often that is sent.
    Rejected(u16),
    /// Any other status, which may pass.
    Failed(u16),
}

impl Refusal {
    /// `None` for a success. `retry_after` is the value of that header.
    pub fn of(status: u16, retry_after: Option<&str>, now: Timestamp) -> Option<Self> {
        let asked = retry_after.and_then(|value| wait(value.trim(), now));
        let after = |wait: SignedDuration| {
            now.checked_add(wait.clamp(SignedDuration::ZERO, LONGEST_WAIT)).unwrap_or(now)
        };
        Some(match (status, asked) {
            (200..=299, _) => return None,
            (401 | 403, _) => Self::Denied,
            (429, _) | (413 | 503, Some(_)) => Self::Busy(after(asked.unwrap_or(USUAL_WAIT))),
            (409 | 413 | 415, _) => Self::Rejected(status),
            _ => Self::Failed(status),
        })
    }
}

/// The header has a number of seconds, or a date.
fn wait(value: &str, now: Timestamp) -> Option<SignedDuration> {
    value.parse().ok().map(SignedDuration::from_secs).or_else(|| {
        let at = DateTime::strptime("%d %b %Y %H:%M:%S GMT", value.split_once(", ")?.1).ok()?;
        Some(Offset::UTC.to_timestamp(at).ok()?.duration_since(now))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_conflict_is_final_and_a_busy_archive_says_how_long_to_wait() {
        let now: Timestamp = "2026-03-14T09:00:00Z".parse().unwrap();
        let busy = |seconds| Some(Refusal::Busy(now + SignedDuration::from_secs(seconds)));
        for (status, retry_after, expected) in [
            (202, None, None),
            (401, None, Some(Refusal::Denied)),
            (409, None, Some(Refusal::Rejected(409))),
            (503, None, Some(Refusal::Failed(503))),
            (503, Some("120"), busy(120)),
            (429, Some("Sat, 14 Mar 2026 09:05:00 GMT"), busy(300)),
            (429, Some("soon"), busy(60)),
            (429, Some("9223372036854775807"), busy(3600)),
        ] {
            assert_eq!(Refusal::of(status, retry_after, now), expected, "{status} {retry_after:?}");
        }
    }
}
