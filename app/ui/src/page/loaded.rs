//! What a loader returned, with its type erased. The loading code is then compiled once instead of for every
//! page, which keeps the wasm small.

use std::{any::Any, convert::Infallible, fmt, str::FromStr, sync::Arc};

use serde::{Serialize, de::DeserializeOwned};
use wardroom_domain::Problem;

use crate::reply::Failure;

pub trait PageData: Clone + Serialize + DeserializeOwned + Send + Sync + 'static {}

impl<T: Clone + Serialize + DeserializeOwned + Send + Sync + 'static> PageData for T {}

#[derive(Clone)]
pub enum Loaded {
    /// The loader's result, and the function that serializes it into the page.
    Value(Arc<dyn Any + Send + Sync>, fn(&dyn Any) -> Option<String>),
    /// The serialized result, as the browser finds it in the page.
    Json(Arc<str>),
}

impl Loaded {
    pub fn new<T: PageData>(outcome: Result<T, Failure>) -> Self {
        Self::Value(Arc::new(outcome), |value| {
            if cfg!(feature = "ssr") {
                serde_json::to_string(value.downcast_ref::<Result<T, Failure>>()?).ok()
            } else {
                None
            }
        })
    }

    pub fn open<T: PageData>(self) -> Result<T, Failure> {
        let outcome = match self {
            Self::Value(value, _) => value.downcast_ref().cloned(),
            // The server only ever has `Value`, so this keeps each page's deserializer out of its binary.
            Self::Json(_) if cfg!(feature = "ssr") => None,
            // Read from bytes, as server functions do, so that both share one compiled deserializer.
            Self::Json(json) => serde_json::from_slice(json.as_bytes()).ok(),
        };
        outcome.unwrap_or_else(|| Err(Problem::unavailable().into()))
    }
}

impl fmt::Display for Loaded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(value, write) => f.write_str(&swap_quotes(write(&**value).unwrap_or_default())),
            Self::Json(json) => f.write_str(&swap_quotes(String::from(&**json))),
        }
    }
}

impl FromStr for Loaded {
    type Err = Infallible;

    fn from_str(json: &str) -> Result<Self, Infallible> {
        Ok(Self::Json(swap_quotes(json.to_owned()).into()))
    }
}

/// Leptos writes the text into a string of JavaScript, where each `"` takes a slow escape and a backtick takes none.
/// Swapping twice gives the text back.
fn swap_quotes(text: String) -> String {
    let mut bytes = text.into_bytes();
    for byte in &mut bytes {
        *byte ^= if matches!(*byte, b'"' | b'`') { b'"' ^ b'`' } else { 0 };
    }
    String::from_utf8(bytes).unwrap_or_default()
}
