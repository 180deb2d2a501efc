mod audit;
mod audit_search;
mod edits;
mod true_record;
