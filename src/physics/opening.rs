//! Inlets and outlets. A buffer of particles, as deep as the support, lies behind each face. They take
//! part in both sweeps, but their velocity and density are given: partly by the scene, and partly by the
//! fluid in front (after Tafuni, Dominguez, Vacondio and Crespo 2018).

use super::algebra::{Real, Vector};
use super::constants::Constants;
use super::declare::parameters;
use super::kernel::cubic;
use super::material::equation_of_state::{pressure, sound_speed};
use super::nearness::nearness;
use glam::{DMat3, DMat4, DVec3, DVec4, Vec4Swizzles};

parameters! {
    /// How far in front of a face the fluid is read, in smoothing lengths.
    pub const READING_DISTANCE: f64 = 1.0;
    /// Added to the fit's variances, so that too few particles give no slope.
    pub const RIDGE: f64 = 2e-4;
    /// The share of the support that fluid fills, over which a reading comes to count.
    pub const WET_WEIGHT: [f64; 2] = [0.02, 0.15];
    /// Outflow keeps its velocity along the face once its speed through it is this share of that.
    pub const GRAZING: f64 = 0.2;
    /// In smoothing lengths, how far the centroid of the fluid around a point may lie below it, for the point to be under the level.
    /// At a flat surface it is 0.44. This is a spacing lower, or a column that feeds would hold up the level that keeps it feeding.
    pub const SUBMERGED_CENTROID: f64 = 0.25;
}

/// What is constant of an inlet or an outlet.
#[derive(Clone, Copy, Debug)]
pub struct Condition {
    /// Into the fluid.
    pub normal: DVec3,
    /// Otherwise it holds a velocity.
    pub holds_pressure: bool,
    /// Whether fluid lies behind it, to be drawn in.
    pub draws: bool,
    /// The share of its dynamic pressure that entering fluid takes from the given pressure.
    pub entry_loss: f64,
    pub absorbing_length: f64,
    /// The relative density of the fluid which an inlet gives, or of the lightest.
    pub relative_density: f64,
    /// For an inlet that follows the level, the time over which its speed follows its wetted share. It is otherwise zero.
    pub settling_time: f64,
}

/// The scene's formulas at a point of a face.
#[derive(Clone, Copy)]
pub struct Prescribed {
    pub velocity: DVec3,
    pub pressure: f64,
    pub tracer: f64,
    /// In K.
    pub temperature: f64,
    pub spin: f64,
}

/// What the sweeps need to know of a particle's buffer. It is all zero in the fluid proper.
#[derive(Clone, Copy)]
pub struct Buffered<R, const D: usize> {
    pub normal: Vector<R, D>,
    pub holds_pressure: R,
}

impl<R: Real, const D: usize> Buffered<R, D> {
    #[inline(always)]
    pub fn none(like: R) -> Self {
        Self { normal: Vector::zero(like), holds_pressure: like.constant(0.0) }
    }

    /// 1 in a buffer, and otherwise 0.
    #[inline(always)]
    pub fn share(&self) -> R {
        self.normal.dot(self.normal)
    }

    /// The back of a buffer is no surface, and no gap to be filled.
    #[inline(always)]
    pub fn along_face(&self, constants: &Constants, vector: Vector<R, D>) -> Vector<R, D> {
        if constants.facts.has_openings { vector.rejected_from(self.normal) } else { vector }
    }
}

/// The fluid in front of a point of a face. Each of its vectors is a velocity and rho/rho0 - 1.
#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub struct Reading {
    pub values: DVec4,
    /// Along x, y and z.
    pub slopes: [DVec4; 3],
    pub wetness: f64,
}

/// A fit by least squares. Beside the offset, its basis has the square of the offset along the face, or
/// it would blunt a curved profile.
pub struct Sampling {
    weight: f64,
    /// The weighted sum of offsets along the normal.
    ahead: f64,
    basis: DVec4,
    spread: DMat4,
    values: DVec4,
    trend: DMat4,
}

fn outer(left: DVec4, right: DVec4) -> DMat4 {
    DMat4::from_cols(left * right.x, left * right.y, left * right.z, left * right.w)
}

impl Sampling {
    pub const EMPTY: Self = Self {
        weight: 0.0,
        ahead: 0.0,
        basis: DVec4::ZERO,
        spread: DMat4::ZERO,
        values: DVec4::ZERO,
        trend: DMat4::ZERO,
    };

    /// `offset` points to the particle.
    #[inline]
    pub fn add<const D: usize>(
        &mut self,
        constants: &Constants,
        normal: DVec3,
        offset: DVec3,
        values: DVec4,
    ) {
        let weight = cubic::<f64, D>(offset.length()).0 * constants.facts.volume;
        let basis = offset.extend(offset.length_squared() - offset.dot(normal).powi(2));
        self.weight += weight;
        self.ahead += offset.dot(normal) * weight;
        self.basis += basis * weight;
        self.spread += outer(basis, basis * weight);
        self.values += values * weight;
        self.trend += outer(values, basis * weight);
    }

    /// Whether its point is under the level.
    pub fn is_submerged(&self, constants: &Constants) -> bool {
        let below = self.basis.xyz().dot(DVec3::from(constants.facts.gravity).normalize());
        self.weight > WET_WEIGHT[1] && below < SUBMERGED_CENTROID * self.weight
    }

