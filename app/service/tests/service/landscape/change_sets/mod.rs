mod approval;
mod commits;
