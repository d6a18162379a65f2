//! Finds the moving wall, if any, that carries each inlet and outlet. Units are SI.

use super::openings::OpeningSeed;
use super::part::Part;
use crate::input::Findings;
use crate::scene::{Definition, Problem};
use glam::{DVec2, DVec3};

/// The points along each side of a face at which it is tried.
const TRIES: u32 = 8;

impl OpeningSeed {
    /// It is the wall that the scene names, or else one in which most of the buffer lies.
    pub fn find_carrier(
        &mut self,
        scene: &Definition,
        walls: &[Part],
        findings: &mut Findings,
    ) -> Result<(), Problem> {
        let section = &self.section;
        let place = |index: u32| {
            (DVec2::new((index % TRIES).into(), (index / TRIES).into()) + 0.5) / f64::from(TRIES) - 0.5
        };
        let points = (0..TRIES * TRIES).map(|index| section.point(place(index) * section.size));
        let behind = points
            .filter(|at| section.beside(*at) < 0.0)
            .map(|at| at - section.normal() * scene.spacing / 2.0);
        let behind: Vec<DVec3> = behind.collect();
        let moving = (0..walls.len()).filter(|wall| scene.walls[*wall].changes_place());
        let holds = |wall: &usize| {
            2 * behind.iter().filter(|at| walls[*wall].covers(**at, scene)).count() > behind.len()
        };
        let named = self.wall_name().map(|name| scene.wall_number(name));
        self.carrier =
            named.or_else(|| moving.clone().find(holds)).filter(|wall| scene.walls[*wall].changes_place());
        if let Some(wall) = self.carrier.filter(|wall| !scene.walls[*wall].only_translates()) {
            let message = format!(
                "it lies on walls.{wall}, which turns or is free, and a face can ride only on a wall that has a `translation` alone. Move the face off that wall, or hold the wall still and vary `body_force` in its place"
            );
            return Err(Problem::new(&self.path, message));
        }
        let reach = scene.spacing + section.size.max_element() / f64::from(TRIES);
        let is_beside = |wall: &usize| {
            scene.walls[*wall].only_translates()
                && behind.iter().any(|at| walls[*wall].solid.distance(*at) < reach)
        };
        if let Some(wall) =
            moving.into_iter().find(is_beside).filter(|_| named.is_none() && self.carrier.is_none())
        {
            findings.notes.push(format!(
                "{} stays where it is, though walls.{wall} beside it moves. To make it ride on that wall, give it the wall's name as `wall`.",
                self.path
            ));
        }
        Ok(())
    }

    /// Whether a wall keeps its place against the face, so that it can be opened for it.
    pub fn stays_with(&self, scene: &Definition, wall: usize) -> bool {
        let own = &scene.walls[wall];
        let path = |wall: usize| serde_json::to_string(&scene.walls[wall].translation).ok();
        self.carrier
            .map_or(!own.changes_place(), |carrier| own.only_translates() && path(wall) == path(carrier))
    }
}
