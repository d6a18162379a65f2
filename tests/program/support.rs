//! A scratch folder in which to run the program.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output};
use std::time::Duration;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_gpusph");
pub const BACK_ENDS: [&str; 2] = ["cpu", "gpu"];

/// A path inside the project.
pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// Water in a 2D tank, with `extra` fields.
pub fn tank(extra: &str) -> String {
    format!(
        "Scene(
    version: 1,
    spacing: 0.02,
    end_time: 0.1,
    gravity: (0, -9.81),
    fluid: (density: 1000, model: Newtonian(viscosity: 0.001)),
    fill: [(shape: Box(min: (0, 0), max: (0.2, 0.2)))],
    walls: [(name: \"tank\", shape: Tank(min: (0, 0), max: (0.4, 0.4)))],
    output: (frames: 2),
    {extra}
)
"
    )
}

pub struct Outcome {
    pub code: Option<i32>,
    /// Standard output, and then standard error.
    pub text: String,
}

impl Outcome {
    pub fn of(output: Output) -> Self {
        Self {
            code: output.status.code(),
            text: String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into(),
        }
    }

    #[track_caller]
    pub fn expect(self, code: i32, phrases: &[&str]) -> String {
        assert_eq!(self.code, Some(code), "{}", self.text);
        for phrase in phrases {
            assert!(self.text.contains(phrase), "no {phrase:?} in:\n{}", self.text);
        }
        self.text
    }
}

pub struct Sandbox(tempfile::TempDir);

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With this text in `s.ron`.
    pub fn with_scene(text: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("s.ron", text);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    /// Copies a folder of the project's to `name`.
    pub fn copy_in(&self, source: &str, name: &str) {
        for entry in fs::read_dir(project(source)).unwrap().flatten() {
            let file = entry.file_name().into_string().unwrap();
            if entry.path().is_dir() {
                self.copy_in(&format!("{source}/{file}"), &format!("{name}/{file}"));
            } else {
                self.write(&format!("{name}/{file}"), fs::read(entry.path()).unwrap());
            }
        }
    }

    #[track_caller]
    pub fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    #[track_caller]
    pub fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap()
    }

    pub fn summary(&self, folder: &str) -> serde_json::Value {
        serde_json::from_str(&self.text(&format!("{folder}/summary.json"))).unwrap()
    }

    /// A CSV file's columns, with NaN for an empty cell.
    pub fn table(&self, name: &str) -> HashMap<String, Vec<f64>> {
        let mut reader = csv::Reader::from_path(self.path(name)).unwrap();
        let (names, rows) =
            (reader.headers().unwrap().clone(), reader.records().map(Result::unwrap).collect::<Vec<_>>());
        let column = |index: usize| {
            rows.iter()
                .map(|row| if row[index].is_empty() { f64::NAN } else { row[index].parse().unwrap() })
                .collect()
        };
        names.iter().enumerate().map(|(index, name)| (name.into(), column(index))).collect()
    }

    /// The arguments are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Outcome {
        Outcome::of(self.command(arguments).output().unwrap())
    }

    #[track_caller]
    pub fn ok(&self, arguments: &str) -> String {
        self.run(arguments).expect(0, &[])
    }

    /// Runs a line in the shell, in which `gpusph` is the program.
    pub fn shell(&self, line: &str) -> Outcome {
        let script = format!("gpusph() {{ \"$0\" \"$@\"; }}\n{line}");
        Outcome::of(
            Command::new("sh").current_dir(self.0.path()).args(["-c", &script, PROGRAM]).output().unwrap(),
        )
    }

    /// Asserts that two runs left the same frames, samples and history.
    #[track_caller]
    pub fn assert_same_results(&self, a: &str, b: &str) {
        let results = |folder: &str| {
            let names = fs::read_dir(self.path(folder))
                .unwrap()
                .map(|entry| entry.unwrap().file_name().into_string().unwrap());
            let mut names: Vec<_> = names
                .filter(|name| [".vtu", ".vti", ".pvd", ".csv"].iter().any(|kind| name.ends_with(kind)))
                .collect();
            names.sort();
            names
        };
        assert_eq!(results(a), results(b));
        assert!(results(a).len() > 3);
        for name in results(a) {
            assert!(
                self.bytes(&format!("{a}/{name}")) == self.bytes(&format!("{b}/{name}")),
                "{name} differs"
            );
        }
    }
}

/// The values of an XML attribute, in order.
pub fn attributes<'a>(xml: &'a str, name: &str) -> Vec<&'a str> {
    xml.split(&format!(" {name}=\"")).skip(1).map(|rest| rest.split('"').next().unwrap()).collect()
}

/// A `.vtu` file that gpusph wrote, as another reader sees it.
pub struct Grid {
    pub points: Vec<gpusph::DVec3>,
    pub connectivity: Vec<usize>,
    pub arrays: HashMap<String, Vec<f64>>,
}

impl Grid {
    pub fn read(path: &Path) -> Self {
        use vtkio::model::{Attribute, DataSet, Vtk};
        let DataSet::UnstructuredGrid { pieces, .. } = Vtk::import(path).unwrap().data else { panic!() };
        let piece = pieces[0].load_piece_data(None).unwrap();
        let named = |attribute| match attribute {
            Attribute::DataArray(array) => (array.name, array.data.cast_into().unwrap()),
            Attribute::Field { .. } => panic!(),
        };
        Self {
            points: piece.points.cast_into().unwrap().chunks(3).map(gpusph::DVec3::from_slice).collect(),
            connectivity: piece.cells.cell_verts.into_xml().0.iter().map(|index| *index as usize).collect(),
            arrays: piece.data.point.into_iter().map(named).collect(),
        }
    }
}

/// The particles that a scene file starts with.
pub fn seeded(path: &Path) -> gpusph::Result<Vec<gpusph::Particle>> {
    Ok(simulate(&gpusph::Scene::load(path)?, gpusph::Backend::Cpu)?.snapshot()?.particles().collect())
}

pub fn simulate(scene: &gpusph::Scene, backend: gpusph::Backend) -> gpusph::Result<gpusph::Simulation> {
    let mut options = gpusph::Options::default();
    (options.backend, options.threads) = (backend, Some(1));
    gpusph::Simulation::new(scene, &options)
}

/// Runs a scene with these fields on the CPU, and returns its history and what the program said.
#[track_caller]
pub fn history(fields: &str) -> (HashMap<String, Vec<f64>>, String) {
    let sandbox = Sandbox::with_scene(&format!("Scene(version: 1, {fields})"));
    let text = sandbox.ok("s.ron --out run --backend cpu --threads 1 --frames 0");
    (sandbox.table("run/history.csv"), text)
}

pub const WATER: &str = "fluid: (density: 1000, model: Newtonian(viscosity: 0.001))";

pub fn last(column: &[f64]) -> f64 {
    column[column.len() - 1]
}

pub fn most(column: &[f64]) -> f64 {
    column.iter().copied().max_by(f64::total_cmp).unwrap()
}

#[track_caller]
pub fn assert_within(percent: f64, found: f64, exact: f64) {
    assert!((found / exact - 1.0).abs() <= percent / 100.0, "{found} is not within {percent}% of {exact}");
}

/// Waits until the run has written this much history, or has ended.
pub fn wait_for_history(sandbox: &Sandbox, folder: &str, bytes: u64, child: &mut Child) {
    let written =
        || sandbox.path(&format!("{folder}/history.csv")).metadata().map_or(0, |metadata| metadata.len());
    while written() < bytes && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_micros(300));
    }
}
