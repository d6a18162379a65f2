//! Every field of a fluid particle, declared once, in solver units.
//!
//! Storage on each back end, sorting, the shaders' records and accessors, checkpoints and frames follow
//! from this list. Checkpoints store the names, so a released one never changes.

use super::schema::{Field, Record::*, Value, fields};
use crate::physics::constants::Constants;
use crate::physics::material::mode::MOST_MODES;
use crate::physics::rigid::FreeState;
use crate::solver::boundaries::openings::Feed;

fields! {
    /// In fixed point; see `Space`.
    position: [i32; 3] = Field::of(Motion);
    /// The part of the position that is less than one quantum, so that slow drift is not lost.
    carry: [f32; 3] = Field::of(Motion);
    /// Half a step behind the position.
    velocity: [f32; 3] = Field::of(Motion);
    /// For the next kick. The first sweep starts it with `Response::carried`, and the second adds the rest.
    acceleration: [f32; 3] = Field::of(Push);
    /// For the next drift. Between the sweeps, it holds `Response::drive`.
    shift: [f32; 3] = Field::of(Push);
    /// The free surface's normal, carried inwards; see `physics::terms::capillarity`.
    outward: [f32; 3] = Field::of(Material).when(Constants::is_capillary);
    /// The same, where several fluids share it.
    joint_outward: [f32; 3] = Field::of(Material).when(Constants::has_joint_surface);
    /// The force per unit mass with which the guard stopped it in the last step, and the number of the wall that did.
    guard_force: [f32; 3] = Field::of(Material).when(|constants| constants.facts.measures_load).optional();
    guard_wall: f32 = Field::of(Material).when(|constants| constants.facts.measures_load).optional();
    /// These three are as in `Moving`.
    line_share: f32 = Field::of(Material).when(|constants| constants.facts.pins_contact_lines);
    recession: f32 = Field::of(Material).when(|constants| constants.facts.pins_contact_lines);
    laplace_pressure: f32 = Field::of(Material).when(Constants::drains_tension).optional();
    /// rho/rho0 - 1.
    excess: f32 = Field::of(Material);
    knot: f32 = Field::of(Material).starting_at(1.0);
    /// The coefficient of Monaghan's viscosity.
    viscosity: f32 = Field::of(Material).when(|constants| !constants.options.targeted_viscosity).optional();
    /// See `Memory::work`.
    work: f32 = Field::of(Material);
    /// The work per unit mass that moving walls, forces and buffers have done on the particle.
    supplied: f32 = Field::of(Material).when(|constants| constants.facts.is_driven).optional();
    /// See `Response::occupancy`.
    occupancy: f32 = Field::of(Material).when(Constants::shifts).optional();
    /// The particle's part in the energy of surfaces, per unit mass.
    surface_energy: f32 = Field::of(Material).when(Constants::is_capillary).optional();
    /// The state of a polymer or a plastic, as xx, yy, zz, xy, yz, xz.
    polymer: [f32; 6] = Field::of(Material).when(has_mode::<1>);
    /// The states of further modes, which follow it with nothing between.
    polymer_2: [f32; 6] = Field::of(Material).when(has_mode::<2>);
    polymer_3: [f32; 6] = Field::of(Material).when(has_mode::<3>);
    polymer_4: [f32; 6] = Field::of(Material).when(has_mode::<4>);
    polymer_5: [f32; 6] = Field::of(Material).when(has_mode::<5>);
    polymer_6: [f32; 6] = Field::of(Material).when(has_mode::<6>);
    polymer_7: [f32; 6] = Field::of(Material).when(has_mode::<7>);
    polymer_8: [f32; 6] = Field::of(Material).when(has_mode::<8>);
    /// The trace of those states together, for neighbours to read.
    stretch: f32 = Field::of(Material).when(|constants| constants.facts.stretch_diffuses).optional();
    /// A label that the fluid carries along unchanged.
    tracer: f32 = Field::of(Material).when(|constants| constants.facts.has_tracer).shown();
    /// These five are as in `Moving`.
    clearance: f32 = Field::of(Material).when(Constants::has_eddies);
    spin: f32 = Field::of(Material).when(|constants| constants.facts.swirls);
    temperature: f32 = Field::of(Material).when(|constants| constants.facts.has_heat);
    wall_heat: f32 = Field::of(Material).when(|constants| constants.facts.measures_heat);
    heated_wall: f32 = Field::of(Material).when(|constants| constants.facts.measures_heat);
    /// Zero in the fluid proper, and otherwise the number of the opening in whose buffer it is.
    opening: f32 = Field::of(Material).when(|constants| constants.facts.has_openings).saved_as("port");
    /// A ring's mass, as the radius at which its section is one cell of the lattice.
    ring_volume: f32 = Field::of(Material).when(|constants| constants.facts.axisymmetric).starting_at(1.0).saved_as("girth");
    /// The number of its fluid.
    fluid: f32 = Field::of(Material).when(|constants| constants.facts.mixed).shown();
    /// Not zero in a copy of another process's particle; see `solver::space::subdomain`.
    ghost: f32 = Field::of(Material).when(|constants| constants.facts.divided).fleeting();
    /// Row by row.
    strain: [[f32; 3]; 3] = Field::of(Strain).starting_at(1.0);
}

