//! A step of a run that several processes share; see `solver::space::subdomain`. The device packs a parcel for each peer, and
//! the host carries them while the device sweeps the particles that no other process waits for.

use super::Gpu;
use super::burst::{Burst, STEPS_PER_SUBMISSION};
use super::layout::{Buffer, DeviceClock, Pass, Tick};
use super::openings::Column;
use super::parcel::{List, Order};
use super::stages::{self, Stage};
use crate::communicator::Words;
use crate::error::Result;
use crate::solver::host::bodies::wide_sums;
use crate::solver::host::step::Fault;
use crate::solver::space::subdomain::{Load, Share};
use crate::solver::state::clock::Clock;
use crate::solver::state::traffic::{Traffic, add_wide};
use bytemuck::{cast, cast_slice, cast_slice_mut, pod_collect_to_vec};
use std::mem::offset_of;

/// Records from other processes.
#[derive(Default)]
pub struct Arrivals {
    /// Each holds the count of its whole records, those records, and then the others.
    messages: Vec<Words>,
    /// The words of a whole record, and of one with no strain.
    widths: [usize; 2],
    pub count: usize,
}

impl Arrivals {
    fn new(messages: Vec<Words>, widths: [usize; 2]) -> Self {
        let count = |message: &Words| {
            let whole = message[0] as usize;
            whole + (message.len() - 1 - whole * widths[0]) / widths[1]
        };
        Self { count: messages.iter().map(count).sum(), messages, widths }
    }

    fn unpack(&self, burst: &mut Burst, stage: &Stage) -> Result<()> {
        let kinds =
            self.messages.iter().map(|message| message[1..].split_at(message[0] as usize * self.widths[0]));
        let (whole, rest): (Vec<_>, Vec<_>) = kinds.unzip();
        let whole_count = self.messages.iter().map(|message| message[0] as usize).sum();
        burst.send(stage, self.count, whole_count, &[whole, rest].concat())
    }
}

