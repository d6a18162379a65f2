//! The state as the device holds it. A test holds these records to the shaders'.

use super::layout::{Buffer, Layout};
use crate::solver::state::State;

impl Layout {
    /// The fluid's records of one of the buffers that hold the state.
    pub fn pack(&self, buffer: Buffer, state: &State) -> Vec<u32> {
        let (d, mut words) = (self.dimensions, Vec::with_capacity(self.fluid * self.stride(buffer)));
        let vectors = |words: &mut Vec<u32>, vectors: &[[u32; 3]]| {
            vectors.iter().for_each(|&[x, y, z]| words.extend(&[x, y, z, 0][..self.vector()]));
        };
        for id in 0..self.fluid {
            match buffer {
                Buffer::Motion => vectors(&mut words, bytemuck::cast_slice(&state.motion[id..=id])),
                Buffer::Push => vectors(&mut words, bytemuck::cast_slice(&state.push[id..=id])),
                Buffer::Material => {
                    words.extend(bytemuck::cast::<_, [u32; 4]>(state.material[id]));
                    words.extend(state.polymer.get(id).into_iter().flatten().map(|value| value.to_bits()));
                }
                // WGSL's matrices go column by column.
                _ => words.extend((0..d * d).map(|entry| state.strain[id][entry % d][entry / d].to_bits())),
            }
        }
        words
    }

    /// The inverse of `pack`, given the home of each particle.
    pub fn unpack(&self, buffer: Buffer, words: &[u32], homes: &[u32], state: &mut State) {
        let stride = self.stride(buffer);
        let records = homes.iter().map(|home| &words[*home as usize * stride..][..stride]);
        if self.dimensions == 2 {
            unpack::<2>(buffer, records, state)
        } else {
            unpack::<3>(buffer, records, state)
        }
    }
}

/// The first `N` vectors of a record.
#[inline(always)]
fn vectors<const D: usize, const N: usize>(record: &[u32]) -> [[u32; 3]; N] {
    let mut vectors = [[0; 3]; N];
    for field in 0..N {
        vectors[field][..D].copy_from_slice(&record[field * D.next_power_of_two()..][..D]);
    }
    vectors
}

/// Every frame waits for this, so the dimensions are a constant.
fn unpack<'a, const D: usize>(
    buffer: Buffer,
    records: impl Iterator<Item = &'a [u32]> + Clone,
    state: &mut State,
) {
    match buffer {
        Buffer::Motion => {
            state.motion = records.map(|record| bytemuck::cast(vectors::<D, 3>(record))).collect()
        }
        Buffer::Push => state.push = records.map(|record| bytemuck::cast(vectors::<D, 2>(record))).collect(),
        Buffer::Material => {
            state.material = records
                .clone()
                .filter_map(|record| record.first_chunk::<4>())
                .map(|words| bytemuck::cast(*words))
                .collect();
            state.polymer = records
                .filter_map(|record| record[4..].first_chunk::<6>())
                .map(|words| bytemuck::cast(*words))
                .collect();
        }
        _ => {
            let rows = |record: &[u32]| {
                let mut rows = [[0.0; 3]; 3];
                for entry in 0..D * D {
                    rows[entry % D][entry / D] = f32::from_bits(record[entry]);
                }
                rows
            };
            state.strain = records.map(rows).collect();
        }
    }
}