fn has_mode<const NUMBER: usize>(constants: &Constants) -> bool {
    constants.facts.stored_modes >= NUMBER
}

macro_rules! each_mode {
    ($($owner:tt)*) => {
        [
            $($owner)*.polymer, $($owner)*.polymer_2, $($owner)*.polymer_3, $($owner)*.polymer_4,
            $($owner)*.polymer_5, $($owner)*.polymer_6, $($owner)*.polymer_7, $($owner)*.polymer_8,
        ]
    };
}

impl Stored {
    pub fn polymers(&self) -> [[f32; 6]; MOST_MODES] {
        each_mode!(self)
    }

    pub fn polymers_mut(&mut self) -> [&mut [f32; 6]; MOST_MODES] {
        each_mode!(&mut self)
    }
}

impl State {
    /// The array of each mode.
    pub fn polymers(&self) -> [&[[f32; 6]]; MOST_MODES] {
        each_mode!(&self)
    }

    pub fn polymers_mut(&mut self) -> [&mut [[f32; 6]]; MOST_MODES] {
        each_mode!(&mut self)
    }

    /// Particles with these ids, and each field that the run has at its starting value.
    pub fn fresh(constants: &Constants, ids: Vec<u32>) -> Self {
        Self::with_fields(ids, |field| field.exists(constants))
    }

    /// The state of these particles.
    pub fn of(constants: &Constants, particles: impl ExactSizeIterator<Item = Stored>) -> Self {
        let mut state = Self::fresh(constants, vec![0; particles.len()]);
        particles.enumerate().for_each(|(index, particle)| state.set(index, &particle));
        state
    }

    pub fn is_buffered(&self, index: usize) -> bool {
        self.opening.get(index).is_some_and(|opening| *opening != 0.0)
    }

    pub fn is_ghost(&self, index: usize) -> bool {
        self.ghost.get(index).is_some_and(|ghost| *ghost != 0.0)
    }

    /// The indices of the particles that this process answers for.
    pub fn own_indices(&self) -> impl Iterator<Item = usize> + Clone {
        (0..self.len()).filter(|index| !self.is_ghost(*index))
    }

    pub fn fluid_of(&self, index: usize) -> usize {
        self.fluid.get(index).map_or(0, |fluid| *fluid as usize)
    }

    /// At rest, over a cell's. That of a ring is its `ring_volume`.
    pub fn volume(&self, index: usize) -> f64 {
        self.ring_volume.get(index).map_or(1.0, |ring_volume| f64::from(*ring_volume))
    }

    pub fn len(&self) -> usize {
        self.id.len()
    }

    pub fn index_of(&self, id: u32) -> Option<usize> {
        self.id.binary_search(&id).ok()
    }
}
