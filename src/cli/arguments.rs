//! The command line. Doc comments here are the text of `--help`.

use crate::communicator::Communicator;
use crate::error::{Error, Result};
use crate::input::measurements::Naming;
use crate::options::{Backend, Options};
use crate::rheometer::fit::Family;
use crate::scene::Scene;
use crate::solver::gpu::{Choices, Medium};
use crate::validate::dispersion::Bar;
use crate::view::scenery::Colouring;
use clap::{Args, Parser, Subcommand, value_parser};
use std::path::{Path, PathBuf};

const EXAMPLES: &str = "\
Examples:
  gpusph new dam_break                          write a scene to edit
  gpusph check dam_break.ron                    see what a run would do
  gpusph dam_break.ron                          run it, then open out/dam_break/report.html
  gpusph dam_break.ron --resume --end-time 1    go on for longer
  gpusph dam_break.ron --spacing 0.003 --set fluid.model=Inviscid --out coarse

Exit status: 0 done, 1 the run failed, 2 bad scene or usage, 130 interrupted.";

/// Simulates free-surface flows, viscoelastic ones included, by SPH on any GPU.
#[derive(Parser)]
#[command(name = "gpusph", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true, subcommand_negates_reqs = true, arg_required_else_help = true)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// The scene file to run.
    #[arg(required = true)]
    pub scene: Option<PathBuf>,
    /// The folder for the results [default: out/<scene name>].
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Stop at this step, counted from the start of the run.
    #[arg(long, value_name = "N")]
    pub steps: Option<u64>,
    /// Continue from the folder's checkpoint, or start if there is no run in it yet.
    #[arg(long, conflicts_with = "overwrite")]
    pub resume: bool,
    /// Replace an earlier run. Only gpusph's own files are removed.
    #[arg(long)]
    pub overwrite: bool,
    /// Serve a live view on 127.0.0.1, at a free port or the one given.
    #[arg(long, value_name = "PORT", num_args = 0..=1, require_equals = true, default_missing_value = "0")]
    pub watch: Option<u16>,
    /// Print only warnings and errors.
    #[arg(long, short)]
    pub quiet: bool,
    #[command(flatten)]
    pub overrides: Overrides,
    #[command(flatten)]
    pub hardware: Hardware,
}

impl Cli {
    /// The hardware flags of the command, if it takes any.
    pub fn hardware(&self) -> Option<&Hardware> {
        match &self.command {
            None => Some(&self.hardware),
            Some(
                Command::Check { hardware, .. }
                | Command::Validate { hardware, .. }
                | Command::Selftest { hardware, .. }
                | Command::Converge(Converge { hardware, .. })
                | Command::Bench(Bench { hardware, .. }),
            ) => Some(hardware),
            Some(_) => None,
        }
    }
}

#[derive(Args)]
pub struct Converge {
    /// The scene file.
    pub scene: PathBuf,
    /// The folder for the results [default: out/<scene name>].
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Say what spacing brings a column within this share of its greatest size, as in 2% or 0.02.
    #[arg(long, value_name = "SHARE", requires = "of", value_parser = share)]
    pub tolerance: Option<f64>,
    /// That column of the history.
    #[arg(long, value_name = "NAME", requires = "tolerance")]
    pub of: Option<String>,
    /// Go on with the runs in the folder, or add bands to a run that is there.
    #[arg(long, conflicts_with = "overwrite")]
    pub resume: bool,
    /// Replace an earlier run. Only gpusph's own files are removed.
    #[arg(long)]
    pub overwrite: bool,
    /// Print only warnings and errors.
    #[arg(long, short)]
    pub quiet: bool,
    #[command(flatten)]
    pub overrides: Overrides,
    #[command(flatten)]
    pub hardware: Hardware,
}

fn share(text: &str) -> Result<f64, &'static str> {
    let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    number.trim().parse().map(|number: f64| number / whole).map_err(|_| "write it as 2% or as 0.02")
}

