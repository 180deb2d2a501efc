mod approval;
mod commits;
mod staging;
