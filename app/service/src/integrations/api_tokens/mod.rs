//! API tokens. A token that a member made acts as that member, with the rights that they have at each request; one
//! that the operator made acts as an admin. In both cases the token's scope limits what it can do.

mod calling;
mod managing;

pub use calling::authenticate;
pub(crate) use calling::{Rates, TokenReads};
pub use managing::{NewToken, create, create_as_operator, page, revoke, revoke_own};

/// Lets secret scanners, and people, tell what a token is.
const PREFIX: &str = "wr_";
