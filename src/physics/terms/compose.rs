//! The macros behind the lists in `mod.rs`. They join the terms at compile time, so a term that a scene lacks costs nothing.

/// The terms' files.
macro_rules! files {
    ($($file:ident),* $(,)?) => {
        /// Their WGSL twins.
        pub const WGSL: &str = concat!(
            include_str!("../../../shaders/physics/terms/pairs.wgsl"),
            include_str!("../../../shaders/physics/terms/response.wgsl"),
            $(include_str!(concat!("../../../shaders/physics/terms/", stringify!($file), ".wgsl"))),*
        );

        pub fn parameters() -> Literals {
            [$($file::parameters()),*].into_iter().flatten().collect()
        }
    };
}

/// What an experiment can turn off alone, each with its name in `numerics.without`.
macro_rules! switches {
    ($($term:ident $name:literal,)*) => {
        /// Shaders have a constant `WITH_<NAME>` for each.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Term {
            $($term,)*
        }

        impl Term {
            pub const ALL: &[Self] = &[$(Self::$term),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }

            /// Its bit in `Options::without`.
            #[inline(always)]
            pub fn bit(self) -> u32 {
                1 << self as u32
            }

            /// Whether it has not been turned off.
            #[inline(always)]
            pub fn acts(self, constants: &Constants) -> bool {
                constants.options.without & self.bit() == 0
            }
        }
    };
}

/// The first sweep's sums over neighbours, and the steps that make a particle's response of them.
macro_rules! first_sweep {
    (
        sums { $($sum:ident: $module:ident::$kind:ident,)* }
        steps($modes:ident) { $($file:ident::$step:ident($($argument:ident),*) $(as $term:ident)?;)* }
    ) => {
        #[derive(Clone, Copy)]
        pub struct Sums<R, const D: usize> {
            $(pub $sum: $module::$kind<R, D>,)*
        }

        /// Each sum's name and type, and whether it takes fluid neighbours and walls.
        pub const SUMS: &[(&str, &str, [bool; 2])] = &[$((
            stringify!($sum),
            stringify!($kind),
            [!matches!(<$module::$kind<f64, 2>>::FLUID, Loop::Never), <$module::$kind<f64, 2>>::WALLS],
        )),*];

        /// Each step's function in WGSL, its arguments, and the term that turns it off.
        pub const STEPS: &[(&str, &[&str], &[Term])] =
            &[$((concat!(stringify!($file), "_", stringify!($step)), &[$(stringify!($argument)),*], &[$(Term::$term)?])),*];

        impl<R: Real, const D: usize> Sums<R, D> {
            #[inline(always)]
            pub fn new(like: R) -> Self {
                Self { $($sum: Sum::new(like),)* }
            }

            /// Adds a fluid neighbour to the sums of one loop.
            #[inline(always)]
            pub fn add_fluid(&mut self, which: Loop, pair: &FluidPair<R, D>) {
                $(if <$module::$kind<R, D>>::is_in(which, pair.constants) {
                    self.$sum.add_fluid(pair);
                })*
            }

            /// Copies the sums that one loop adds to, and no others, so that the rest need no registers.
            #[inline(always)]
            pub fn copy_from(&mut self, which: Loop, constants: &Constants, other: &Self) {
                $(if <$module::$kind<R, D>>::is_in(which, constants) {
                    self.$sum = other.$sum;
                })*
            }

            #[inline(always)]
            pub fn add_wall(&mut self, pair: &WallPair<R, D>) {
                $(if <$module::$kind<R, D>>::WALLS && <$module::$kind<R, D>>::is_on(pair.constants) {
                    self.$sum.add_wall(pair);
                })*
            }

            /// Takes each step in turn, and shows the response to `observer` after it.
            #[inline(always)]
            pub fn respond(
                &self,
                response: &mut Response<R, D>,
                $modes: &mut impl PolymerStates<R>,
                observer: &mut impl Observer<R, D>,
            ) {
                let Self { $($sum),* } = self;
                $(if true $(&& Term::$term.acts(response.constants))? {
                    $file::$step(response, $($argument),*);
                    observer.note(None$(.or(Some(Term::$term)))?, response);
                })*
            }
        }
    };
}

pub(super) use {files, first_sweep, switches};
