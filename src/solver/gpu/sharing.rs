//! A step of a run that several processes share; see `solver::share`. The device packs and unpacks, and the host
//! carries the parcels while the device sweeps the particles that no other process waits for.

use super::Gpu;
use super::burst::{Burst, STEPS_PER_SUBMISSION};
use super::layout::{Buffer, DeviceClock, PARCEL_HEAD, Pass, RECORD_HEAD, Tick};
use super::openings::Column;
use super::stages::{self, Stage};
use crate::crew::Words;
use crate::error::Result;
use crate::solver::clock::Clock;
use crate::solver::free::wide_sums;
use crate::solver::share::{Load, Share};
use crate::solver::step::Fault;
use crate::solver::traffic::Traffic;
use bytemuck::{cast_slice, cast_slice_mut, pod_collect_to_vec};
use std::mem::offset_of;

impl Gpu {
    /// Of a particle's record in a parcel.
    pub(super) fn particle_width(&self) -> usize {
        RECORD_HEAD + self.layout().state_words()
    }

    /// The first step of a run has no length, and is not `timed`.
    pub(super) fn shared_step(
        &mut self,
        share: &Share,
        clock: &mut Clock,
        timed: bool,
    ) -> Result<Option<Fault>> {
        self.grow(clock)?;
        let (plan, crew) = (&self.blueprint.plan, self.model.crew.clone());
        let (stages, sorting) = (plan.step[usize::from(!timed)..].to_vec(), plan.sorting);
        let (arrived, width) = (std::mem::take(&mut self.arrived), self.particle_width());
        let is_crowded =
            self.used_homes + arrived.len() / width + self.layout().columns > self.layout().fluid;
        // The device counts only this step's traffic, but for the ids.
        let traffic = Traffic { admitted: clock.traffic.admitted, ..Traffic::default() };
        let mut burst = Burst::begin(
            self,
            &Clock { traffic, dt: if timed { clock.dt } else { 0.0 }, ..*clock },
            sorting,
            &[],
        );
        if is_crowded || burst.gpu.steps_since_regroup >= STEPS_PER_SUBMISSION {
            burst.regroup();
        }
        burst.gpu.steps_since_regroup += 1;
        burst.unpack(&stages::UNPACK_PARTICLES, &arrived, width)?;
        let mut births = Vec::new();
        for stage in stages {
            match stage.name {
                "hold" => births = burst.pool_columns()?,
                "admit" if !births.is_empty() => burst.pool_parents(&births)?,
                "move_bodies" | "accelerate_bodies" => burst.pool_loads()?,
                "kinematics" => {
                    burst.run(&[&stages::ASSIGN_ROLES]);
                    let width = RECORD_HEAD + 4 * burst.gpu.layout().stressed_planes();
                    let stresses = burst.sweep(share, [stage, &stages::PACK_STRESSES], width)?;
                    burst.unpack(&stages::UNPACK_STRESSES, &stresses, width)?;
                    continue;
                }
                "momentum" => {
                    burst.gpu.arrived = burst.sweep(share, [stage, &stages::PACK_PARTICLES], width)?;
                    continue;
                }
                _ => {}
            }
            burst.run(&[stage]);
        }
        let (before, mut load) = (clock.traffic, Load::default());
        let (_, fault) = burst.end_with(clock, |own| {
            let all: Vec<DeviceClock> = crew
                .gather_words(cast_slice(&[own]).into())
                .iter()
                .map(|words| cast_slice(words)[0])
                .collect();
            load =
                Load::of(&all.iter().map(|found| (found.count - found.ghosts) as usize).collect::<Vec<_>>());
            merged(&all, before)
        })?;
        clock.load = load;
        Ok(fault)
    }
}

/// What one device would have found. The time is the leader's, in case devices round differently.
fn merged(all: &[DeviceClock], before: Traffic) -> DeviceClock {
    let mut whole = DeviceClock { count: 0, excess_sum: 0, traffic: before, ..all[0] };
    for found in all {
        whole.rate = whole.rate.max(found.rate);
        whole.top_speed = whole.top_speed.max(found.top_speed);
        whole.top_excess = whole.top_excess.max(found.top_excess);
        whole.excess_sum = whole.excess_sum.wrapping_add(found.excess_sum);
        whole.count += found.count - found.ghosts;
        whole.faults = std::array::from_fn(|quantity| whole.faults[quantity].min(found.faults[quantity]));
        whole.traffic = whole.traffic.merged(&Traffic { admitted: 0, ..found.traffic });
    }
    whole.traffic.admitted = all[0].traffic.admitted;
    whole
}

