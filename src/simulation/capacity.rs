//! The most particles that a scene may have on this machine, known as soon as they are counted.

use super::placement;
use crate::error::Result;
use crate::options::{Backend, Options};
use crate::scene::{Problem, Scene};
use crate::setup::{self, Census, Setup};
use crate::solver::gpu::{self, Capacity};
use crate::solver::model::Model;
use crate::solver::state::fields::State;
use std::cell::Cell;
use std::sync::Arc;

/// A run with fewer particles is set up so soon that the device may as well refuse it then.
const WORTH_FORESEEING: u64 = 1_000_000;
/// A stand-in's fields may differ a little from the scene's, so only a scene that is over by more is refused early.
const DOUBT: f64 = 1.1;

pub struct Limit {
    /// The particles that fit in the memory of the hosts.
    on_host: u64,
    /// With the GPU's name.
    on_gpu: Option<(Capacity, String)>,
    /// Whether the CPU would not stand in for the GPU.
    needs_gpu: bool,
}

/// A few particles of the scene's fluid in any tank, which have about the fields that the scene's will.
fn stand_in(scene: &Scene, has_walls: bool) -> Result<Arc<Model>> {
    let (mut small, dimensions) = (scene.clone(), scene.definition.dimensions());
    let corner = |value: f64| format!("({})", vec![format!("{value:?}"); dimensions].join(", "));
    let shape = format!("(min: {}, max: {})", corner(0.0), corner(6.0 * scene.definition.spacing));
    let walls = if has_walls { format!("[(name: \"tank\", shape: Tank{shape})]") } else { "[]".into() };
    (small.definition.periodic, small.definition.domain) = (Default::default(), None);
    let emptied = ["samples", "inlets", "outlets"].map(|field| (field, "[]"));
    let is_loaded = has_walls && scene.definition.measures_load();
    let probes = if is_loaded { r#"[(name: "load", measure: Force(wall: "tank"))]"# } else { "[]" };
    small.set_all(emptied.into_iter().chain([
        ("fill", &*format!("[(shape: Box{shape})]")),
        ("walls", &walls),
        ("probes", probes),
    ]))?;
    Ok(setup::prepare(&small)?.0.model)
}

impl Limit {
    pub fn of(scene: &Scene, census: Census, adapter: Option<&wgpu::Adapter>, options: &Options) -> Self {
        let on_gpu = adapter.and_then(|adapter| {
            let (model, processes) = (stand_in(scene, census.walls > 0).ok()?, options.comm.size() as u64);
            let model = if processes > 1 { model.as_shared().into() } else { model };
            let wall_share = census.walls as f64 / census.particles().max(1) as f64;
            let each = gpu::capacity(&model, wall_share, options.choices, &gpu::allowance(adapter));
            Some((Capacity { particles: each.particles * processes, ..each }, gpu::adapter_name(adapter)))
        });
        Self { on_host: census.most, on_gpu, needs_gpu: needs_gpu(options) }
    }

    /// The count of fluid and walls together.
    pub fn particles(&self) -> u64 {
        self.on_gpu.iter().fold(self.on_host, |most, (capacity, _)| most.min(capacity.particles))
    }

    /// Refuses a scene that plainly will not fit on the GPU that it must run on.
    fn admit(&self, census: Census) -> Result<(), Problem> {
        match &self.on_gpu {
            Some((capacity, name))
                if self.needs_gpu && census.particles() as f64 > DOUBT * capacity.particles as f64 =>
            {
                let message = format!(
                    "it makes about {} particles, and {name} holds about {}. Use a larger spacing, more GPUs, or --backend cpu",
                    millions(census.particles()),
                    millions(capacity.particles)
                );
                Err(Problem::new("spacing", message))
            }
            _ => Ok(()),
        }
    }
}

fn needs_gpu(options: &Options) -> bool {
    options.backend == Backend::Gpu || options.adapter.is_some()
}

fn millions(count: u64) -> String {
    format!("{:.1} million", count as f64 / 1e6)
}

impl std::fmt::Display for Limit {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{} particles, walls included, by the host's memory", millions(self.on_host))?;
        self.on_gpu.iter().try_for_each(|(Capacity { particles, refusal }, name)| {
            write!(formatter, "; about {} on {name}", millions(*particles))?;
            refusal.iter().try_for_each(|cause| write!(formatter, ", where more would need {cause}"))
        })
    }
}

