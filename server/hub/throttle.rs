//! What is counted for each address and each account, to slow down floods and guessing.

use mudlark_world::Id;
use std::collections::HashMap;
use std::net::{IpAddr, Ipv6Addr};
use std::time::{Duration, Instant};

/// Anyone may mistype this often without being slowed.
const FREE_FAILURES: u32 = 2;
const FIRST_DELAY: Duration = Duration::from_millis(250);
const FAILURES_LAST: Duration = Duration::from_secs(15 * 60);
const HOUR: Duration = Duration::from_secs(3600);
const MOST_ADDRESSES: usize = 200_000;
const BETWEEN_WARNINGS: Duration = Duration::from_secs(10);

/// Peers choose the keys, so these maps use the standard, keyed hash.
#[derive(Default)]
pub struct Throttle {
    addresses: HashMap<IpAddr, Address>,
    accounts: HashMap<Id, Failures>,
    last_warning: Option<Instant>,
}

#[derive(Default)]
struct Address {
    connections: usize,
    creations: Vec<Instant>,
    failures: Failures,
}

/// For an account an attempt counts as failed from its start, so that many at once are slowed like many in a row. For
/// an address it counts only once it has failed, since a crowd may log in from one.
#[derive(Default)]
struct Failures {
    count: u32,
    last_counted: Option<Instant>,
    /// The start of the latest attempt.
    last: Option<Instant>,
}

impl Failures {
    fn delay(&self, longest: Duration) -> Duration {
        self.count
            .checked_sub(FREE_FAILURES + 1)
            .map_or(Duration::ZERO, |beyond| (FIRST_DELAY * (1 << beyond.min(10))).min(longest))
    }

    fn add(&mut self) {
        (self.count, self.last_counted) = (self.count.saturating_add(1), Some(Instant::now()));
    }

    fn are_recent(&self, now: Instant) -> bool {
        self.last_counted.is_some_and(|last| now - last < FAILURES_LAST)
    }
}

/// One subscriber has a whole IPv6 /64.
fn subscriber(address: IpAddr) -> IpAddr {
    match address {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() & !u128::from(u64::MAX)).into(),
        v4 => v4,
    }
}

impl Throttle {
    pub fn connections(&self, address: IpAddr) -> usize {
        self.addresses.get(&subscriber(address)).map_or(0, |found| found.connections)
    }

    pub fn connected(&mut self, address: IpAddr) {
        self.address(address).connections += 1;
    }

    pub fn disconnected(&mut self, address: IpAddr) {
        let found = self.address(address);
        found.connections = found.connections.saturating_sub(1);
    }

    /// In the last hour.
    pub fn creations(&self, address: IpAddr) -> usize {
        self.addresses.get(&subscriber(address)).map_or(0, |found| found.creations.len())
    }

    pub fn created(&mut self, address: IpAddr) {
        self.address(address).creations.push(Instant::now());
    }

    /// Starts an attempt at a password that was given at `asked`, or says how much longer it must wait.
    ///
    /// An address that has failed takes turns with its own other attempts, and with all others on the same account.
    /// One that has not only sits out the account's delay once, so no stranger can keep the owner out.
    pub fn start_attempt(
        &mut self,
        address: IpAddr,
        account: Id,
        asked: Instant,
        longest: Duration,
    ) -> Result<(), Duration> {
        let (own, theirs) = (
            &mut self.addresses.entry(subscriber(address)).or_default().failures,
            self.accounts.entry(account).or_default(),
        );
        let account_from = if own.count > FREE_FAILURES { theirs.last.unwrap_or(asked) } else { asked };
        let ready = (own.last.unwrap_or(asked) + own.delay(longest)).max(account_from + theirs.delay(longest));
        let now = Instant::now();
        if now < ready {
            return Err(ready - now);
        }
        (own.last, theirs.last) = (Some(now), Some(now));
        theirs.add();
        Ok(())
    }

    pub fn attempt_failed(&mut self, address: IpAddr) {
        self.address(address).failures.add();
    }

    /// The address keeps its record, or a guesser could wipe it with an account of its own.
    pub fn attempt_succeeded(&mut self, account: Id) {
        self.accounts.remove(&account);
    }

    /// Logs a refusal, unless one was logged a moment ago.
    pub fn warn(&mut self, message: impl FnOnce() -> String) {
        if self.last_warning.is_none_or(|last| last.elapsed() > BETWEEN_WARNINGS) {
            self.last_warning = Some(Instant::now());
            tracing::warn!("{}", message());
        }
    }

    pub fn forget_old(&mut self) {
        let (now, is_crowded) = (Instant::now(), self.addresses.len() > MOST_ADDRESSES);
        self.accounts.retain(|_, failures| failures.are_recent(now));
        self.addresses.retain(|_, found| {
            found.creations.retain(|&when| now - when < HOUR);
            if !found.failures.are_recent(now) {
                found.failures = Failures::default();
            }
            found.connections > 0 || (!is_crowded && (!found.creations.is_empty() || found.failures.count > 0))
        });
    }

    fn address(&mut self, address: IpAddr) -> &mut Address {
        self.addresses.entry(subscriber(address)).or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LONGEST: Duration = Duration::from_secs(600);

    fn fail(throttle: &mut Throttle, address: &str, account: i64, times: u32) {
        for _ in 0..times {
            throttle.start_attempt(address.parse().unwrap(), Id(account), Instant::now(), Duration::ZERO).unwrap();
            throttle.attempt_failed(address.parse().unwrap());
        }
    }

    fn wait(throttle: &mut Throttle, address: &str, account: i64, asked: Instant) -> Duration {
        throttle.start_attempt(address.parse().unwrap(), Id(account), asked, LONGEST).err().unwrap_or_default()
    }

    #[test]
    fn a_guessing_address_is_slowed_on_every_account_and_across_its_network() {
        let mut throttle = Throttle::default();
        fail(&mut throttle, "2001:db8::1", 1, 20);
        assert!(wait(&mut throttle, "2001:db8::2", 2, Instant::now()) > Duration::from_secs(100));
        assert_eq!(wait(&mut throttle, "2001:db9::1", 2, Instant::now()), Duration::ZERO);
    }

    #[test]
    fn further_guesses_do_not_put_off_an_owner_who_is_waiting() {
        let mut throttle = Throttle::default();
        fail(&mut throttle, "192.0.2.1", 1, 20);
        let asked = Instant::now();
        let first = wait(&mut throttle, "192.0.2.9", 1, asked);
        fail(&mut throttle, "192.0.2.1", 1, 20);
        assert!(first > Duration::ZERO && wait(&mut throttle, "192.0.2.9", 1, asked) <= first);
    }

    #[test]
    fn a_crowd_from_one_address_is_not_slowed_but_many_tries_at_one_account_are() {
        let mut throttle = Throttle::default();
        assert!((0..100).all(|account| wait(&mut throttle, "192.0.2.1", account, Instant::now()).is_zero()));
        assert!((0..100).any(|_| !wait(&mut throttle, "192.0.2.1", 1, Instant::now()).is_zero()));
    }

    #[test]
    fn logging_in_to_another_account_does_not_clear_the_record() {
        let mut throttle = Throttle::default();
        fail(&mut throttle, "192.0.2.1", 1, 20);
        throttle.attempt_succeeded(Id(2));
        assert!(wait(&mut throttle, "192.0.2.1", 3, Instant::now()) > Duration::from_secs(100));
    }
}
