//! Secrets that must be read back are encrypted with a key that is kept outside the database.

use std::{fmt, str::FromStr};

use chacha20poly1305::{
    XChaCha20Poly1305, XNonce,
    aead::{Aead, KeyInit, Payload},
};
use uuid::Uuid;

use crate::{Error, Result, storage::crypto};

const NONCE_BYTES: usize = 24;

/// Written as 64 hexadecimal digits.
#[derive(Clone)]
pub struct SecretKey([u8; 32]);

impl SecretKey {
    pub fn generate() -> Result<Self> {
        crypto::random_bytes().map(Self)
    }

    pub fn to_hex(&self) -> String {
        hex::encode(self.0)
    }

    /// Encrypts a secret. It decrypts only for the same `owner`, so it cannot be copied to another row.
    pub(crate) fn seal(&self, owner: Uuid, secret: &[u8]) -> Result<String> {
        let nonce = crypto::random_bytes::<NONCE_BYTES>()?;
        let sealed =
            self.cipher().encrypt(&XNonce::from(nonce), Payload { msg: secret, aad: owner.as_bytes() });
        Ok(hex::encode(nonce)
            + &hex::encode(sealed.map_err(|_| Error::failed("a secret could not be encrypted"))?))
    }

    pub(crate) fn open(&self, owner: Uuid, sealed: &str) -> Result<Vec<u8>> {
        let opened = hex::decode(sealed).ok().and_then(|bytes| {
            let (nonce, msg) = bytes.split_first_chunk::<NONCE_BYTES>()?;
            self.cipher().decrypt(&XNonce::from(*nonce), Payload { msg, aad: owner.as_bytes() }).ok()
        });
        opened.ok_or_else(|| Error::failed("a stored secret was encrypted with another key"))
    }

    fn cipher(&self) -> XChaCha20Poly1305 {
        XChaCha20Poly1305::new(&self.0.into())
    }
}

impl FromStr for SecretKey {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let mut key = [0; 32];
        hex::decode_to_slice(text.trim(), &mut key)
            .map_err(|_| "a key is 64 hexadecimal digits, as from `openssl rand -hex 32`")?;
        Ok(Self(key))
    }
}

impl fmt::Debug for SecretKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("SecretKey")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_secret_opens_only_with_its_key_and_for_its_owner() {
        let (key, owner) = (SecretKey::generate().unwrap(), Uuid::from_u128(1));
        let sealed = key.seal(owner, b"secret").unwrap();
        assert_ne!(sealed, key.seal(owner, b"secret").unwrap());
        assert_eq!(key.to_hex().parse::<SecretKey>().unwrap().open(owner, &sealed).unwrap(), b"secret");
        assert!(key.open(Uuid::from_u128(2), &sealed).is_err());
        assert!(SecretKey::generate().unwrap().open(owner, &sealed).is_err());
    }
}