impl Gpu {
    /// The first step of a run has no length, and is not `timed`.
    pub(super) fn shared_step(
        &mut self,
        share: &Share,
        clock: &mut Clock,
        timed: bool,
    ) -> Result<Option<Fault>> {
        self.grow(clock)?;
        let (plan, comm) = (&self.blueprint.plan, self.model.comm.clone());
        let (stages, sorting) = (plan.step[usize::from(!timed)..].to_vec(), plan.sorting);
        // Each record begins with an id, and one of stress goes on with the position by which its ghost is found.
        let particle_widths = [true, false].map(|with_strain| 1 + self.state_words(with_strain));
        let stress_width = 1 + self.layout().dimensions + self.layout().stressed.words();
        let arrivals = std::mem::take(&mut self.arrivals);
        let is_crowded = self.used_homes + arrivals.count + self.layout().columns > self.layout().fluid;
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
        arrivals.unpack(&mut burst, &stages::UNPACK_PARTICLES)?;
        let mut births = Vec::new();
        for stage in stages {
            match stage.name {
                "hold" => births = burst.pool_columns()?,
                "admit" if !births.is_empty() => burst.pool_parents(&births)?,
                "move_bodies" | "accelerate_bodies" => burst.pool_loads()?,
                "kinematics" => {
                    burst.run(&[&stages::ASSIGN_ROLES]);
                    let stresses = burst.sweep(share, [stage, &stages::PACK_STRESSES], [stress_width; 2])?;
                    stresses.unpack(&mut burst, &stages::UNPACK_STRESSES)?;
                    continue;
                }
                "momentum" => {
                    burst.gpu.arrivals =
                        burst.sweep(share, [stage, &stages::PACK_PARTICLES], particle_widths)?;
                    continue;
                }
                _ => {}
            }
            burst.run(&[stage]);
        }
        let (before, mut load) = (clock.traffic, Load::default());
        let (_, fault) = burst.end_with(clock, |own| {
            let all: Vec<DeviceClock> = comm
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
    let mut whole = DeviceClock { count: 0, excess_sum: [0; 2], traffic: before, ..all[0] };
    for found in all {
        whole.rate = whole.rate.max(found.rate);
        whole.top_speed = whole.top_speed.max(found.top_speed);
        whole.top_excess = whole.top_excess.max(found.top_excess);
        add_wide(&mut whole.excess_sum, cast(found.excess_sum));
        whole.count += found.count - found.ghosts;
        whole.faults = std::array::from_fn(|quantity| whole.faults[quantity].min(found.faults[quantity]));
        whole.traffic = whole.traffic.merged(&Traffic { admitted: 0, ..found.traffic });
    }
    whole.traffic.admitted = all[0].traffic.admitted;
    whole
}

impl Burst<'_> {
    /// Sweeps the edge, and trades what `pack` makes of it while the device sweeps the rest. Each peer has two lists: the
    /// particles that have crossed into its region, and its ghosts.
    fn sweep(&mut self, share: &Share, [sweep, pack]: [&Stage; 2], widths: [usize; 2]) -> Result<Arrivals> {
        let (last, pass) =
            (self.gpu.packed.remove(pack.name).unwrap_or_default(), offset_of!(Tick, sweep_pass) / 4);
        let list = |list: usize| {
            let count = last.get(list).copied().unwrap_or(0);
            List { width: widths[list % 2], room: count + count / 16 + 64 }
        };
        let regions = share.peers.iter().map(|peer| share.division.regions[*peer]);
        let order = Order {
            stage: pack,
            first_word: share.peers.len() as u32,
            lists: (0..2 * share.peers.len()).map(list).collect(),
            notes: regions
                .flat_map(|region| [region.low, region.high])
                .flatten()
                .map(i32::cast_unsigned)
                .collect(),
        };
        self.gpu.write(Buffer::Tick, pass, &[Pass::Edge as u32]);
        self.run(&[sweep]);
        let readings = self.place_order(&order)?;
        self.gpu.write(Buffer::Tick, pass, &[Pass::Rest as u32]);
        self.run(&[sweep]);
        self.submit()?;

        let (lists, comm) = (self.take_delivery(order, readings)?.lists, self.gpu.model.comm.clone());
        let counts: Vec<_> =
            lists.iter().zip(widths.iter().cycle()).map(|(words, width)| words.len() / width).collect();
        for (index, peer) in share.peers.iter().enumerate() {
            let parts = [&[counts[2 * index] as u32][..], &lists[2 * index], &lists[2 * index + 1]];
            // With room for the word that the communicator adds.
            let mut message = Words::with_capacity(parts.iter().map(|part| part.len()).sum::<usize>() + 1);
            parts.iter().for_each(|part| message.extend_from_slice(part));
            comm.post(*peer, message);
        }
        self.gpu.packed.insert(pack.name, counts);
        Ok(Arrivals::new(share.peers.iter().map(|peer| comm.collect(*peer)).collect(), widths))
    }

    /// Adds up the loads that all processes have found on free bodies.
    fn pool_loads(&mut self) -> Result<()> {
        self.submit()?;
        let sums = self.gpu.layout().body_sums();
        let own = pod_collect_to_vec(&self.gpu.read(Buffer::Counts, sums.clone())?);
        self.gpu.write(Buffer::Counts, sums.start, cast_slice(&self.gpu.model.comm.reduce(own, wide_sums)));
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
        for (found, sums) in gpu.model.comm.gather((found, sums)) {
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
        self.gpu.write(Buffer::Columns, 0, &words);
        self.gpu.write(Buffer::Counts, bits.start, &whole[..bits.len()]);
        self.gpu.write(Buffer::Clock, faces, &whole[bits.len()..]);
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
        for (column, record) in self.gpu.model.comm.joined(own.collect()) {
            parents[column * stride..][..stride].copy_from_slice(&record);
        }
        self.gpu.write(Buffer::Material, layout.fluid * stride, &parents);
        Ok(())
    }
}
