mod bulk;
mod import;
mod managing;
