mod import;
mod managing;
