mod arrivals;
mod sending;
