mod curves;
mod depth;
#[cfg(feature = "window")]
mod editing;
mod links;
mod reading;
mod strays;
