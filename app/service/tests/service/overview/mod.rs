mod exchange;
mod inspector;
mod mail;
mod requests;
mod round_trips;
mod smtp;
mod steps;
mod uploads;