#[derive(Args)]
pub struct Rheometer {
    /// The scene file. With --fit it gives only the density.
    #[arg(required_unless_present = "fit")]
    pub scene: Option<PathBuf>,
    /// A table of measurements to lay over the curves. May be repeated.
    #[arg(long, value_name = "FILE")]
    pub data: Vec<PathBuf>,
    /// What a column of the data holds, as in 'Visc=viscosity [mPa s]'. May be repeated.
    #[arg(long, value_name = "NAME=QUANTITY", requires = "data")]
    pub column: Vec<Naming>,
    /// Fit this model to the data, and write it to fluid.ron.
    #[arg(long, value_name = "MODEL", requires = "data", ignore_case = true)]
    pub fit: Option<Family>,
    /// The modes of a fitted polymer [default: as many as the data bear out].
    #[arg(long, value_name = "N", requires = "fit")]
    pub modes: Option<usize>,
    /// For start-up and extension, in 1/s [default: 0.1, 1 and 10 over the longest relaxation time].
    #[arg(long, value_delimiter = ',', allow_negative_numbers = true)]
    pub rates: Vec<f64>,
    /// In K, for a fluid that temperature shifts [default: its reference temperature].
    #[arg(long, value_name = "T", conflicts_with = "fit")]
    pub temperature: Option<f64>,
    /// The folder for the tables and rheometer.svg.
    #[arg(long, value_name = "DIR", default_value = "out/rheometer")]
    pub out: PathBuf,
    #[command(flatten)]
    pub overrides: Overrides,
}

#[derive(Args)]
#[command(next_help_heading = "Changing the scene")]
pub struct Overrides {
    /// Another resolution, in m. All that derives from it follows.
    #[arg(long, value_name = "DX", allow_negative_numbers = true)]
    spacing: Option<f64>,
    /// Stop at this time, in s.
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    end_time: Option<f64>,
    /// Write N + 1 frames at equal intervals; 0 writes none.
    #[arg(long, value_name = "N")]
    frames: Option<u32>,
    /// Replace any field of the scene, as in numerics.knots=Fixed. May be repeated.
    #[arg(long, value_name = "FIELD=VALUE")]
    set: Vec<String>,
}

impl Overrides {
    pub fn is_empty(&self) -> bool {
        self.spacing.is_none() && self.end_time.is_none() && self.frames.is_none() && self.set.is_empty()
    }

