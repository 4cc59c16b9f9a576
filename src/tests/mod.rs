mod digits;
mod licences;
