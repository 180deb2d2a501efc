//! Integrations with other systems: API tokens, payment, the REST API, SCIM, ServiceNow and single sign-on.

pub(crate) mod api_tokens;
pub(crate) mod credentials;
pub(crate) mod payment;
pub(crate) mod rest;
pub(crate) mod scim;
pub(crate) mod servicenow;
pub(crate) mod sso;
