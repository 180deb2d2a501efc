mod exchange;
mod inspector;
mod requests;
mod round_trips;
mod uploads;
