//! A run's folder: its lock, which files are gpusph's own, and writes that are whole or absent.

use crate::communicator::Communicator;
use crate::error::{Error, Result};
use crate::scene::{Definition, Sample, Scene};
use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

pub const SCENE: &str = "scene.ron";
pub const HISTORY: &str = "history.csv";
pub const SUMMARY: &str = "summary.json";
pub const CHECKPOINT: &str = "checkpoint.bin";
pub const REPORT: &str = "report.html";
pub const FRAME_LIST: &str = "run.pvd";
pub const WALL_LIST: &str = "walls.pvd";
pub const CENTERS: &str = "centers.csv";
pub const BANDS: &str = "converge.csv";
pub const FINDINGS: &str = "converge.json";
pub const LAST_GOOD: &str = "last_good.vtu";
pub const ANIMATION: &str = "render.gif";
/// The stem of the free surface's files.
pub const SURFACE: &str = "surface";
/// The folder of the pieces that several processes write.
pub const PIECES: &str = "pieces";
const LOCK: &str = "gpusph.lock";
const PARTIAL: &str = ".partial";

/// The first line of `scene.ron`, by which a folder is known to be a run's.
pub const SCENE_MARK: &str =
    "// Written by gpusph: this run's scene, with every default and override filled in.\n";

pub struct Folder {
    pub path: PathBuf,
    /// The leader's. The system releases it however the process ends.
    _lock: Option<File>,
}

pub fn numbered(stem: &str, frame: usize, extension: &str) -> String {
    format!("{stem}_{frame:05}.{extension}")
}

/// The file of a wall that moves, beside `LAST_GOOD`.
pub fn last_good_wall(wall: usize) -> String {
    format!("last_good.wall_{wall}.vtu")
}

/// The stems of the names of the optional files that come with each frame.
pub fn series_stems(scene: &Definition) -> Vec<String> {
    scene.samples.iter().map(Sample::stem).chain(scene.output.surface.then(|| SURFACE.into())).collect()
}

impl Folder {
    /// The leader locks it, and the others make sure that they see it.
    pub fn lock(path: &Path, comm: &Communicator) -> Result<Self> {
        let lock = comm.leads().then(|| Self::take_lock(path)).transpose()?;
        comm.meet();
        if !path.join(LOCK).exists() {
            return Err(Error::failed(format!(
                "the folder {} is not the one that the first process sees. Choose an --out on a file system that all machines share",
                path.display()
            )));
        }
        Ok(Self { path: path.into(), _lock: lock })
    }

