mod payment;
mod servicenow;
