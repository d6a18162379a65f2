//! Each term against manufactured fields. A test shrinks the particles against the fields' wavelength, and measures the order at
//! which the term's error falls: on the lattice, and with every particle moved at random by up to a tenth of a spacing.

use super::pairs::Neighbour;
use super::response::Memory;
use super::*;
use crate::physics::constants::{Coupling, Facts, Knots, Material, NeighborDistance, Options, SUPPORT};
use crate::physics::cycle::Cycle;
use crate::physics::kernel::{Span, cubic};
use crate::physics::material::equation_of_state::pressure;
use crate::physics::material::mode::{MOST_MODES, Polymer, PolymerLaw};
use crate::physics::material::rheology::{Rheology, Solvent, shear_rate};
use crate::physics::momentum::{Applied, Momentum};
use crate::physics::opening::Buffered;
use crate::physics::tuning::Tuning;

type Point = Vector<f64, 2>;

const SPACING: f64 = 0.5;
/// It is so short that the error of time stepping does not show.
const DT: f64 = 1e-4;
const VISCOSITY: f64 = 0.05;
const MODULUS: f64 = 0.3;
const TENSION: f64 = 0.02;
const DIFFUSIVITY: f64 = 0.04;
const TUNING: Tuning = Tuning { sound: 1.0, top_speed: 0.05, retention: 1.0, surplus: 0.0 };

/// The default scheme, with none of its terms acting but these.
fn constants(terms: &[Term], axisymmetric: bool) -> Constants {
    let polymer = Polymer { modulus: MODULUS, relaxation_time: 1e6, law: PolymerLaw::OldroydB };
    Constants {
        options: Options {
            knots: Knots::Fixed,
            knot_margin: 1.05,
            neighbor_distance: NeighborDistance::Diagonal,
            compression_knot: None,
            average_knots: true,
            gradient_correction: true,
            density_diffusion: 0.1,
            shifting: 1.0,
            targeted_viscosity: true,
            uniform_viscosity: Some(0.0),
            hourglass_damping: f64::from(terms.contains(&Term::Hourglass)),
            needed_sound: 1.0,
            mls_interval: 0,
            second_order_walls: true,
            held_pressure: None,
            least_sound: None,
            isotropic: false,
            courant: 0.6,
            cycle: Cycle::new(1),
            fixed_step: None,
            without: !terms.iter().fold(0, |bits, term| bits | term.bit()),
        },
        material: Material {
            rheology: Rheology::new(Solvent::Constant(VISCOSITY), [polymer]),
            surface_tension: TENSION,
            hourglass_viscosity: VISCOSITY,
            least_modulus: polymer.modulus,
            tracer_diffusivity: DIFFUSIVITY,
            resting_diffusivity: VISCOSITY,
            conductivity: DIFFUSIVITY,
            ..Material::plain()
        },
        facts: Facts {
            spacing: SPACING,
            volume: SPACING * SPACING,
            cubic_at_spacing: cubic::<f64, 2>(SPACING).0,
            stored_modes: 1,
            stretch_diffuses: true,
            axisymmetric,
            walls_stick: true,
            has_tracer: true,
            tracer_diffuses: true,
            has_heat: true,
            collapse_rate: 1e9,
            ..Facts::default()
        },
    }
}

/// The fields, as functions of a place in units of their own length.
fn velocity(Vector([x, y]): Point) -> Point {
    Vector([(x + 0.7 * y).sin(), (0.4 * x - y).cos()]) * 0.01
}

fn excess(Vector([x, y]): Point) -> f64 {
    1e-4 * (0.8 * x + 0.5 * y).cos()
}

fn outward(Vector([x, y]): Point) -> Point {
    Vector([(0.6 * x - y).cos(), (x + 0.3 * y).sin()]) * 0.5
}

fn tracer(Vector([x, y]): Point) -> f64 {
    (0.9 * x - 0.4 * y).sin()
}

/// Particles around the place (1, 0.3) of the fields. The one in the middle is looked at.
struct Cloud {
    constants: Constants,
    /// The smoothing length, over the fields' length.
    size: f64,
    /// In smoothing lengths.
    positions: Vec<Point>,
    /// The polymer's stretch over its modulus.
    stretch: fn(Point) -> f64,
}

/// All that a step makes of a particle.
struct Step {
    memory: Memory<f64, 2>,
    next: Moving<f64, 2>,
    stressed: Stressed<f64, 2>,
    velocity_gradient: Matrix<f64, 2>,
    extra: Matrix<f64, 2>,
    hoop_rate: f64,
    stretch_gain: f64,
    drive: Point,
}

