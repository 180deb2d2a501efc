//! What a loader returned, without its type. So the machinery around it is compiled once instead of for every
//! page, which keeps the wasm small.

use std::{any::Any, convert::Infallible, fmt, str::FromStr, sync::Arc};

use serde::{Serialize, de::DeserializeOwned};
use wardroom_domain::Problem;

use crate::reply::Failure;

pub trait PageData: Clone + Serialize + DeserializeOwned + Send + Sync + 'static {}

impl<T: Clone + Serialize + DeserializeOwned + Send + Sync + 'static> PageData for T {}

#[derive(Clone)]
pub enum Loaded {
    /// With the function that writes it into the page.
    Value(Arc<dyn Any + Send + Sync>, fn(&dyn Any) -> Option<String>),
    /// As the browser finds it there.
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
            // The server only ever has values, and so needs no reader for each page's data.
            Self::Json(_) if cfg!(feature = "ssr") => None,
            // From bytes, as server functions read it, so that one reader serves both.
            Self::Json(json) => serde_json::from_slice(json.as_bytes()).ok(),
        };
        outcome.unwrap_or_else(|| Err(Problem::unavailable().into()))
    }
}

impl fmt::Display for Loaded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value(value, write) => f.write_str(&write(&**value).unwrap_or_default()),
            Self::Json(json) => f.write_str(json),
        }
    }
}

impl FromStr for Loaded {
    type Err = Infallible;

    fn from_str(json: &str) -> Result<Self, Infallible> {
        Ok(Self::Json(json.into()))
    }
}
