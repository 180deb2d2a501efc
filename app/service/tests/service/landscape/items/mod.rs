mod dependency_uploads;
mod editing;
mod inventories;
mod uploads;
