//! What carries messages, and how values become messages.

use serde::Serialize;
use serde::de::DeserializeOwned;

pub type Words = Vec<u32>;

pub trait Wire: Send {
    /// Returns at once.
    fn send(&mut self, to: usize, words: Words);

    /// Moves transfers along, and gives a message that has arrived, with its sender. Each sender's come in order.
    fn poll(&mut self) -> Option<(usize, Words)>;

    /// Whether all that was sent has gone.
    fn is_idle(&self) -> bool;

    fn close(&mut self);

    /// Shows a process that this one lives, ahead of any long message. Returns whether a pulse has come since the last call.
    #[cfg(feature = "mpi")]
    fn pulse(&mut self, _to: usize) -> bool {
        true
    }

    /// Ends every process.
    #[cfg(feature = "mpi")]
    fn abort(&self) {}
}

pub fn encode<T: Serialize>(value: &T) -> Words {
    let mut bytes = postcard::to_allocvec(value).expect("every message has a known length");
    bytes.resize(bytes.len().next_multiple_of(4), 0);
    bytes.as_chunks().0.iter().map(|word| u32::from_ne_bytes(*word)).collect()
}

pub fn decode<T: DeserializeOwned>(words: &[u32]) -> T {
    postcard::from_bytes(bytemuck::cast_slice(words)).expect("all processes make the same calls")
}
