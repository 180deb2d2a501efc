mod connecting;
mod reading;
mod repositories;
mod writing;
