//! Finds the lattice points and the particles from files that a fill leaves outside walls. Units are SI.

use super::part::Part;
use super::seeder::Seeder;
use super::walls::Walls;
use crate::communicator::Communicator;
use crate::error::point;
use crate::geometry::Bounds;
use crate::geometry::cut::TOUCHING;
use crate::scene::{Problem, Shape};
use glam::{DVec3, IVec3};

/// Walls that take more of a fill than this are a mistake: even packed spheres take only 74%.
const MOSTLY: f64 = 0.75;

/// Particles that met some fate, and where.
#[derive(serde::Serialize, serde::Deserialize)]
struct Tally {
    count: usize,
    bounds: Bounds,
}

impl Tally {
    fn of(positions: impl IntoIterator<Item = DVec3>) -> Self {
        let mut tally = Self { count: 0, bounds: Bounds::of([]) };
        positions.into_iter().for_each(|position| tally.add(position));
        tally
    }

    fn add(&mut self, position: DVec3) {
        (self.count, self.bounds) = (self.count + 1, self.bounds.joined(Bounds::of([position])));
    }

    /// Over all processes.
    fn pooled(self, comm: &Communicator) -> Self {
        comm.reduce(self, |a, b| Self { count: a.count + b.count, bounds: a.bounds.joined(b.bounds) })
    }

    fn place(&self, dimensions: usize) -> String {
        format!("between {} and {}", point(self.bounds.min, dimensions), point(self.bounds.max, dimensions))
    }
}

/// Where a particle of a fill is to be.
#[derive(Clone, Copy)]
pub struct Site {
    pub position: DVec3,
    /// The cell that it stands for, or else its row in the fill's file.
    pub source: Result<IVec3, u32>,
    /// The number of the cut cell for which fitting added it.
    pub added: Option<u32>,
}

/// A fill's sites, and the containers that it is poured into.
pub struct Poured<'a> {
    pub sites: Vec<Site>,
    pub containers: Vec<&'a Part>,
}

impl Seeder<'_> {
    /// The lattice points and the file's particles of one fill that neither earlier fills nor walls take.
    pub fn pour<'a>(
        &mut self,
        index: usize,
        fills: &[Part],
        parts: &'a [Part],
        walls: &Walls,
    ) -> Result<Poured<'a>, Problem> {
        let (scene, part) = (self.scene, &fills[index]);
        let cells = self.lattice.cells(&part.solid, &self.fill_band()).into_iter();
        let cells =
            cells.map(|cell| Site { position: self.lattice.point(cell), source: Ok(cell), added: None });
        let rows = (0..).zip(part.positions()).map(|(row, position)| Site {
            position,
            source: Err(row),
            added: None,
        });
        let (rows, comm) =
            (rows.filter(|site| self.lattice.owns(site.position)), self.lattice.slab.comm.clone());
        let mut sites: Vec<Site> =
            cells.filter(|site| part.holds(site.position, scene)).chain(rows).collect();
        if comm.all(sites.is_empty()) {
            return Err(Problem::new(
                &part.path,
                "this shape holds no particle. Use a smaller spacing, or check the shape's size and place",
            ));
        }
        let (on_lattice, mut cut) = (part.particles.positions.is_empty(), Tally::of([]));
        let covers = |parts: &[Part], at: DVec3| parts.iter().any(|part| part.covers(at, scene));
        sites.retain(|site| !covers(&fills[..index], site.position));
        if comm.all(sites.is_empty()) && scene.is_mixed() {
            return Err(Problem::new(
                &part.path,
                "earlier fills take all of its place. List it before those that it lies in",
            ));
        }
        sites.retain(|site| {
            let is_taken = scene.first_release_walls
                && site.source.is_ok_and(|cell| {
                    walls
                        .cells
                        .get(&cell)
                        .is_some_and(|seed| parts[walls.seeds[*seed].body].particles.positions.is_empty())
                });
            let is_cut = is_taken || covers(parts, site.position);
            is_cut.then(|| cut.add(site.position)).is_none()
        });
        let mut containers: Vec<_> =
            self.outermost_containers(parts).filter(|_| on_lattice && !scene.first_release_walls).collect();
        let is_in = |container: &Part, site: &Site| {
            container.solid.distance_from_interior(site.position) <= TOUCHING * scene.spacing
        };
        containers.retain(|container| comm.any(sites.iter().any(|site| is_in(container, site))));
        let kept = sites.len();
        sites.retain(|site| {
            containers.is_empty() || containers.iter().any(|container| is_in(container, site))
        });
        let outside = comm.count(kept - sites.len());
        if outside > 0 {
            self.findings.notes.push(format!(
                "fill.{index}: {outside} fluid particles lay outside its Container, and were left out."
            ));
        }
        self.report_cut(index, &cut.pooled(&comm), &sites, on_lattice, parts);
        Ok(Poured { sites, containers })
    }

    /// The containers around which nothing else could hold fluid: no other wall, and no period.
    fn outermost_containers<'a>(&self, parts: &'a [Part]) -> impl Iterator<Item = &'a Part> {
        let (scene, lattice) = (self.scene, &self.lattice);
        let is_closed = (0..lattice.dimensions).all(|axis| lattice.period[axis] > 0);
        let is_outermost = move |(body, part): &(usize, &Part)| {
            let own = lattice.clip(part.solid.bounds());
            let surrounds = |other: &Part| {
                let bounds = lattice.clip(other.bounds(scene.spacing));
                !std::ptr::eq(*part, other)
                    && bounds.min.cmple(own.center()).all()
                    && bounds.max.cmpge(own.center()).all()
                    && bounds.size().length() > own.size().length()
            };
            matches!(scene.walls[*body].shape.unmoved(), Shape::Container(_))
                && !is_closed
                && !parts.iter().any(surrounds)
        };
        parts.iter().enumerate().filter(is_outermost).map(|(_, part)| part)
    }

    /// To fill a box and let walls carve it is ordinary, and gets a note. The rest get a warning.
    fn report_cut(&mut self, fill: usize, cut: &Tally, kept: &[Site], on_lattice: bool, walls: &[Part]) {
        if cut.count == 0 {
            return;
        }
        let comm = self.lattice.slab.comm.clone();
        let count = comm.count(kept.len());
        let (share, dimensions) = (cut.count as f64 / (cut.count + count) as f64, self.lattice.dimensions);
        let text = format!(
            "fill.{fill}: {} fluid particles ({:.1}% of the fill) lay inside walls, {}, and were left out.",
            cut.count,
            100.0 * share,
            cut.place(dimensions)
        );
        if !on_lattice {
            self.findings
                .warnings
                .push(text + " Move the walls off the file's particles, or check its `scale`.");
        } else if share > MOSTLY {
            self.findings
                .warnings
                .push(text + " Shrink the fill or, for walls around it, use Tank or Container.");
        } else {
            self.findings.notes.push(text);
        }
        for (wall, definition) in walls.iter().zip(&self.scene.walls) {
            if matches!(definition.shape.unmoved(), Shape::Tank { .. } | Shape::Container(_)) {
                let outside = Tally::of(
                    kept.iter()
                        .map(|seed| seed.position)
                        .filter(|at| wall.solid.distance_from_interior(*at) > TOUCHING * self.scene.spacing),
                )
                .pooled(&comm);
                if (1..count).contains(&outside.count) {
                    self.findings.warnings.push(format!(
                        "fill.{fill} passes through {}, and leaves {} particles outside it, {}. Shrink the fill or, if that is meant, make them a fill of their own.",
                        wall.path,
                        outside.count,
                        outside.place(dimensions)
                    ));
                }
            }
        }
    }
}
