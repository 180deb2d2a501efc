//! State and hooks of the higher floors, which the kernel carries without knowing their types.

use std::{
    any::{Any, TypeId, type_name},
    collections::HashMap,
    pin::Pin,
};

use crate::{Error, Result};

/// At most one value of each type, as in axum's request extensions. `overview::startup` fills it.
#[derive(Default)]
pub(crate) struct Extensions(HashMap<TypeId, Box<dyn Any + Send + Sync>>);

impl Extensions {
    pub fn with<T: Any + Send + Sync>(mut self, value: T) -> Self {
        self.0.insert(TypeId::of::<T>(), Box::new(value));
        self
    }

    pub fn get<T: Any>(&self) -> Result<&T> {
        let found = self.0.get(&TypeId::of::<T>()).and_then(|value| value.downcast_ref());
        found.ok_or_else(|| Error::failed(format!("{} was not set up at startup", type_name::<T>())))
    }
}

/// What a hook returns.
pub(crate) type BoxFuture<'a, T> = Pin<Box<dyn Future<Output = T> + Send + 'a>>;
