//! Tells a patient's tap of the magnet from a clinician's hold (M8).

const HOLD_MS: u64 = 2_000;
/// A reed switch bounces. Unless the magnet stays away this long, it never left.
const DEBOUNCE_MS: u64 = 50;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Gesture {
    Tap,
    Hold,
}

#[derive(Default)]
pub(super) struct Magnet(Option<Contact>);

struct Contact {
    since_ms: u64,
    left_ms: Option<u64>,
    held: bool,
}

impl Magnet {
    pub fn handle_switch(&mut self, now_ms: u64, present: bool) {
        match (&mut self.0, present) {
            (None, true) => self.0 = Some(Contact { since_ms: now_ms, left_ms: None, held: false }),
            (None, false) => {}
            (Some(contact), true) => contact.left_ms = None,
            (Some(contact), false) => contact.left_ms = contact.left_ms.or(Some(now_ms)),
        }
    }

    pub fn poll(&mut self, now_ms: u64) -> Option<Gesture> {
        let contact = self.0.as_mut()?;
        if !contact.held && contact.left_ms.unwrap_or(now_ms) >= contact.since_ms + HOLD_MS {
            contact.held = true;
            return Some(Gesture::Hold);
        }
        let over = self.0.take_if(|contact| {
            contact.left_ms.is_some_and(|left_ms| now_ms >= left_ms + DEBOUNCE_MS)
        })?;
        (!over.held).then_some(Gesture::Tap)
    }

    pub fn poll_timeout(&self) -> Option<u64> {
        let contact = self.0.as_ref()?;
        match contact.left_ms {
            Some(left_ms) => Some(left_ms + DEBOUNCE_MS),
            None => (!contact.held).then_some(contact.since_ms + HOLD_MS),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The switch starts open and changes at each of `edges_ms`.
    fn gestures(edges_ms: &[u64]) -> Vec<(u64, Gesture)> {
        let mut magnet = Magnet::default();
        let step = |now_ms| {
            if let Some(edge) = edges_ms.iter().position(|&at_ms| at_ms == now_ms) {
                magnet.handle_switch(now_ms, edge % 2 == 0);
            }
            let due = magnet.poll_timeout().is_some_and(|due_ms| due_ms <= now_ms);
            Some((now_ms, due.then(|| magnet.poll(now_ms))??))
        };
        (0..10_000).filter_map(step).collect()
    }

    #[test]
    fn m8_under_two_seconds_is_a_tap_and_two_is_a_hold() {
        assert_eq!(gestures(&[0, 1999]), [(2049, Gesture::Tap)]);
        assert_eq!(gestures(&[0, 2000]), [(2050, Gesture::Hold)]);
        assert_eq!(gestures(&[0, 9000]), [(2000, Gesture::Hold)]);
    }

    #[test]
    fn m8_a_bouncing_switch_makes_up_no_request() {
        assert_eq!(gestures(&[0, 2, 4, 7, 9, 3000, 3002, 3005]), [(2000, Gesture::Hold)]);
    }
}
