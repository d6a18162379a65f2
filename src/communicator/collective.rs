//! Calls in which every process takes part. They are built on single messages, so a failure ends any of them.

use super::Communicator;
use super::wire::{Words, decode, encode};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// What can go in a message.
pub trait Message: Serialize + DeserializeOwned {}
impl<T: Serialize + DeserializeOwned> Message for T {}

impl Communicator {
    /// Everyone's words, in order of rank. Each round doubles what a process holds (Bruck et al. 1997).
    pub fn gather_words(&self, own: Words) -> Vec<Words> {
        let (rank, size, mut held) = (self.rank(), self.size(), vec![own]);
        while held.len() < size {
            let (step, count) = (held.len(), held.len().min(size - held.len()));
            let lengths = held[..count].iter().map(|words| words.len() as u32);
            self.post(
                (rank + size - step) % size,
                lengths.chain(held[..count].iter().flatten().copied()).collect(),
            );
            let message = self.collect((rank + step) % size);
            let (lengths, mut rest) = message.split_at(count);
            held.extend(
                lengths.iter().map(|length| rest.split_off(..*length as usize).unwrap_or_default().to_vec()),
            );
        }
        held.rotate_right(rank);
        held
    }

    /// Sends each process its own parcel, and returns what each sent.
    pub fn deal_words(&self, mut parcels: Vec<Words>) -> Vec<Words> {
        self.others().for_each(|other| self.post(other, std::mem::take(&mut parcels[other])));
        self.others().for_each(|other| parcels[other] = self.collect(other));
        parcels
    }

    pub fn deal<T: Message>(&self, parcels: Vec<T>) -> Vec<T> {
        let words = parcels.into_iter().map(|parcel| encode(&parcel)).collect();
        self.deal_words(words).into_iter().map(|words| decode(&words)).collect()
    }

    pub fn post_value<T: Message>(&self, to: usize, value: &T) {
        self.post(to, encode(value));
    }

    pub fn collect_value<T: Message>(&self, from: usize) -> T {
        decode(&self.collect(from))
    }

    /// In order of rank.
    pub fn gather<T: Message>(&self, own: T) -> Vec<T> {
        if self.is_alone() {
            return vec![own];
        }
        self.gather_words(encode(&own)).into_iter().map(|words| decode(&words)).collect()
    }

    /// Every process gets the same, to the last bit.
    pub fn reduce<T: Message>(&self, own: T, merge: impl FnMut(T, T) -> T) -> T {
        self.gather(own).into_iter().reduce(merge).expect("a comm has a member")
    }

    /// Everyone's items, in order of rank.
    pub fn joined<T: Message>(&self, own: Vec<T>) -> Vec<T> {
        self.reduce(own, |mut all, more| {
            all.extend(more);
            all
        })
    }

    /// The same for the leader, and nothing for the others.
    pub fn joined_at_leader<T: Message>(&self, mut own: Vec<T>) -> Vec<T> {
        if !self.leads() {
            self.post_value(0, &own);
            return Vec::new();
        }
        self.others().for_each(|other| own.extend(self.collect_value::<Vec<T>>(other)));
        own
    }

    /// The leader's value.
    pub fn led<T: Message>(&self, own: T) -> T {
        self.reduce(own, |first, _| first)
    }

    pub fn meet(&self) {
        self.gather_words(Words::new());
    }

    pub fn count(&self, own: usize) -> usize {
        self.reduce(own, |a, b| a + b)
    }

    pub fn any(&self, own: bool) -> bool {
        self.count(own.into()) > 0
    }

    pub fn all(&self, own: bool) -> bool {
        !self.any(!own)
    }

    pub fn sum(&self, own: f64) -> f64 {
        self.reduce(own, |a, b| a + b)
    }

    pub fn greatest(&self, own: f64) -> f64 {
        self.reduce(own, f64::max)
    }

    pub fn least(&self, own: f64) -> f64 {
        self.reduce(own, f64::min)
    }

    /// This process's place among those that give the same name, and how many do.
    pub fn place_among(&self, name: &str) -> (usize, usize) {
        let names = self.gather(name.to_string());
        let alike = |names: &[String]| names.iter().filter(|other| *other == name).count();
        (alike(&names[..self.rank()]), alike(&names))
    }

    /// The CRC-32 of pieces that are spread among the processes. Each has a key that gives its place in the whole,
    /// its own CRC-32, and its length in bytes.
    pub fn checksum(&self, pieces: Vec<(u64, u32, u64)>) -> u32 {
        let (mut pieces, mut whole) = (self.joined(pieces), crc32fast::Hasher::new());
        pieces.sort_unstable();
        for (_, checksum, length) in pieces {
            whole.combine(&crc32fast::Hasher::new_with_initial_len(checksum, length));
        }
        whole.finalize()
    }
}
