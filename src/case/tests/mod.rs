mod curves;
#[cfg(feature = "window")]
mod editing;
mod reading;
mod strays;
