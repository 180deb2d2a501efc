//! Secrets for links, and the hashes under which they are stored.

use sha2::{Digest, Sha256};

use crate::{Error, Result};

/// 128 random bits: short enough that mail programs keep a link on one line.
pub(crate) fn generate() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes).map_err(|cause| Error::failed(cause.to_string()))?;
    Ok(hex::encode(bytes))
}

pub(crate) fn hash(text: &str) -> String {
    hex::encode(Sha256::digest(text))
}
