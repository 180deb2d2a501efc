//! Secrets for links, and the hashes under which they are stored.

use sha2::{Digest, Sha256};

use crate::{Error, Result};

pub(crate) fn random_bytes<const BYTES: usize>() -> Result<[u8; BYTES]> {
    let mut bytes = [0; BYTES];
    getrandom::fill(&mut bytes).map_err(|cause| Error::failed(cause.to_string()))?;
    Ok(bytes)
}

/// 128 random bits: short enough that mail programs keep a link on one line.
pub(crate) fn random_token() -> Result<String> {
    random_bytes::<16>().map(hex::encode)
}

pub(crate) fn sha256_hex(text: impl AsRef<[u8]>) -> String {
    hex::encode(Sha256::digest(text))
}