/// Sets a scene up, unless it plainly will not fit on the GPU that it must run on.
pub fn prepare(scene: &Scene, options: &Options) -> Result<(Setup, State)> {
    setup::prepare_counted(scene, &options.comm, &|census| {
        if census.particles() < WORTH_FORESEEING || !needs_gpu(options) {
            return Ok(());
        }
        // Starting the back end reports an adapter that is not there.
        let adapters = placement::candidates(options).unwrap_or_default().adapters;
        Limit::of(scene, census, adapters.first(), options).admit(census)
    })
}

/// Sets a scene up and tells its limit: first if set-up will be long. Otherwise it comes last, so that a GPU's driver
/// takes none of the memory that set-up may use.
pub fn prepare_and_tell(scene: &Scene, options: &Options, tell: &dyn Fn(&Limit)) -> Result<Setup> {
    let limit = |census| {
        let adapters = placement::candidates(options)?.adapters;
        Ok(Limit::of(scene, census, adapters.first(), options)).inspect(|limit| tell(limit))
    };
    let untold = Cell::new(None);
    let (setup, _) = setup::prepare_counted(scene, &options.comm, &|census| {
        match (census.particles() >= WORTH_FORESEEING).then(|| limit(census)) {
            Some(Ok(limit)) => return limit.admit(census),
            // An adapter that is not there is reported below.
            _ => untold.set(Some(census)),
        }
        Ok(())
    })?;
    untold.get().map(limit).transpose().map(|_: Option<Limit>| setup)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::builtin;
    use crate::solver::gpu::Choices;

    #[test]
    fn the_limit_that_is_foreseen_is_where_the_device_refuses() {
        let (folder, adapter) = (tempfile::tempdir().unwrap(), gpu::tests::adapter());
        let choices = Choices { largest_binding: Some(1 << 18), ..Choices::default() };
        let options = Options { backend: Backend::Gpu, choices, ..Options::default() };
        for name in ["dam_break_3d", "drop_oldroyd_b", "drop_axisymmetric"] {
            let scene = builtin::load(name, folder.path()).unwrap();
            let foreseen = std::cell::OnceCell::new();
            let (setup, _) = setup::prepare_counted(&scene, &options.comm, &|census| {
                foreseen.get_or_init(|| (census, Limit::of(&scene, census, Some(&adapter), &options)));
                Ok(())
            })
            .unwrap();
            let ((census, limit), model) = (foreseen.get().unwrap(), &setup.model);
            let particles = (model.fluid_count + model.wall_count) as f64;
            let allowance = gpu::Allowance { memory: Some(1 << 30), ..gpu::allowance(&adapter) };
            let within = |model: &Model, share| {
                gpu::capacity(model, share, Choices::default(), &allowance).particles as f64
            };
            let guess =
                within(&stand_in(&scene, true).unwrap(), census.walls as f64 / census.particles() as f64);
            assert!(
                (guess / within(model, model.wall_count as f64 / particles) - 1.0).abs() < DOUBT - 1.0,
                "{name}"
            );
            let real =
                gpu::capacity(model, model.wall_count as f64 / particles, choices, &gpu::allowance(&adapter));
            assert!((limit.particles() as f64 / real.particles as f64 - 1.0).abs() < DOUBT - 1.0, "{name}");
            let times = |factor: f64| Census {
                fluid: (factor * limit.particles() as f64) as u64,
                walls: 0,
                ..*census
            };
            assert!(limit.admit(times(1.0)).is_ok() && limit.admit(times(1.2)).is_err(), "{name}");
        }
    }
}