impl Burst<'_> {
    /// The next submission has it.
    fn write_at(&self, buffer: Buffer, word: usize, words: &[u32]) {
        self.gpu.device.queue.write_buffer(self.gpu.buffer(buffer), 4 * word as u64, cast_slice(words));
    }

    fn unpack(&mut self, stage: &Stage, records: &[u32], width: usize) -> Result<()> {
        for records in records.chunks(self.gpu.layout().parcel_records() * width) {
            self.write_at(Buffer::Parcel, 0, &[0, (records.len() / width) as u32]);
            self.write_at(Buffer::Parcel, PARCEL_HEAD, records);
            self.run(&[stage]);
            self.submit()?;
        }
        Ok(())
    }

    /// Sweeps the edge, and trades what `pack` makes of it while the device sweeps the rest.
    fn sweep(&mut self, share: &Share, [sweep, pack]: [&Stage; 2], width: usize) -> Result<Words> {
        let (most, pass) = (self.gpu.layout().parcel_records(), offset_of!(Tick, sweep_pass) / 4);
        let bytes = |count: usize| 0..4 * (PARCEL_HEAD + count * width) as u64;
        // The count is known only once the parcel is read, so the first read goes by the last step's.
        let expected = most.min(self.gpu.edges + self.gpu.edges / 8 + 64);
        self.write_at(Buffer::Tick, pass, &[Pass::Edge as u32]);
        self.write_at(Buffer::Parcel, 0, &[0, expected as u32]);
        self.run(&[sweep, pack]);
        self.submit()?;
        let reading = self.gpu.device.begin_reading(self.gpu.buffer(Buffer::Parcel), bytes(expected))?;
        self.write_at(Buffer::Tick, pass, &[Pass::Rest as u32]);
        self.run(&[sweep]);
        self.submit()?;

        let (model, mut parcel) = (self.gpu.model.clone(), Words::new());
        self.gpu.device.finish_reading(reading, &mut parcel)?;
        self.gpu.edges = parcel[2] as usize;
        let (mut messages, mut done) = (vec![Words::new(); share.peers.len()], 0);
        loop {
            for record in parcel[PARCEL_HEAD..].chunks(width).take(self.gpu.edges - done) {
                let position = [1, 2, 3].map(|word| record[word] as i32);
                let wanted = share
                    .peers
                    .iter()
                    .zip(&mut messages)
                    .filter(|(peer, _)| share.is_wanted(&model.space, **peer, position));
                wanted.for_each(|(_, message)| message.extend_from_slice(record));
                done += 1;
            }
            let count = most.min(self.gpu.edges - done);
            if count == 0 {
                break;
            }
            self.write_at(Buffer::Parcel, 0, &[done as u32, count as u32]);
            self.run(&[pack]);
            self.submit()?;
            parcel = self.gpu.device.read(self.gpu.buffer(Buffer::Parcel), bytes(count))?;
        }
        share.peers.iter().zip(messages).for_each(|(peer, message)| model.crew.post(*peer, message));
        Ok(share.peers.iter().flat_map(|peer| model.crew.collect(*peer)).collect())
    }

    /// Adds up the loads that all processes have found on free bodies.
    fn pool_loads(&mut self) -> Result<()> {
        self.submit()?;
        let sums = self.gpu.layout().body_sums();
        let own = pod_collect_to_vec(&self.gpu.read(Buffer::Counts, sums.clone())?);
        self.write_at(Buffer::Counts, sums.start, cast_slice(&self.gpu.model.crew.reduce(own, wide_sums)));
        Ok(())
    }

    /// Gives every process what each column found. Returns the columns that feed a particle in, with whether they are
    /// read here.
    fn pool_columns(&mut self) -> Result<Vec<(usize, bool)>> {
        self.submit()?;
        let (gpu, layout) = (&*self.gpu, self.gpu.layout());
        let (bits, faces) =
            (layout.first_birth()..layout.body_sums().start, offset_of!(DeviceClock, face_sums) / 4);
        let mut words = gpu.read(Buffer::Columns, 0..layout.columns)?;
        let columns: &mut [Column] = cast_slice_mut(&mut words);
        let own: Vec<_> = (0..layout.columns).filter(|column| columns[*column].is_foreign == 0).collect();
        let found: Vec<(usize, Words)> =
            own.iter().map(|own| (*own, cast_slice(&columns[*own..=*own]).into())).collect();
        // No two processes set the same bit, so those add up too.
        let sums =
            [gpu.read(Buffer::Counts, bits.clone())?, gpu.read(Buffer::Clock, faces..layout.clock_words(0))?]
                .concat();
        let mut whole = vec![0u32; sums.len()];
        for (found, sums) in gpu.model.crew.gather((found, sums)) {
            whole.iter_mut().zip(sums).for_each(|(whole, part)| *whole = whole.wrapping_add(part));
            for (column, words) in found {
                columns[column] = Column { is_foreign: columns[column].is_foreign, ..cast_slice(&words)[0] };
            }
        }
        let is_born = |column: &usize| whole[column / 32] >> (column % 32) & 1 == 1;
        let births = (0..layout.columns)
            .filter(is_born)
            .map(|column| (column, columns[column].is_foreign == 0))
            .collect();
        self.write_at(Buffer::Columns, 0, &words);
        self.write_at(Buffer::Counts, bits.start, &whole[..bits.len()]);
        self.write_at(Buffer::Clock, faces, &whole[bits.len()..]);
        Ok(births)
    }

    /// Gives every process the record that each new particle copies.
    fn pool_parents(&mut self, births: &[(usize, bool)]) -> Result<()> {
        self.run(&[&stages::COPY_PARENTS]);
        self.submit()?;
        let (layout, stride) = (self.gpu.layout(), self.gpu.layout().stride(Buffer::Material));
        let mut parents = self.gpu.read(Buffer::Material, layout.fluid..layout.fluid + layout.columns)?;
        let own = births
            .iter()
            .filter(|(_, is_own)| *is_own)
            .map(|(column, _)| (*column, parents[column * stride..][..stride].to_vec()));
        for (column, record) in self.gpu.model.crew.joined(own.collect()) {
            parents[column * stride..][..stride].copy_from_slice(&record);
        }
        self.write_at(Buffer::Material, layout.fluid * stride, &parents);
        Ok(())
    }
}
