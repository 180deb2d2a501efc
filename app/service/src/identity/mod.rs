//! Who someone is: accounts, passwords, second factors, sign-ins.

pub(crate) mod accounts;
pub(crate) mod destination;
pub(crate) mod entering;
pub(crate) mod mail_budget;
pub(crate) mod throttle;
pub(crate) mod visits;
