//! Sparse operators, factorizations, Krylov methods and multigrid.
//!
//! Every parallel loop splits its work by size, never by the number of threads, and sums in a fixed
//! order. So results are the same to the last bit on any number of threads.

mod dense;
pub(crate) mod dissection;
pub(crate) mod factor;
pub(crate) mod fronts;
pub(crate) mod krylov;
pub(crate) mod multigrid;
pub(crate) mod ordering;
mod panel;
pub(crate) mod small;
pub(crate) mod sparse;

/// Runs a kernel compiled for the widest vector instructions that this processor has.
/// Only what is inlined into the kernel benefits.
macro_rules! vectorized {
    ($kernel:expr) => {
        $crate::linalg::dispatch(
            #[inline(always)]
            || $kernel,
        )
    };
}
pub(crate) use vectorized;

/// The bound makes the closure `FnOnce` from the start; a shim from `Fn` would stop it from being inlined.
#[inline(always)]
pub(crate) fn dispatch<R>(kernel: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(kernel)
}

/// Placed in a loop whose body is already a vector operation. It keeps the compiler from vectorizing
/// across iterations, with gathers and scatters that are several times slower.
#[inline(always)]
pub(crate) fn one_vector_a_step() {
    std::hint::black_box(());
}

#[cfg(test)]
mod tests;
