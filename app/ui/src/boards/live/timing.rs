//! Waiting, in the browser.

use std::{future::poll_fn, pin::pin, task::Poll};

use wasm_bindgen_futures::JsFuture;
use web_sys::js_sys::Promise;

use crate::prelude::*;

pub async fn pause(milliseconds: i32) {
    let timer = Promise::new(&mut |resolve, _| {
        let _ = window().set_timeout_with_callback_and_timeout_and_arguments_0(&resolve, milliseconds);
    });
    let _ = JsFuture::from(timer).await;
}

/// Waits longer with each failure in a row, up to five seconds.
pub async fn back_off(failures: u32) {
    pause(300 << failures.min(4)).await;
}

/// `None` if `interruption` comes first.
pub async fn unless<T>(interruption: impl Future<Output = ()>, work: impl Future<Output = T>) -> Option<T> {
    let (mut interruption, mut work) = (pin!(interruption), pin!(work));
    poll_fn(|context| match work.as_mut().poll(context) {
        Poll::Ready(outcome) => Poll::Ready(Some(outcome)),
        Poll::Pending => interruption.as_mut().poll(context).map(|()| None),
    })
    .await
}
