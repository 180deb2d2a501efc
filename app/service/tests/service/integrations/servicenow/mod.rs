mod connecting;
mod reading;
mod repositories;
mod roles;
mod writing;
