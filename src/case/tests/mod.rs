mod curves;
mod defining;
mod depth;
mod dye;
#[cfg(feature = "window")]
mod editing;
mod links;
mod reading;
mod release;
mod sketch;
mod strays;
