mod audit;
mod audit_search;
mod edits;
