mod reading;
mod folder;

