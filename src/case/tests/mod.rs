mod curves;
mod depth;
#[cfg(feature = "window")]
mod editing;
mod reading;
mod strays;
