//! The ServiceNow stand-in as a program, for the browser tests and for trying the connector by hand.
//! It stops when its standard input ends. The user `intern` may not write a server, or any description.

use wardroom_testbed::servicenow::{Acl, SECRET, StandIn};

#[tokio::main]
async fn main() {
    let stand_in = StandIn::start().await;
    let acl = Acl {
        read_only: ["cmdb_ci_server".to_owned()].into(),
        unwritable: ["short_description".to_owned()].into(),
        ..Acl::default()
    };
    stand_in.instance().acls.insert("intern".to_owned(), acl);
    println!(
        "listening on {}; every password, and the secret of the client wardroom, is: {SECRET}",
        stand_in.url
    );
    let _ = tokio::task::spawn_blocking(|| std::io::copy(&mut std::io::stdin(), &mut std::io::sink())).await;
}
