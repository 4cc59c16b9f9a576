//! The numbers that a factor is computed in, and those that it is kept in.

use pulp::Simd;
use std::ops::{AddAssign, SubAssign};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Precision {
    /// Computed in single precision and kept in the upper half of each number, which has under three digits.
    Half,
    Single,
    Double,
}

impl Precision {
    /// Of an entry that is kept.
    pub fn bytes(self) -> f64 {
        match self {
            Self::Half => 2.0,
            Self::Single => 4.0,
            Self::Double => 8.0,
        }
    }

    /// That of its arithmetic.
    pub fn working(self) -> Self {
        match self {
            Self::Half => Self::Single,
            _ => self,
        }
    }

    pub fn finer(self) -> Option<Self> {
        match self {
            Self::Half => Some(Self::Single),
            Self::Single => Some(Self::Double),
            Self::Double => None,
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

/// An entry of a finished factor.
pub(crate) trait Kept: Copy + Default + Send + Sync {
    type Real: Real;
    fn keep(value: Self::Real) -> Self;
    fn real(self) -> Self::Real;
}

macro_rules! kept_whole {
    ($type:ty) => {
        impl Kept for $type {
            type Real = Self;
            #[inline(always)]
            fn keep(value: Self) -> Self {
                value
            }
            #[inline(always)]
            fn real(self) -> Self {
                self
            }
        }
    };
}
kept_whole!(f32);
kept_whole!(f64);

/// The upper half of an `f32`. A plain integer, so that its zeros come from the system untouched.
impl Kept for u16 {
    type Real = f32;
    #[inline(always)]
    fn keep(value: f32) -> Self {
        const ROUNDING: u32 = 1 << 15;
        (value.to_bits().saturating_add(ROUNDING) >> 16) as u16
    }
    #[inline(always)]
    fn real(self) -> f32 {
        f32::from_bits(u32::from(self) << 16)
    }
}
