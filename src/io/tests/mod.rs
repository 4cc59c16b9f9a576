mod report;
mod saved;
mod svg;
mod vtu;
mod wall_table;