    pub fn solve(&self) -> Reading {
        let [centre, mean] = [self.basis, self.values].map(|sum| sum / self.weight.max(1e-9));
        let covariance = self.spread - outer(self.basis, centre) + DMat4::IDENTITY * RIDGE;
        let (trend, mixed) = (self.trend - outer(self.values, centre), covariance.w_axis.xyz());
        let inverse = DMat3::from_mat4(covariance).inverse();
        let lean = inverse * mixed;
        let curve = trend * (-lean).extend(1.0) / (covariance.w_axis.w - lean.dot(mixed));
        let slopes = [0, 1, 2].map(|a| trend * inverse.col(a).extend(0.0) - curve * lean[a]);
        let values = mean - along(&slopes, centre.xyz()) - curve * centre.w;
        // Where the fluid ends just in front of the face, a slope of density that was carried back into the buffer would feed itself.
        let kept = DVec3::ONE.extend(1.0 - nearness(-self.ahead / self.weight.max(1e-9)));
        let (values, slopes) = (values * kept + mean * (1.0 - kept), slopes.map(|slope| slope * kept));
        Reading { values, slopes, wetness: self.weight.ramp(WET_WEIGHT[0], WET_WEIGHT[1]) }
    }
}

fn along(slopes: &[DVec4; 3], offset: DVec3) -> DVec4 {
    slopes[0] * offset.x + slopes[1] * offset.y + slopes[2] * offset.z
}

impl Reading {
    /// At this offset.
    pub fn moved(self, offset: DVec3) -> Self {
        Self { values: self.values + along(&self.slopes, offset), ..self }
    }
}

/// The share of a support that moving walls fill, and the sum of that times their velocity.
#[derive(Default)]
pub struct Cover {
    share: f64,
    velocity: DVec3,
}

impl Cover {
    /// Takes a wall particle with this volume.
    #[inline]
    pub fn add<const D: usize>(&mut self, volume: f64, velocity: DVec3, distance: f64) {
        let weight = cubic::<f64, D>(distance).0 * volume;
        (self.share, self.velocity) = (self.share + weight, self.velocity + velocity * weight);
    }

    /// A body over the point of reading is no empty space. It counts as fluid that has its velocity, and the pressure that is held.
    pub fn fill(&self, reading: Reading, pressure: f64) -> Reading {
        let covered = nearness(self.share - 0.5) * (1.0 - reading.wetness);
        if covered == 0.0 {
            return reading;
        }
        let (wetness, values) =
            (reading.wetness + covered, (self.velocity / self.share).extend(excess_at(pressure)));
        let kept = reading.wetness / wetness;
        Reading {
            values: values.lerp(reading.values, kept),
            slopes: reading.slopes.map(|slope| slope * kept),
            wetness,
        }
    }
}

/// The inverse of `pressure`, by Newton's method.
fn excess_at(wanted: f64) -> f64 {
    let wanted = wanted.max(-0.1);
    (0..3).fold(wanted / (1.0 + 3.0 * wanted.abs()), |excess, _| {
        excess - (pressure(excess) - wanted) / sound_speed(1.0 + excess).powi(2)
    })
}

impl Condition {
    pub fn follows_level(&self) -> bool {
        self.settling_time > 0.0
    }

    /// What the prescribed velocity is multiplied by, so that the wetted share of the face passes the whole flow.
    pub fn quickening(&self, settled: f64) -> f64 {
        if self.follows_level() { settled.max(1e-3).recip() } else { 1.0 }
    }

    /// The velocity in the buffer. `own` is kept where nothing else says what it is.
    pub fn held_velocity(&self, prescribed: &Prescribed, reading: &Reading, own: DVec3) -> DVec3 {
        if !self.holds_pressure {
            return prescribed.velocity;
        }
        // Into an empty space, fluid comes at Torricelli's speed.
        let alone = if prescribed.pressure > 0.0 {
            self.normal * (2.0 * prescribed.pressure / self.relative_density).sqrt()
        } else {
            own
        };
        let flow = alone.lerp(reading.values.xyz(), reading.wetness);
        let inward = flow.dot(self.normal);
        let sideways = flow - self.normal * inward;
        self.normal * inward + sideways * (-inward / (GRAZING * sideways.length() + 1e-9)).clamp(0.0, 1.0)
    }

    /// rho/rho0 - 1 at a depth in the buffer. The pressure that is held there has any absorbing one in it.
    pub fn held_excess(&self, held: &Prescribed, reading: &Reading, depth: f64, sound: f64) -> f64 {
        if !self.holds_pressure {
            return reading.moved(self.normal * -(depth + READING_DISTANCE)).values.w * reading.wetness;
        }
        let inward = held.velocity.dot(self.normal).max(0.0);
        let on_face = excess_at(
            (held.pressure - 0.5 * self.entry_loss * self.relative_density * inward * inward)
                / (sound * sound),
        );
        on_face + (on_face - reading.values.w) * (reading.wetness * depth / READING_DISTANCE)
    }

    /// The pressure that lets a plane wave pass out, and the next `settled`: the speed through the face
    /// that counts as flow and not as sound (after Poinsot and Lele 1992). `means` are the face's inward
    /// speed and wetness. At an inlet that follows the level, `settled` is that wetness.
    pub fn absorb(&self, [speed, wetness]: [f64; 2], settled: f64, dt: f64, sound: f64) -> (f64, f64) {
        if self.follows_level() {
            return (0.0, settled + (wetness - settled) * (dt / (dt + self.settling_time)));
        }
        if self.absorbing_length == 0.0 || dt == 0.0 {
            return (0.0, speed);
        }
        // Where the face is partly dry, a change of its mean speed may be fluid arriving.
        let kept = (1.0 - nearness(1.0 - wetness)) / (1.0 + dt * sound / self.absorbing_length);
        let wave = (speed - settled) * kept;
        (-sound * self.relative_density.sqrt() * wave, speed - wave)
    }
}
