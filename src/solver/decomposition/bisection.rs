//! Divides space among processes by recursive bisection (Berger and Bokhari 1987). Each makes the same cuts in the
//! same sample of the particles.

use crate::geometry::is_picked;
use crate::solver::model::Model;
use crate::solver::space::region::Region;
use crate::solver::space::subdomain::{Division, Load, Share};
use crate::solver::state::fields::State;

/// The particles in the sample for each process, which leaves them within about 1% of each other, and the least in all.
const SAMPLE: usize = 4096;
const LEAST_SAMPLE: usize = 65_536;
/// What a ghost and a wall particle cost, in particles of fluid. They choose the axis of a cut.
const GHOST_COST: f64 = 0.3;
const WALL_COST: f64 = 0.15;

type Points = Vec<[i32; 3]>;

/// Takes the model that set-up gave this process.
pub fn divide(model: &Model, state: &State) -> Division {
    let comm = &model.comm;
    let count = comm.count(state.own_indices().count());
    let share =
        ((SAMPLE * comm.size()).max(LEAST_SAMPLE) as f64 / count.max(model.wall_count) as f64).min(1.0);
    let sample = |particles: &mut dyn Iterator<Item = (u32, [i32; 3])>| -> Points {
        comm.joined(particles.filter(|(id, _)| is_picked(*id as usize, share)).map(|(_, at)| at).collect())
    };
    let walls = sample(&mut model.wall_ids.iter().copied().zip(model.walls.iter().map(|wall| wall.position)));
    let fluid = sample(&mut state.own_indices().map(|index| (state.id[index], state.position[index])));
    let along = |a: usize| fluid.iter().chain(&walls).map(move |point| point[a]);
    let extent = Region {
        low: [0, 1, 2].map(|a| along(a).min().unwrap_or(0)),
        high: [0, 1, 2].map(|a| along(a).max().unwrap_or(0)),
    };
    let mut parts = Vec::new();
    bisect(model, Region::whole(&model.space), comm.size(), [fluid, walls], &mut parts);
    let (regions, counts): (_, Vec<_>) =
        parts.into_iter().map(|(region, count)| (region, (count as f64 / share) as usize)).unzip();
    Division { regions, extent, imbalance: Load::of(&counts).imbalance() }
}

/// Adds a region for each of so many processes, with the fluid in it.
fn bisect(
    model: &Model,
    region: Region,
    processes: usize,
    points: [Points; 2],
    parts: &mut Vec<(Region, usize)>,
) {
    if processes == 1 {
        return parts.push((region, points[0].len()));
    }
    let sides = [processes / 2, processes - processes / 2];
    // On a tie the last axis wins, across which the back ends keep layers whole in memory.
    let cuts =
        (0..model.dimensions()).rev().map(|axis| (axis, cut_along(model, &region, axis, sides, &points)));
    let (axis, (at, _)) = cuts.min_by(|a, b| a.1.1.total_cmp(&b.1.1)).unwrap_or_default();
    let [(fluid_below, fluid_above), (walls_below, walls_above)] =
        points.map(|points| points.into_iter().partition(|point| point[axis] < at));
    let [below, above] = region.cut(axis, at);
    bisect(model, below, sides[0], [fluid_below, walls_below], parts);
    bisect(model, above, sides[1], [fluid_above, walls_above], parts);
}

/// The plane that shares the fluid most evenly, and the work of a process on its busier side.
fn cut_along(
    model: &Model,
    region: &Region,
    axis: usize,
    sides: [usize; 2],
    [fluid, walls]: &[Points; 2],
) -> (i32, f64) {
    let mut places: Vec<i32> = fluid.iter().map(|point| point[axis]).collect();
    places.sort_unstable();
    let wanted = places.len() * sides[0] / (sides[0] + sides[1]);
    let Some(&middle) = places.get(wanted) else { return (region.high[axis], 0.0) };
    // A layer of a lattice goes whole to one side.
    let before = |at: i32| places.partition_point(|place| *place < at);
    let [first, end] = [before(middle), before(middle.saturating_add(1))];
    let below = if end - wanted < wanted - first && end < places.len() { end } else { first };
    let at = places[below] - (places[below].abs_diff(places[below.saturating_sub(1)]) / 2) as i32;

    let (reach, period) = (Share::reach(!model.bodies.is_empty()), model.space.period[axis]);
    let seams = if region.high[axis].wrapping_sub(region.low[axis]) == period { 2.0 } else { 1.0 };
    let ghosts = [before(at.saturating_add(reach)) - below, below - before(at.saturating_sub(reach))];
    let walls_below = walls.iter().filter(|point| point[axis] < at).count();
    let counts = [[below, walls_below], [places.len() - below, walls.len() - walls_below]];
    let work = |side: usize| {
        let [fluid, walls] = counts[side].map(|count| count as f64);
        (fluid + WALL_COST * walls + GHOST_COST * seams * ghosts[side] as f64) / sides[side] as f64
    };
    (at, work(0).max(work(1)))
}
