//! The stand-in for Stripe as a program, for the browser tests and for trying payment by hand.
//! It stops when its standard input ends.

use wardroom_testbed::stripe::{KEY, StandIn};

#[tokio::main]
async fn main() {
    let stand_in = StandIn::start().await;
    println!("listening on {}; the key is {KEY}", stand_in.url);
    let _ = tokio::task::spawn_blocking(|| std::io::copy(&mut std::io::stdin(), &mut std::io::sink())).await;
}
