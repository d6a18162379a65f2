//! `gpusph render`: a PNG for each frame of a run, and a GIF of them all.

use super::picture::{Camera, palette};
use super::results::Results;
use super::scenery::Colouring;
use crate::error::{Error, Result, rounded};
use crate::output::folder::{self, numbered};
use std::path::Path;

/// In hundredths of a second.
const FRAME_DELAY: u16 = 8;

/// Returns the number of frames.
pub fn render(path: &Path, field: Colouring, width: usize) -> Result<usize> {
    let results = Results::open(path)?;
    let count = results.times.len();
    if count == 0 {
        return Err(Error::in_file(path, "this run has no frames; run it again with --frames above 0"));
    }
    if !results.fields().contains(&field) {
        let lacking = match field {
            Colouring::Tracer => "fluid has no tracer",
            Colouring::Fluid => "scene has one fluid",
            Colouring::Temperature => "scene has no heat",
            _ => "fluid has no polymer",
        };
        return Err(Error::in_file(path, format!("this run's {lacking}; choose another --field")));
    }
    // One view and one colour range serve every frame.
    let mut survey = Vec::new();
    for frame in (0..count).rev().step_by(count.div_ceil(20)).chain([0]) {
        survey.extend(results.dots(frame, 20_000)?);
    }
    let (camera, fixed_walls) =
        (Camera::new(&results.scene, &survey, field, width), results.walls(0, false)?);
    let draw = |frame: usize| -> Result<_> {
        let walls = [&fixed_walls[..], &results.walls(frame, true)?].concat();
        let caption = format!("{}, t = {} s", results.summary.scene, rounded(results.times[frame]));
        let picture = camera.draw(&results.dots(frame, usize::MAX)?, &walls, &caption);
        picture.write_png(&path.join(numbered("render", frame, "png"))).map(|()| picture)
    };

    let mut failure = None;
    let written = folder::write_atomically(&path.join(folder::ANIMATION), |file| {
        let blank = camera.draw(&[], &[], "");
        let (width, height) = (blank.width as u16, blank.height as u16);
        let mut encoder =
            gif::Encoder::new(file, width, height, &palette()).map_err(std::io::Error::other)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(std::io::Error::other)?;
        for frame in 0..count {
            let picture =
                draw(frame).map_err(|error| std::io::Error::other(failure.insert(error).clone()))?;
            let frame = gif::Frame {
                width,
                height,
                delay: FRAME_DELAY,
                buffer: picture.pixels.into(),
                ..Default::default()
            };
            encoder.write_frame(&frame).map_err(std::io::Error::other)?;
        }
        encoder.into_inner().map(drop).map_err(std::io::Error::other)
    });
    failure.map_or(written, Err).map(|()| count)
}