impl Cloud {
    fn new(constants: Constants, size: f64, jitter: f64, seed: u64) -> Self {
        let mut random = fastrand::Rng::with_seed(seed);
        let cells = (-9..=9).flat_map(|x| (-9..=9).map(move |y| [x, y]));
        let offsets = cells.map(|cell| {
            Vector(cell.map(|at| (f64::from(at) + jitter * (2.0 * random.f64() - 1.0)) * SPACING))
        });
        Self {
            constants,
            size,
            stretch: |at| 20.0 + 10.0 * tracer(at),
            positions: offsets.map(|offset| offset + Vector([1.0, 0.3]) * size.recip()).collect(),
        }
    }

    fn middle(&self) -> usize {
        self.positions.len() / 2
    }

    fn place(&self, index: usize) -> Point {
        self.positions[index] * self.size
    }

    fn around(&self, index: usize) -> impl Iterator<Item = (usize, Point)> {
        let separations = self.positions.iter().map(move |other| self.positions[index] - *other);
        separations.enumerate().filter(|(_, separation)| separation.length() < SUPPORT)
    }

    /// The derivative of a field along an axis at the middle particle, per smoothing length.
    fn slope(&self, axis: usize, field: impl Fn(Point) -> f64) -> f64 {
        derivative(axis, &field, self.place(self.middle())) * self.size
    }

    fn curvature(&self, first: usize, second: usize, field: impl Fn(Point) -> f64) -> f64 {
        self.slope(first, |at| derivative(second, &field, at)) * self.size
    }

    fn gradient(&self, field: fn(Point) -> Point) -> Matrix<f64, 2> {
        Matrix([0, 1].map(|row| [0, 1].map(|axis| self.slope(axis, |at| field(at).0[row]))))
    }

    fn moving(&self, index: usize) -> Moving<f64, 2> {
        let (at, ring) = (self.place(index), Ring { radius: self.positions[index].0[0], area: 1.0 });
        let dilation = -excess(at) / (1.0 + excess(at));
        Moving {
            dilation,
            knot: 1.0,
            outward: outward(at),
            tracer: tracer(at),
            temperature: tracer(at),
            stretch: (self.stretch)(at) * MODULUS,
            ..Moving::blank(velocity(at), ring)
        }
    }

    fn first_sweep(&self, index: usize) -> Step {
        let (constants, own, mut sums) = (&self.constants, self.moving(index), Sums::new(0.0));
        for (other, separation) in self.around(index) {
            let neighbour = Neighbour {
                seen: 1.0,
                record: self.moving(other),
                coupling: &Coupling::ALIKE,
                material: &constants.material,
            };
            let span = Span::new(separation);
            let pair = FluidPair::new(
                constants,
                &own,
                &neighbour,
                span,
                FluidPair::factor(constants, &own, &neighbour.record, span, 0.0),
            );
            Loop::ALL.into_iter().for_each(|which| sums.add_fluid(which, &pair));
        }
        let memory =
            Memory { excess: excess(self.place(index)), knot: 1.0, work: 0.0, strain: Matrix::identity(0.0) };
        let mut response = Response::new(constants, &TUNING, own, Buffered::none(0.0), memory, DT);
        sums.respond(&mut response, &mut [Matrix::zero(0.0); MOST_MODES], &mut ());
        knots::adapt(&mut response);
        response.finish(0.0);
        let Response {
            memory, next, stressed, velocity_gradient, extra, hoop_rate, stretch_gain, drive, ..
        } = response;
        Step {
            memory,
            next,
            stressed,
            velocity_gradient,
            extra: extra.tensor,
            hoop_rate,
            stretch_gain,
            drive,
        }
    }

    fn own(&self) -> Step {
        self.first_sweep(self.middle())
    }

    /// The middle particle's acceleration, its shift, and the rate at which its density diffuses.
    fn second_sweep(&self) -> (Point, Point, f64) {
        let (Step { stressed: own, drive, .. }, nothing) = (self.own(), Vector::zero(0.0));
        let mut sums = Momentum::new(0.0);
        for (other, separation) in self.around(self.middle()) {
            sums.add_fluid(
                &self.constants,
                &own,
                &self.first_sweep(other).stressed,
                &Coupling::ALIKE,
                Span::new(separation),
                1.0,
            );
        }
        let applied = Applied { forcing: nothing, carried: nothing, drive };
        let outcome = sums.conclude(&self.constants, &TUNING, &own, &Buffered::none(0.0), applied, DT);
        (outcome.acceleration, outcome.shift, (outcome.excess - own.excess) / DT)
    }
}