    pub fn load(&self, path: &Path) -> Result<Scene> {
        if !path.exists() {
            return Err(Error::in_file(
                path,
                "there is no such scene file or command; `gpusph new` lists scenes to start from, and `gpusph --help` the commands",
            ));
        }
        let mut changes = Vec::new();
        for setting in &self.set {
            let (field, value) = setting.split_once('=').ok_or_else(|| {
                Error::input(format!("--set takes FIELD=VALUE, as in numerics.knots=Fixed, not {setting:?}"))
            })?;
            changes.push((field.trim(), value.to_string()));
        }
        changes.extend(self.spacing.map(|value| ("spacing", format!("{value:?}"))));
        changes.extend(self.end_time.map(|value| ("end_time", format!("{value:?}"))));
        changes.extend(self.frames.map(|value| ("output.frames", value.to_string())));
        let mut scene = Scene::load(path)?;
        scene.set_all(changes.iter().map(|(field, value)| (*field, value.as_str())))?;
        Ok(scene)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Where to run")]
pub struct Hardware {
    /// The back end.
    #[arg(long, value_enum, default_value_t)]
    backend: Backend,
    /// A GPU, by part of its name or by its index in `gpusph devices`.
    #[arg(long, value_name = "NAME|INDEX")]
    adapter: Option<String>,
    /// Threads for set-up, the CPU back end and output [default: one for each core].
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Where a GPU keeps what it reads of neighbours [default: buffers, if they fit].
    #[arg(long, value_enum)]
    tables: Option<Medium>,
    /// Run apart from any other processes that mpirun or srun has started.
    #[arg(long)]
    pub alone: bool,
}

impl Hardware {
    pub fn options(&self, comm: &Communicator) -> Options {
        Options {
            backend: self.backend,
            adapter: self.adapter.clone(),
            threads: self.threads.map(usize::from),
            choices: Choices { medium: self.tables, ..Choices::default() },
            comm: comm.clone(),
        }
    }
}

#[derive(Subcommand)]
pub enum Command {
    /// Show what a run would do: particles, step, memory and warnings.
    Check {
        /// The scene file.
        scene: PathBuf,
        #[command(flatten)]
        overrides: Overrides,
        #[command(flatten)]
        hardware: Hardware,
    },
    /// Run a scene, and four cheaper ones that put a band of error around each column of its history.
    Converge(Converge),
    /// Plot a fluid in steady shear, start-up, oscillation and uniaxial extension, or fit one to measurements.
    Rheometer(Rheometer),
    /// Run a small scene on the reference back end, and show what each term does to its energy and its volume.
    Terms {
        /// The scene file.
        scene: PathBuf,
        /// The folder for terms.csv, which has the sums at each row of the history.
        #[arg(long, value_name = "DIR", default_value = "out/terms")]
        out: PathBuf,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// List the built-in scenes, or write one into this folder to edit.
    New {
        /// The scene to write.
        name: Option<String>,
    },
    /// List the GPUs and the processor.
    Devices,
    /// Write out the GPU's shaders as WGSL, SPIR-V, HLSL and MSL, to attach to a driver's bug report.
    Shaders {
        /// The scene whose shaders to write [default: small scenes that use every option].
        scene: Option<PathBuf>,
        /// The folder for the files.
        #[arg(long, value_name = "DIR", default_value = "out/shaders")]
        out: PathBuf,
        #[command(flatten)]
        overrides: Overrides,
    },
    /// Build a run's report.html again, even if the run failed.
    Report {
        /// The run's folder.
        dir: PathBuf,
    },
    /// Draw a run's frames as PNG files and an animated GIF.
    Render {
        /// The run's folder.
        dir: PathBuf,
        /// What colours the particles.
        #[arg(long, value_enum, default_value = "pressure")]
        field: Colouring,
        /// In pixels.
        #[arg(long, default_value_t = 800, value_parser = value_parser!(u16).range(400..=8000))]
        width: u16,
    },
    /// Run the shipped cases against outside references, to check this machine's results.
    #[command(after_help = format!("Cases: {}", crate::validate::names().join(", ")))]
    Validate {
        /// The cases to run [default: all but `ingredients`].
        #[arg(value_name = "CASE")]
        cases: Vec<String>,
        /// Use coarse spacings, with tolerances to match.
        #[arg(long)]
        quick: bool,
        /// Run each case five ways, as `converge` does, and count the true errors that lie inside their bands.
        #[arg(long, conflicts_with_all = ["quick", "page"])]
        bands: bool,
        /// The folder for the plots and the tables.
        #[arg(long, value_name = "DIR", default_value = "out/validation")]
        out: PathBuf,
        /// Put the tables into this Markdown page too, as they are in the manual.
        #[arg(long, value_name = "FILE")]
        page: Option<PathBuf>,
        #[command(flatten)]
        hardware: Hardware,
    },
    /// Check this machine's answers and measure its speed, within a set time. Attach selftest.json to a bug report.
    Selftest {
        /// The time that it may take.
        #[arg(long, value_name = "N", default_value_t = 8.0, allow_negative_numbers = true)]
        minutes: f64,
        /// The folder for selftest.json and the plots.
        #[arg(long, value_name = "DIR", default_value = "out/selftest")]
        out: PathBuf,
        #[command(flatten)]
        hardware: Hardware,
    },
    /// Measure speed and memory.
    Bench(Bench),
    /// Compare SPH's dispersion relation with the exact one, and name the unstable wavenumbers.
    Dispersion {
        #[command(flatten)]
        bar: Bar,
        /// The folder for dispersion.csv and dispersion.svg.
        #[arg(long, value_name = "DIR", default_value = "out/dispersion")]
        out: PathBuf,
    },
    /// Print a completion script for a shell.
    Completions {
        /// The shell.
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Bench {
    /// A scene to measure, in place of the three standard ones.
    pub scene: Option<PathBuf>,
    /// Sizes of the standard scenes.
    #[arg(long, value_delimiter = ',', default_value = "10000,90000,900000", conflicts_with = "scene", value_parser = value_parser!(u64).range(100..))]
    pub particles: Vec<u64>,
    /// Wall time to spend on each measurement.
    #[arg(long, default_value_t = 3.0)]
    pub seconds: f64,
    /// Run the scene to this time before measuring, in s.
    #[arg(long, value_name = "T", default_value_t = 0.0, requires = "scene")]
    pub start_time: f64,
    /// Print JSON instead of text.
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub hardware: Hardware,
}
