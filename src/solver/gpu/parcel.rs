//! Records on their way between the host and the device: ghosts for other processes, or rings to be mended.
//! shaders/parcel has the device's side.

use super::Gpu;
use super::burst::Burst;
use super::device::Reading;
use super::layout::Buffer;
use super::resource::Resource;
use super::stages::Stage;
use crate::error::Result;

/// The words of a list's head: the word at which its records begin, how many there is room for, and how many were offered.
pub const LIST_WORDS: usize = 3;
/// The words before the first record that the host sends.
const SENT_HEAD: usize = 2;

/// Records of one kind, which the device is to fill in.
#[derive(Clone, Copy)]
pub struct List {
    /// The width of a record, in words.
    pub width: usize,
    /// In records. It is a guess, since only the device knows the count.
    pub room: usize,
}

/// What a stage is asked to pack. The parcel holds one free word, the heads of the lists, the notes, and the records.
pub struct Order<'a> {
    pub stage: &'a Stage,
    pub first_word: u32,
    pub lists: Vec<List>,
    pub notes: Vec<u32>,
}

pub struct Delivery {
    pub first_word: u32,
    /// The words of each list's records.
    pub lists: Vec<Vec<u32>>,
}

impl Order<'_> {
    /// All that comes before the records, and the word at which they end.
    fn head(&self) -> (Vec<u32>, usize) {
        let (mut head, mut end) =
            (vec![self.first_word], 1 + LIST_WORDS * self.lists.len() + self.notes.len());
        for List { width, room } in &self.lists {
            head.extend([end as u32, *room as u32, 0]);
            end += width * room;
        }
        head.extend(&self.notes);
        (head, end)
    }
}

impl Gpu {
    /// The words of a particle's fields in a parcel, with its strain or without.
    pub(super) fn state_words(&self, with_strain: bool) -> usize {
        let shapes = &self.layout().shapes;
        shapes[..shapes.len() - usize::from(!with_strain)].iter().map(|shape| shape.dense().stride).sum()
    }

    fn reserve_parcel(&mut self, words: usize) -> Result<()> {
        if words <= self.layout().parcel_words {
            return Ok(());
        }
        self.blueprint.layout.parcel_words = words + words / 4;
        self.resources[Buffer::Parcel as usize] = Resource::new(&self.device, self.layout(), Buffer::Parcel);
        self.link()
    }
}

impl Burst<'_> {
    /// Submits all so far and the order's stage. The device may be given more to do while its parcel comes back.
    pub fn place_order(&mut self, order: &Order) -> Result<Vec<Reading>> {
        let (head, end) = order.head();
        self.gpu.reserve_parcel(end)?;
        self.gpu.write(Buffer::Parcel, 0, &head);
        self.run(&[order.stage]);
        self.submit()?;
        self.gpu.begin_reading(Buffer::Parcel, 0..end)
    }

    /// If a list had too little room, the order is placed again with enough.
    pub fn take_delivery(&mut self, mut order: Order, mut readings: Vec<Reading>) -> Result<Delivery> {
        loop {
            let mut unload = |words: &[u32]| {
                let heads =
                    words[1..].as_chunks::<LIST_WORDS>().0.iter().map(|head| head.map(|word| word as usize));
                let mut lists = Vec::new();
                for (list, [start, room, count]) in order.lists.iter_mut().zip(heads) {
                    lists.push((count <= room).then(|| words[start..][..count * list.width].to_vec()));
                    list.room = count;
                }
                Some(Delivery { first_word: words[0], lists: lists.into_iter().collect::<Option<_>>()? })
            };
            let delivery = self.gpu.device.finish_readings(readings, |pieces| match pieces {
                [whole] => unload(whole),
                _ => unload(&pieces.concat()),
            })?;
            match delivery {
                Some(delivery) => return Ok(delivery),
                None => readings = self.place_order(&order)?,
            }
        }
    }

    /// Has a stage take `count` records, of which the first `whole` hold a strain. Their words come in any parts.
    pub fn send(&mut self, stage: &Stage, count: usize, whole: usize, parts: &[&[u32]]) -> Result<()> {
        if count == 0 {
            return Ok(());
        }
        self.gpu.reserve_parcel(SENT_HEAD + parts.iter().map(|part| part.len()).sum::<usize>())?;
        let (head, mut end): ([u32; SENT_HEAD], _) = ([count as u32, whole as u32], 0);
        for part in [&head[..]].iter().chain(parts) {
            self.gpu.write(Buffer::Parcel, end, part);
            end += part.len();
        }
        self.dispatch(stage, count);
        self.submit()
    }
}