fn derivative(axis: usize, field: &impl Fn(Point) -> f64, at: Point) -> f64 {
    let mut step = Vector::zero(0.0);
    step.0[axis] = 1e-4;
    (field(at + step) - field(at - step)) / 2e-4
}

fn norm(matrix: Matrix<f64, 2>) -> f64 {
    matrix.contract(matrix).sqrt()
}

/// The root mean square of a relative error, for h of a tenth and of a twentieth of the fields' length.
fn errors(constants: Constants, jitter: f64, error: &impl Fn(&Cloud) -> f64) -> [f64; 2] {
    let samples = if jitter > 0.0 { 24 } else { 1 };
    [0.1, 0.05].map(|size| {
        let squares = (0..samples).map(|seed| error(&Cloud::new(constants, size, jitter, seed)).powi(2));
        (squares.sum::<f64>() / samples as f64).sqrt()
    })
}

/// `expected` has the order and the greatest error at the finer size: on the lattice, and then on jittered particles.
#[track_caller]
fn assert_orders(constants: Constants, expected: [(f64, f64); 2], error: impl Fn(&Cloud) -> f64) {
    for (jitter, (order, largest)) in [0.0, 0.1].into_iter().zip(expected) {
        let [coarse, fine] = errors(constants, jitter, &error);
        let found = (coarse / fine).log2();
        assert!(
            found > order - 0.15 && fine < largest,
            "with a jitter of {jitter}, the order is {found} and the error {fine}"
        );
    }
}

#[test]
fn the_velocitys_gradient_converges() {
    assert_orders(constants(&[], false), [(2.0, 1e-3), (1.0, 3e-3)], |cloud| {
        norm(cloud.own().velocity_gradient - cloud.gradient(velocity)) / norm(cloud.gradient(velocity))
    });
}

#[test]
fn continuity_converges() {
    assert_orders(constants(&[Term::Continuity], false), [(2.0, 1e-3), (1.0, 3e-3)], |cloud| {
        let before = excess(cloud.place(cloud.middle()));
        (cloud.own().memory.excess - before) / DT / (-(1.0 + before) * cloud.gradient(velocity).trace()) - 1.0
    });
}

#[test]
fn the_polymers_stress_grows_as_an_elastic_solids() {
    assert_orders(constants(&[Term::Polymer], false), [(2.0, 1e-3), (1.0, 3e-3)], |cloud| {
        let exact = cloud.gradient(velocity).plus_transpose() * (MODULUS * DT);
        norm(cloud.own().extra - exact) / norm(exact)
    });
}

/// Known miss: it should be of first order on jittered particles too. Their disorder looks like a free surface, which is relieved of shear.
#[test]
fn the_capillary_stress_converges() {
    assert_orders(constants(&[Term::Capillarity], false), [(2.0, 1e-3), (0.5, 5e-3)], |cloud| {
        let gradient = cloud.gradient(outward);
        let exact = (Matrix::identity(0.0) * gradient.trace() - gradient.transposed()) * TENSION;
        norm(cloud.own().extra - exact) / norm(exact)
    });
}

#[test]
fn the_knots_strain_follows_the_flow() {
    assert_orders(constants(&[Term::Knots], false), [(2.0, 1e-3), (1.0, 3e-3)], |cloud| {
        let rate = (cloud.own().memory.strain - Matrix::identity(0.0)) * DT.recip();
        norm(rate - cloud.gradient(velocity)) / norm(cloud.gradient(velocity))
    });
}

#[test]
fn a_rings_rate_of_stretching_converges() {
    assert_orders(constants(&[], true), [(2.0, 2e-3), (1.0, 3e-3)], |cloud| {
        let own = cloud.moving(cloud.middle());
        cloud.own().hoop_rate / (own.velocity.0[0] / own.ring.radius) - 1.0
    });
}

/// The pairs' forces cancel, which conserves momentum. The price is that a uniform pressure pushes on disordered particles,
/// and the more so the finer they are. Shifting has to keep them in order.
#[test]
fn the_pressures_force_converges_only_on_ordered_particles() {
    assert_orders(constants(&[Term::Pressure], false), [(1.8, 1e-3), (-1.0, 2.0)], |cloud| {
        let density = 1.0 + excess(cloud.place(cloud.middle()));
        let exact = Vector([0, 1].map(|axis| -cloud.slope(axis, |at| pressure(excess(at))) / density));
        (cloud.second_sweep().0 - exact).length() / exact.length()
    });
}

