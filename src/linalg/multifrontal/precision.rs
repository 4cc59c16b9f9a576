//! The numbers that a factor is computed in.

use pulp::Simd;
use std::ops::{AddAssign, SubAssign};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Precision {
    Single,
    Double,
}

impl Precision {
    /// The size of one entry.
    pub fn bytes(self) -> f64 {
        match self {
            Self::Single => 4.0,
            Self::Double => 8.0,
        }
    }
}

/// A number to compute with.
pub(crate) trait Real:
    faer::traits::RealField + Copy + Default + AddAssign + SubAssign + 'static
{
    /// Beside a 1 this counts for nothing, while its square is still a normal number.
    const NEGLIGIBLE: f64;
    fn narrow(value: f64) -> Self;
    fn widen(self) -> f64;
    /// a b + c in each lane.
    fn mul_add<S: Simd>(simd: S, a: [Self; 8], b: [Self; 8], c: [Self; 8]) -> [Self; 8];
}

macro_rules! real {
    ($type:ty, $negligible:expr, $vectors:ident, $vectors_mut:ident, $mul_add:ident) => {
        impl Real for $type {
            const NEGLIGIBLE: f64 = $negligible;
            #[inline(always)]
            fn narrow(value: f64) -> Self {
                value as $type
            }
            #[inline(always)]
            fn widen(self) -> f64 {
                self.into()
            }
            #[inline(always)]
            fn mul_add<S: Simd>(
                simd: S,
                a: [Self; 8],
                b: [Self; 8],
                mut c: [Self; 8],
            ) -> [Self; 8] {
                let (a, a_rest) = S::$vectors(&a);
                let (b, b_rest) = S::$vectors(&b);
                let (sums, rest) = S::$vectors_mut(&mut c);
                for i in 0..sums.len() {
                    sums[i] = simd.$mul_add(a[i], b[i], sums[i]);
                }
                for i in 0..rest.len() {
                    rest[i] += a_rest[i] * b_rest[i];
                }
                c
            }
        }
    };
}
real!(f32, 1e-14, as_simd_f32s, as_mut_simd_f32s, mul_add_e_f32s);
real!(f64, 1e-100, as_simd_f64s, as_mut_simd_f64s, mul_add_e_f64s);

/// The numbers in one vector of a solve.
pub(super) const LANES: usize = 8;
