//! Password hashing with argon2id, off the async threads and only a few hashes at a time.

use std::{num::NonZero, sync::Arc, time::Duration};

use argon2::{
    Argon2,
    password_hash::{PasswordHasher, PasswordVerifier, phc::PasswordHash},
};
use tokio::sync::Semaphore;
use unicode_normalization::UnicodeNormalization;
use wardroom_domain::{
    Problem, ProblemKind,
    accounts::{PASSWORD_LIMIT, check_password},
};
use zxcvbn::Score;

use crate::{Error, Result};

const LONGEST_WAIT: Duration = Duration::from_secs(10);

pub(crate) struct Hasher {
    slots: Arc<Semaphore>,
}

impl Hasher {
    /// Runs one hash for every two cores and at most four, at 19 MiB each, so that a flood of sign-ins leaves
    /// capacity for serving pages.
    pub fn new() -> Self {
        let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
        Self { slots: Arc::new(Semaphore::new((cores / 2).clamp(1, 4))) }
    }

    /// Checks a new password's length and strength, then hashes it in NFC. `known` is what a guesser would know about its
    /// owner.
    pub async fn hash_new(&self, password: &str, known: &[&str]) -> Result<String> {
        let password = &password.nfc().collect::<String>();
        check_password("password", password)?;
        let joined: Vec<String> = known.iter().map(|text| text.replace(' ', "")).collect();
        let words = known
            .iter()
            .flat_map(|text| text.split(|c: char| !c.is_alphanumeric()))
            .chain(joined.iter().map(String::as_str));
        let (typed, words): (String, Vec<String>) =
            (password.to_owned(), words.chain(["wardroom"]).map(str::to_lowercase).collect());
        let strength = self
            .run(move || zxcvbn::zxcvbn(&typed, &words.iter().map(String::as_str).collect::<Vec<_>>()))
            .await?;
        if strength.score() < Score::Three {
            let warning = strength
                .feedback()
                .and_then(|feedback| feedback.warning())
                .map(|warning| format!(" {warning}"));
            let message = format!(
                "This password is too easy to guess.{} Try a few unrelated words.",
                warning.unwrap_or_default()
            );
            return Err(Problem::invalid("password", message).into());
        }
        self.hash(password).await
    }

    async fn hash(&self, password: &str) -> Result<String> {
        let password = password.to_owned();
        let hash = self.run(move || Argon2::default().hash_password(password.as_bytes())).await?;
        Ok(hash.map_err(|cause| Error::failed(cause.to_string()))?.to_string())
    }

    /// Without a stored hash it does the same work and returns `false`, so that the time taken does not tell whether
    /// an account exists.
    pub async fn verify(&self, password: &str, stored: Option<&str>) -> Result<bool> {
        // Earlier releases hashed a password as it was typed, which on most keyboards is one of the two normal forms.
        let mut forms = vec![password.nfc().collect::<String>()];
        for form in [password.to_owned(), password.nfd().collect()] {
            forms.extend((!forms.contains(&form)).then_some(form));
        }
        for form in forms.iter().filter(|form| form.chars().count() <= PASSWORD_LIMIT) {
            if self.verify_exactly(form, stored).await? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    async fn verify_exactly(&self, password: &str, stored: Option<&str>) -> Result<bool> {
        let Some(stored) = stored else { return self.hash(password).await.map(|_| false) };
        let stored = PasswordHash::new(stored).map_err(|cause| Error::failed(cause.to_string()))?;
        let password = password.to_owned();
        self.run(move || Argon2::default().verify_password(password.as_bytes(), &stored).is_ok()).await
    }

    async fn run<T: Send + 'static>(&self, work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
        let busy = |_| {
            Problem::new(ProblemKind::Unavailable, "Too many people are signing in. Try again in a moment.")
        };
        let slot =
            tokio::time::timeout(LONGEST_WAIT, self.slots.clone().acquire_owned()).await.map_err(busy)?;
        let slot = slot.map_err(Error::failed)?;
        // The permit moves into the task, because the task keeps running even if the request is cancelled.
        let task = tokio::task::spawn_blocking(move || (work(), slot).0);
        task.await.map_err(Error::failed)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

    use super::*;

    #[tokio::test]
    async fn a_password_matches_only_its_own_argon2id_hash() {
        let hasher = Hasher::new();
        let hash = hasher.hash("correct horse").await.unwrap();
        assert!(hash.starts_with("$argon2id$v=19$m=19456,t=2,p=1$"), "{hash}");
        assert!(hasher.verify("correct horse", Some(&hash)).await.unwrap());
        assert!(!hasher.verify("correct horse ", Some(&hash)).await.unwrap());
        assert!(!hasher.verify("correct horse", None).await.unwrap());
    }

    #[tokio::test]
    async fn a_password_matches_however_its_accents_are_composed_also_under_an_earlier_hash() {
        let (hasher, composed, decomposed) = (
            Hasher::new(),
            "caf\u{e9} tracteur \u{e0} v\u{e9}lo",
            "cafe\u{301} tracteur a\u{300} ve\u{301}lo",
        );
        let mixed = "caf\u{e9} tracteur a\u{300} v\u{e9}lo";
        for hash in [hasher.hash_new(mixed, &[]).await.unwrap(), hasher.hash(decomposed).await.unwrap()] {
            for typed in [composed, decomposed, mixed] {
                assert!(hasher.verify(typed, Some(&hash)).await.unwrap(), "{typed:?}");
            }
            assert!(!hasher.verify("cafe tracteur a velo", Some(&hash)).await.unwrap());
        }
        assert!(hasher.verify(mixed, Some(&hasher.hash(mixed).await.unwrap())).await.unwrap());
    }

    #[tokio::test]
    async fn no_more_run_at_once_than_there_are_slots() {
        static RUNNING: AtomicUsize = AtomicUsize::new(0);
        let hasher = Hasher { slots: Arc::new(Semaphore::new(1)) };
        let work = || {
            let others = RUNNING.fetch_add(1, SeqCst);
            std::thread::sleep(Duration::from_millis(20));
            RUNNING.fetch_sub(1, SeqCst);
            others
        };
        let (a, b, c) = tokio::join!(hasher.run(work), hasher.run(work), hasher.run(work));
        assert_eq!([a.unwrap(), b.unwrap(), c.unwrap()], [0; 3]);
    }
}