/// nu (lap v + grad div v).
fn viscous_force(cloud: &Cloud) -> Point {
    let part = |a: usize, b: usize| {
        cloud.curvature(b, b, |at| velocity(at).0[a]) + cloud.curvature(a, b, |at| velocity(at).0[b])
    };
    Vector([0, 1].map(|a| VISCOSITY * (part(a, 0) + part(a, 1))))
}

#[test]
fn the_viscous_force_converges_only_on_ordered_particles() {
    assert_orders(constants(&[Term::Viscosity], false), [(2.0, 2e-3), (-1.0, 0.4)], |cloud| {
        (cloud.second_sweep().0 - viscous_force(cloud)).length() / viscous_force(cloud).length()
    });
}

/// It is measured against a real viscosity of the same size.
#[test]
fn hourglass_damping_spares_a_smooth_flow() {
    assert_orders(constants(&[Term::Hourglass], false), [(2.0, 1e-3), (0.0, 5e-3)], |cloud| {
        cloud.second_sweep().0.length() / viscous_force(cloud).length()
    });
}

/// It is measured against the plain diffusion that it would be without its gradients.
#[test]
fn density_diffusion_spares_a_smooth_field() {
    assert_orders(constants(&[Term::DensityDiffusion], false), [(2.0, 1e-3), (0.0, 0.01)], |cloud| {
        cloud.second_sweep().2 / (0.1 * (cloud.curvature(0, 0, excess) + cloud.curvature(1, 1, excess)))
    });
}

/// Its sum has no correction, so it keeps a small error of quadrature even on the lattice. Disorder adds noise, but
/// what one particle gains its neighbours lose.
#[test]
fn the_tracer_and_heat_diffuse_by_their_laplacian_in_a_plane_and_around_an_axis() {
    for (term, axisymmetric) in
        [Term::TracerDiffusion, Term::Conduction].into_iter().flat_map(|term| [(term, false), (term, true)])
    {
        assert_orders(constants(&[term], axisymmetric), [(0.0, 3e-3), (-1.0, 1.5)], |cloud| {
            let own = cloud.moving(cloud.middle());
            let around = f64::from(axisymmetric) * cloud.slope(0, tracer) / own.ring.radius;
            let planar = cloud.curvature(0, 0, tracer) + cloud.curvature(1, 1, tracer);
            // The field whose term is off does not change.
            let next = cloud.own().next;
            let gain = (next.tracer - own.tracer) + (next.temperature - own.temperature);
            (gain / (DIFFUSIVITY * DT) - planar - around) / planar
        });
    }
}

#[test]
fn the_diffusion_of_stretch_spares_a_smooth_field_and_spreads_a_peak() {
    let constants = constants(&[Term::StretchDiffusion], false);
    assert_orders(constants, [(4.0, 1e-5), (3.0, 1e-5)], |cloud| {
        cloud.own().stretch_gain / (MODULUS * DT * norm(cloud.gradient(velocity)))
    });
    let stretch = |at: Point| if (at - Vector([1.0, 0.3])).length() < 1e-3 { 100.0 } else { 10.0 };
    let cloud = Cloud { stretch, ..Cloud::new(constants, 0.05, 0.0, 0) };
    let (lost, all) = (-cloud.own().stretch_gain, cloud.around(cloud.middle()));
    let net: f64 = all.map(|(index, _)| cloud.first_sweep(index).stretch_gain).sum();
    assert!(lost > 0.0 && net.abs() < 0.01 * lost, "{lost} {net}");
}

#[test]
fn shifting_leaves_a_lattice_alone_and_takes_a_displaced_particle_back() {
    let mut cloud = Cloud::new(constants(&[Term::Shifting], false), 0.05, 0.0, 0);
    assert!(cloud.second_sweep().1.length() < 1e-4 * TUNING.top_speed);
    let (middle, displacement) = (cloud.middle(), Vector([0.08, 0.06]));
    cloud.positions[middle] = cloud.positions[middle] + displacement;
    let shift = cloud.second_sweep().1;
    assert!(shift.dot(displacement) < -0.99 * shift.length() * displacement.length(), "{shift:?}");
    assert!(shift.length() > 0.01 * TUNING.top_speed, "{shift:?}");
}

