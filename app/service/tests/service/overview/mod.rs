mod exchange;
mod inspector;
mod mail;
mod requests;
mod round_trips;
mod steps;
mod uploads;