    fn take_lock(path: &Path) -> Result<File> {
        let open = || {
            // Windows cannot lock a file that is open only to append.
            fs::create_dir_all(path)?;
            File::options().create(true).read(true).write(true).truncate(false).open(path.join(LOCK))
        };
        let lock = open().map_err(|cause| Error::writing(path, cause))?;
        // A file system that has no locks still has to take runs.
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error::in_file(
                path,
                "another run is writing to this folder; wait for it, or choose another --out",
            ));
        }
        Ok(lock)
    }

    /// The files that a run with these `series` would write or replace, each with its frame number if any.
    fn own_files(&self, series: &[String]) -> Result<Vec<(String, Option<usize>)>> {
        let entries = fs::read_dir(&self.path).map_err(|cause| Error::writing(&self.path, cause))?;
        let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
        let is_series = |stem: &str| series.iter().any(|known| known == stem);
        let is_last_good = |name: &str| {
            let rest = name.rsplit_once('.').and_then(|(stem, _)| stem.strip_prefix("last_good"));
            rest.is_some_and(|rest| rest.is_empty() || rest.strip_prefix(".wall_").is_some_and(is_number))
        };
        let own = |name: &str| {
            let name = match name.strip_suffix(PARTIAL) {
                Some(whole)
                    if whole
                        .rsplit_once('.')
                        .is_some_and(|(file, process)| file == REPORT && is_number(process)) =>
                {
                    REPORT
                }
                whole => whole.unwrap_or(name),
            };
            let (stem, extension) = name.rsplit_once('.')?;
            if [
                SCENE, HISTORY, SUMMARY, CHECKPOINT, REPORT, FRAME_LIST, WALL_LIST, LAST_GOOD, ANIMATION,
                CENTERS, BANDS, FINDINGS,
            ]
            .contains(&name)
                || extension == "pvd" && is_series(stem)
                || is_last_good(name) && ["vtu", "pvtu"].contains(&extension)
            {
                return Some(None);
            }
            let (stem, number) =
                stem.rsplit_once('_').filter(|(_, number)| number.len() >= 5 && is_number(number))?;
            let known = match extension {
                "vtu" | "pvtu" if stem == SURFACE => is_series(stem),
                "vtu" | "pvtu" => stem == "frame" || stem.strip_prefix("wall_").is_some_and(is_number),
                "csv" | "vti" => stem != SURFACE && is_series(stem),
                _ => (stem, extension) == ("render", "png"),
            };
            known.then(|| number.parse().ok())
        };
        let names =
            |entries: fs::ReadDir| entries.flatten().filter_map(|entry| entry.file_name().into_string().ok());
        let piece = |name: String| {
            let (stem, rank) =
                name.strip_suffix(PARTIAL).unwrap_or(&name).strip_suffix(".vtu")?.rsplit_once('.')?;
            own(&format!("{stem}.vtu"))
                .filter(|_| is_number(rank))
                .map(|frame| (format!("{PIECES}/{name}"), frame))
        };
        let pieces = fs::read_dir(self.path.join(PIECES)).into_iter().flat_map(names).filter_map(piece);
        Ok(names(entries).filter_map(|name| own(&name).map(|frame| (name, frame))).chain(pieces).collect())
    }

    fn stored_scene(&self) -> Option<String> {
        crate::input::read_text(&self.path.join(SCENE), crate::limits::SCENE_BYTES)
            .ok()
            .filter(|text| text.starts_with(SCENE_MARK))
    }

    /// Whether a run here got as far as writing results.
    pub fn has_results(&self) -> bool {
        [HISTORY, FRAME_LIST].iter().any(|name| self.path.join(name).exists())
    }

    /// Returns the files of an earlier run that a new one with these series would have to remove.
    pub fn claim(&self, mut series: Vec<String>, overwrite: bool) -> Result<Vec<String>> {
        let stored = self.stored_scene();
        let earlier = stored.as_deref().and_then(|text| Scene::parse(text).ok());
        series.extend(earlier.into_iter().flat_map(|scene| series_stems(&scene.definition)));
        let mut names: Vec<_> = self.own_files(&series)?.into_iter().map(|(name, _)| name).collect();
        // The checkpoint and the lists go first, so that a kill cannot leave them without their frames.
        names.sort_unstable_by_key(|name| (name != CHECKPOINT, !name.ends_with(".pvd"), name.clone()));
        match names.iter().find(|name| !name.ends_with(PARTIAL)) {
            Some(name) if stored.is_none() => Err(Error::in_file(
                &self.path.join(name),
                "a run would replace this file, which gpusph did not write; move it, or choose another --out",
            )),
            Some(_) if !overwrite => Err(Error::in_file(
                &self.path,
                "it holds an earlier run; add --resume to continue it or --overwrite to replace it, or choose another --out",
            )),
            _ => Ok(names.into_iter().filter(|name| name != SCENE).collect()),
        }
    }

    /// Removes the run that is here, if it has no frames.
    pub fn clear(&self) -> Result<()> {
        self.remove(self.claim(Vec::new(), true)?)
    }

    pub fn remove(&self, names: impl IntoIterator<Item = String>) -> Result<()> {
        for name in names {
            let path = self.path.join(&name);
            fs::remove_file(&path).map_err(|cause| Error::writing(&path, cause))?;
            if name.starts_with(PIECES) {
                // This fails until the last is gone.
                let _ = fs::remove_dir(self.path.join(PIECES));
            }
        }
        Ok(())
    }

    /// Removes what a run wrote after its checkpoint, which had `frames` frames, and what a kill cut short. The last good
    /// state of a runaway is from before its checkpoint, so that may be kept.
    pub fn rewind(&self, series: &[String], frames: usize, keeps_last_good: bool) -> Result<()> {
        let stale = |(name, frame): &(String, Option<usize>)| {
            name.ends_with(PARTIAL)
                || !keeps_last_good && Path::new(name).file_prefix() == Path::new(LAST_GOOD).file_prefix()
                || frame.is_some_and(|frame| frame >= frames)
        };
        self.remove(self.own_files(series)?.into_iter().filter(stale).map(|(name, _)| name))
    }
}

/// Where `write_atomically` has a file until it is whole.
pub fn partial(path: &Path) -> PathBuf {
    let mut partial = path.as_os_str().to_owned();
    // A run and `gpusph report` may both be writing this one.
    if path.ends_with(REPORT) {
        partial.push(format!(".{}", std::process::id()));
    }
    partial.push(PARTIAL);
    partial.into()
}

/// Writes a file under another name and then renames it, so that it is never seen half-written.
pub fn write_atomically(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> Result<()> {
    let partial = partial(path);
    let attempt = || {
        let mut file = BufWriter::with_capacity(1 << 16, File::create(&partial)?);
        write(&mut file)?;
        file.flush()?;
        file.get_ref().sync_all()?;
        drop(file);
        fs::rename(&partial, path)
    };
    attempt().map_err(|cause| {
        // The write has failed already; a leftover goes with the run's other files.
        let _ = fs::remove_file(&partial);
        Error::writing(path, cause)
    })
}

pub fn write_bytes(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    write_atomically(path, |file| file.write_all(bytes.as_ref()))
}

pub fn create(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|cause| Error::writing(path, cause))
}