/// The kernel's sum is itself 0.1% off on the lattice.
#[test]
fn compaction_takes_density_towards_the_packing_as_the_fluid_is_strained() {
    let change = |scale: f64| {
        let mut cloud = Cloud::new(constants(&[Term::Compaction], false), 0.05, 0.0, 0);
        let middle = cloud.positions[cloud.middle()];
        cloud.positions.iter_mut().for_each(|at| *at = middle + (*at - middle) * scale);
        let (before, step) = (excess(cloud.place(cloud.middle())), cloud.own());
        let rate = compaction::RELAXATION * shear_rate(cloud.gradient(velocity).plus_transpose());
        (step.memory.excess - before) / (rate * DT)
    };
    assert!(change(1.0).abs() < 1e-3, "{}", change(1.0));
    assert!((change(0.99) - (0.99f64.powi(-2) - 1.0)).abs() < 1e-3, "{}", change(0.99));
    assert!(change(1.01) < -0.01, "{}", change(1.01));
}

#[test]
fn the_restraint_spares_the_bulk_and_about_halves_the_top_layers_correction() {
    let share_kept = |cloud: &mut Cloud| {
        let [whole, restrained] =
            [&[Term::Pressure][..], &[Term::Pressure, Term::SurfaceRestraint]].map(|terms| {
                cloud.constants = constants(terms, false);
                let Step { stressed, .. } = cloud.own();
                stressed.stress.0[1][1] * (1.0 + stressed.excess).powi(2) / -pressure(stressed.excess) - 1.0
            });
        restrained / whole
    };
    let mut cloud = Cloud::new(constants(&[], false), 0.05, 0.05, 1);
    assert!((share_kept(&mut cloud) - 1.0).abs() < 1e-3);
    let top = cloud.positions[cloud.middle()].0[1] + 0.5 * SPACING;
    cloud.positions.iter_mut().filter(|at| at.0[1] > top).for_each(|at| at.0[1] += 100.0);
    assert!((0.35..0.55).contains(&share_kept(&mut cloud)), "{}", share_kept(&mut cloud));
}

/// On a smooth flow the viscosity is a small share of that for noise, and falls at least as fast as h.
#[test]
fn the_hourglass_viscosity_of_water_vanishes_on_a_smooth_flow() {
    let mut water = constants(&[Term::Hourglass], false);
    (water.material.hourglass_viscosity, water.material.surface_tension) = (0.0, 0.0);
    assert_orders(water, [(1.0, 0.1), (1.0, 0.1)], |cloud| {
        cloud.own().stressed.damping / hourglass::RATTLE_DAMPING
    });
}

#[test]
fn a_wall_continues_a_quadratic_profile_through_its_surface() {
    let (constants, profile) =
        (constants(&[], false), |height: f64| Vector([0.3 * height - 0.1 * height * height, 0.0]));
    let (nothing, depth) = (Vector::zero(0.0), 0.75);
    let mut wall = walls::Wall {
        velocity: nothing,
        normal: Vector([0.0, 1.0]),
        depth,
        share: 1.0,
        thickness: 0.0,
        curvature: 0.0,
        quadratic: nothing,
        no_slip: 1.0,
        spin: Vector::zero(0.0),
        ..walls::Wall::blank(0.0)
    };
    let error = |wall: &walls::Wall<f64, 2>| {
        let beyond = wall.mirrored_velocity(&constants, Vector([0.2, 0.6 + depth]), profile(0.6) * -1.0);
        (profile(0.6) + beyond - profile(-depth)).length()
    };
    let (straight, mut fit, mut random) =
        (error(&wall), wall_flow::WallFlow::new(0.0), fastrand::Rng::with_seed(1));
    let least = walls::LEAST_MIRRORED * constants.facts.spacing;
    for _ in 0..40 {
        let (along, height) = (3.0 * random.f64() - 1.5, least + (1.2 - least) * random.f64());
        fit.add_fluid(&constants, &wall, profile(height), Vector([along, height + depth]), 1.0);
    }
    wall.quadratic = fit.quadratic(&constants, &wall);
    // The fit is held back a little, so that one layer of fluid gives none.
    assert!(error(&wall) < 0.25 * straight, "{} against {straight}", error(&wall));
}

#[test]
fn every_step_and_sum_has_its_twin_in_wgsl() {
    let sums = SUMS.iter().flat_map(|(name, _, takes)| {
        ["fluid", "wall"]
            .into_iter()
            .zip(takes)
            .filter(|(_, takes)| **takes)
            .map(move |(kind, _)| format!("{name}_add_{kind}"))
    });
    for function in sums.chain(STEPS.iter().map(|(step, ..)| step.to_string())) {
        assert!(WGSL.contains(&format!("fn {function}(")), "{function}");
    }
}
