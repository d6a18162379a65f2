//! Chooses among the copies of the code that each instruction set has.

/// Runs `$work` with the instructions of `$level`, whose token it knows as `$simd`.
///
/// SSE4.2 has no copy of its own. It would gain little over SSE2, on processors that are rare, and lengthen every build.
macro_rules! dispatch {
    ($level:expr, $simd:ident => $work:expr) => {{
        #[cfg(target_arch = "x86_64")]
        {
            macro_rules! with {
                ($token:expr) => {{
                    let $simd = $token;
                    fearless_simd::Simd::vectorize(
                        $simd,
                        #[inline(always)]
                        || $work,
                    )
                }};
            }
            match $level {
                #[cfg(not(disable_dispatch_avx512))]
                fearless_simd::Level::Avx512(token) => with!(token),
                level => match level.as_avx2() {
                    Some(token) => with!(token),
                    None => with!(level.as_sse2().expect("every x86-64 processor has SSE2")),
                },
            }
        }
        #[cfg(not(target_arch = "x86_64"))]
        fearless_simd::dispatch!($level, $simd => $work)
    }};
}

pub(super) use dispatch;
