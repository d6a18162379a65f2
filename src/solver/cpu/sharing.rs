//! The parts that a step gains when several processes share a run.

use super::Cpu;
use super::drift::Drift;
use super::ghosts::{self, Table, table};
use super::lanes::{Column, PACK};
use super::pack::{MotionPack, PushPack, StressPack};
use super::resort::{Crossing, NOWHERE};
use super::store::{Packs, Places};
use super::task::Task;
use crate::solver::host::buffers::Exchange;
use crate::solver::host::step::{Extremes, Tick};
use crate::solver::space::subdomain::Share;

fn stress_tables<'a, const D: usize>(
    stresses: &'a mut [StressPack<D>],
    extras: &'a mut [Column],
    places: &Places,
) -> [Table<'a>; 2] {
    [table(stresses), (extras, places.stress_extras.width)]
}

fn particle_tables<'a, const D: usize>(
    Packs { motion, memory }: &'a mut Packs<D>,
    pushes: &'a mut [PushPack<D>],
    width: usize,
) -> [Table<'a>; 3] {
    [table(motion), (memory, width), table(pushes)]
}

impl<const D: usize> Cpu<D> {
    pub(super) fn post_stresses(&mut self, share: &Share) {
        self.border.post(
            &self.model,
            share,
            &stress_tables(&mut self.stresses, &mut self.stress_extras, &self.places),
        );
    }

    pub(super) fn collect_stresses(&mut self, share: &Share) {
        let messages: Vec<_> = share.peers.iter().map(|peer| self.model.comm.collect(*peer)).collect();
        let width = size_of::<StressPack<D>>() / size_of::<Column>() + self.places.stress_extras.width;
        let found = ghosts::find(&self.model.space, &self.cells, &self.places, &self.fluid, &messages, width);
        let mut tables = stress_tables(&mut self.stresses, &mut self.stress_extras, &self.places);
        // Particles that are not ghosts yet are still too far off to matter.
        for (record, slot) in found {
            slot.into_iter().for_each(|slot| ghosts::write(&mut tables, slot, record));
        }
    }

    pub(super) fn post_particles(&mut self, share: &Share) {
        self.border.post(
            &self.model,
            share,
            &particle_tables(&mut self.fluid, &mut self.pushes, self.places.width),
        );
    }

    pub(super) fn collect_particles(&mut self, share: &Share) {
        self.border.arrived = share.peers.iter().map(|peer| self.model.comm.collect(*peer)).collect();
    }

    /// Writes what came at the end of the last step over the ghosts. Returns the records of new ones.
    pub(super) fn refresh_ghosts(&mut self) -> Vec<Vec<u32>> {
        let messages = std::mem::take(&mut self.border.arrived);
        let width =
            (size_of::<MotionPack<D>>() + size_of::<PushPack<D>>()) / size_of::<Column>() + self.places.width;
        let found = ghosts::find(&self.model.space, &self.cells, &self.places, &self.fluid, &messages, width);
        let (mut tables, mut strangers) =
            (particle_tables(&mut self.fluid, &mut self.pushes, self.places.width), Vec::new());
        for (record, slot) in found {
            match slot {
                Some(slot) => ghosts::write(&mut tables, slot, record),
                None => strangers.push(record.to_vec()),
            }
        }
        strangers
    }

    /// Drifts new ghosts in packs after the last, from which the sort will take them.
    pub(super) fn drift_strangers(
        &mut self,
        records: &[Vec<u32>],
        tick: Tick,
        exchange: &Exchange,
    ) -> (Vec<Crossing>, Extremes) {
        let (first, width) = (self.fluid.motion.len(), self.places.width);
        let (mut packs, mut pushes) = (Packs::default(), vec![PushPack::BLANK; records.len().div_ceil(PACK)]);
        packs.resize(&self.places, pushes.len());
        let (slots, mut tables) = (0..pushes.len() * PACK, particle_tables(&mut packs, &mut pushes, width));
        slots.for_each(|slot| ghosts::write(&mut tables, slot, &records[slot.min(records.len() - 1)]));
        let mut crossings = Vec::new();
        let drift = Drift {
            model: &self.model,
            places: &self.places,
            count: records.len(),
            tick,
            exchange,
            targets: &self.targets,
            walls: &self.walls,
            bodies: &self.bodies,
            task: &Task::default(),
            crossings: &mut crossings,
            extremes: Extremes::default(),
        };
        let extremes = drift.all(self.level, &mut packs.motion, &mut packs.memory, &mut pushes);
        let mut is_gone = vec![false; records.len()];
        crossings.iter().for_each(|crossing| is_gone[crossing.slot as usize] = crossing.entered == NOWHERE);
        let arrival = |slot: usize| Crossing {
            slot: (first * PACK + slot) as u32,
            id: packs.id(&self.places, slot),
            left: NOWHERE,
            entered: ghosts::cell_at(&self.model.space, &packs.motion, slot),
        };
        let arrivals = (0..records.len()).filter(|slot| !is_gone[*slot]).map(arrival).collect();
        self.fluid.motion.extend(packs.motion);
        self.fluid.memory.extend(packs.memory);
        (arrivals, extremes)
    }
}
