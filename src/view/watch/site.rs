//! What a watched run answers to `report/live.js`. No request names a file.

use super::server::{Reply, Site};
use crate::error::Result;
use crate::input::read_text;
use crate::limits::DATA_FILE_BYTES;
use crate::output::summary::{Status, Summary};
use crate::output::{folder, frames};
use crate::snapshot::Snapshot;
use crate::solver::cpu::thread_pool;
use crate::view::report;
use crate::view::report::details::Details;
use crate::view::report::frame::{self, Frame, Walls};
use crate::view::results::Results;
use crate::view::{scenery, solids};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

/// Few enough to turn smoothly without a GPU.
const MOST_DOTS: usize = 250_000;
const WALL_DOTS: usize = 60_000;
/// After an update, the server rests for this many times as long as that took.
const RESTING_SHARE: u32 = 20;

/// What the solver and the server tell each other. Neither holds it while it works.
pub struct Board {
    pub summary: Summary,
    /// The latest state of a run on one process.
    pub latest: Option<Arc<Snapshot>>,
    pub next_copy: Instant,
    pub last_asked: Option<Instant>,
    pub has_ended: bool,
    pub is_end_told: bool,
}

/// The last update, which all pages share.
struct Update {
    number: u64,
    json: String,
    next: Instant,
    is_last: bool,
}

pub struct LiveRun {
    folder: PathBuf,
    /// It is drawn at random. A page that has another is of an earlier run on this port, and loads itself again.
    session: u32,
    board: Mutex<Board>,
    /// All work holds it, so that the server never takes more than one core.
    update: Mutex<Update>,
    /// That one core. Dots are thinned in whatever pool is at hand.
    pool: rayon::ThreadPool,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl LiveRun {
    pub fn new(folder: &Path, summary: Summary) -> Result<Self> {
        let now = Instant::now();
        let board = Board {
            summary,
            latest: None,
            next_copy: now,
            last_asked: None,
            has_ended: false,
            is_end_told: false,
        };
        let session = fastrand::u32(1..);
        // No page of another session has any of these numbers.
        let update =
            Update { number: u64::from(session) << 20, json: String::new(), next: now, is_last: false };
        Ok(Self {
            folder: folder.into(),
            session,
            board: board.into(),
            update: update.into(),
            pool: thread_pool(1)?,
        })
    }

    pub fn board(&self) -> MutexGuard<'_, Board> {
        locked(&self.board)
    }

    /// The folder, whose summary lags until the run has ended.
    fn results(&self) -> Result<(Results, Option<Arc<Snapshot>>)> {
        let (now, latest, has_ended) = {
            let board = self.board();
            (board.summary.clone(), board.latest.clone(), board.has_ended)
        };
        let mut results = Results::open(&self.folder)?;
        if !has_ended {
            let written = if results.summary.scene.is_empty() { now.clone() } else { results.summary };
            let Summary { time, steps, solver_seconds, .. } = now;
            let work = now.particles.max(written.particles_present) as f64 * steps as f64;
            let particle_steps_per_second = work / solver_seconds.max(1e-9);
            let (status, error) = (Status::Running, None);
            results.summary =
                Summary { status, error, time, steps, solver_seconds, particle_steps_per_second, ..written };
        }
        Ok((results, latest))
    }

    /// `null` if the page has the latest already.
    fn news(&self, known: Option<u64>) -> Result<String> {
        self.board().last_asked = Some(Instant::now());
        let mut update = locked(&self.update);
        let (started, has_ended) = (Instant::now(), self.board().has_ended);
        if !update.is_last && (has_ended || started >= update.next) {
            let ((results, latest), number) = (self.results()?, update.number + 1);
            let now = match (latest, results.times.len().checked_sub(1)) {
                (Some(snapshot), _) => self.pool.install(|| {
                    let walls =
                        Walls::new(&results, true, |wall| solids::points_of(&snapshot, wall), WALL_DOTS);
                    shown(
                        &results,
                        Frame { time: snapshot.time, dots: &scenery::dots(&snapshot, MOST_DOTS), walls },
                    )
                }),
                (None, Some(last)) => self.pool.install(|| stored(&results, last)).unwrap_or_default(),
                (None, None) => Value::Null,
            };
            let Details { html, plots } = Details::of(&results, Vec::new(), true);
            // The server is about to go, so the page takes all the frames with it.
            let report = has_ended
                .then(|| read_text(&self.folder.join(folder::REPORT), DATA_FILE_BYTES).unwrap_or_default());
            let news = json!({
                "session": self.session,
                "number": number,
                "frames": results.times.len(),
                "now": now,
                "details": html,
                "plots": plots,
                "report": report,
            });
            let next = Instant::now() + started.elapsed() * RESTING_SHARE;
            *update = Update { number, json: news.to_string(), next, is_last: has_ended };
        }
        let mut board = self.board();
        (board.is_end_told, board.last_asked) = (update.is_last, Some(Instant::now()));
        Ok(if known == Some(update.number) { "null".into() } else { update.json.clone() })
    }

    fn fixed_walls(&self) -> Result<Value> {
        let (_turn, (results, latest)) = (locked(&self.update), self.results()?);
        let walls = self.pool.install(|| match latest {
            Some(snapshot) => {
                Walls::new(&results, false, |wall| solids::points_of(&snapshot, wall), WALL_DOTS)
            }
            None => Walls::read(&results, false, |wall| frames::wall_file(wall, 0), WALL_DOTS),
        });
        Ok(walls.encoded(results.scene.dimensions()))
    }

    fn frame(&self, number: usize) -> Result<Option<Value>> {
        let (_turn, (results, _)) = (locked(&self.update), self.results()?);
        (number < results.times.len()).then(|| self.pool.install(|| stored(&results, number))).transpose()
    }

    fn answer(&self, path: &str, query: &str) -> Result<Option<Reply>> {
        let json = |value: Value| Reply::Json(value.to_string());
        Ok(match (path, query.parse::<u64>().ok()) {
            ("/", _) => Some(Reply::Html(report::live_page(&self.results()?.0, self.session))),
            ("/news", known) => Some(Reply::Json(self.news(known)?)),
            ("/walls", _) => Some(json(self.fixed_walls()?)),
            ("/frame", Some(number)) => self.frame(number as usize)?.map(json),
            _ => None,
        })
    }
}

impl Site for LiveRun {
    fn reply(&self, path: &str, query: &str) -> Reply {
        match self.answer(path, query) {
            Ok(Some(reply)) => reply,
            Ok(None) => Reply::Refusal("404 Not Found", "this run has no such page".into()),
            Err(error) => Reply::Refusal("500 Internal Server Error", error.to_string()),
        }
    }
}

fn stored(results: &Results, number: usize) -> Result<Value> {
    let walls = Walls::read(results, true, |wall| frames::wall_file(wall, number), WALL_DOTS);
    Ok(shown(results, Frame { time: results.times[number], dots: &results.dots(number, MOST_DOTS)?, walls }))
}

/// What is to come is unknown, so each frame has colours of its own.
fn shown(results: &Results, frame: Frame) -> Value {
    frame::encoded(&results.scene, &[frame]).remove(0)
}
