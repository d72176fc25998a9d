//! Finds the sound blocks in any stretch of a file.

use crate::{
    CHECK_BYTES, Event, HEAD_BYTES, MAX_BLOCK_BYTES, Resumption, Run, SIGNATURE, SYNC, Signal,
    Study, VERSION, checksum, kind,
};

/// A search checks each sync word that it meets. Damage has one in 65,536 bytes, but a hostile file
/// could have one in four, so the search gives up after checking this many times its input.
const EFFORT: usize = 16;

/// The file has this version of the format, which is later than ours.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("version {0} of the .holter format")]
pub struct NewerVersion(pub u8);

/// What a file says about itself.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Description<'a> {
    /// The description's checksum. Every other block is checked with it, so that none of another
    /// study is ever taken for one of this.
    pub tag: u32,
    /// Whose it is, and when it began.
    pub study: Study<'a>,
    signals: &'a [u8],
}

impl<'a> Description<'a> {
    /// The first sound description in `bytes`.
    pub fn find(bytes: &'a [u8]) -> Option<Result<Self, NewerVersion>> {
        let mut search = Search::new(bytes);
        loop {
            let (body, tag) = search.next(|body, _| body.first() == Some(&kind::DESCRIPTION), 0)?;
            match *body {
                [_, VERSION, ref rest @ ..] => {
                    if let Ok((study, signals)) = postcard::take_from_bytes(rest) {
                        return Some(Ok(Self { tag, study, signals }));
                    }
                }
                [_, version, ..] if version > VERSION => return Some(Err(NewerVersion(version))),
                _ => {}
            }
        }
    }

    /// The signals in order, and then `None` in place of any that is malformed.
    pub fn signals(&self) -> impl Iterator<Item = Option<Signal<'a>>> + use<'a> {
        let mut rest = self.signals;
        core::iter::from_fn(move || {
            (!rest.is_empty()).then(|| {
                let taken = postcard::take_from_bytes(rest).ok();
                rest = taken.map_or(&[], |(_, rest)| rest);
                taken.map(|(signal, _)| signal)
            })
        })
    }
}

impl Resumption {
    /// Looks at the start of the file whose description has this `tag`.
    pub fn find(file: &[u8], tag: u32) -> Option<Self> {
        const START_BYTES: usize = 2048;
        let mut search = Search::new(file.get(..START_BYTES).unwrap_or(file));
        let (body, _) = search.next(|body, _| body.first() == Some(&kind::RESUMPTION), tag)?;
        postcard::from_bytes(body.get(1..)?).ok()
    }
}

/// A stretch of a file.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Block<'a> {
    /// These frames, in a block of the codec's.
    Samples(Run, &'a [u8]),
    /// An event.
    Event(Event<'a>),
    /// So many bytes that belong to no sound block of this study.
    Damage(usize),
}

/// The blocks of one study, in the order of the file. Descriptions are passed over, and so are
/// kinds of block that a later writer may add.
pub struct Blocks<'a> {
    search: Search<'a>,
    tag: u32,
    /// A sound body that came after damage, which is reported first.
    waiting: Option<&'a [u8]>,
}

impl<'a> Blocks<'a> {
    /// `bytes` may start and end anywhere in the file whose description has this `tag`.
    pub fn new(bytes: &'a [u8], tag: u32) -> Self {
        let bytes = bytes.strip_prefix(SIGNATURE).unwrap_or(bytes);
        Self { search: Search::new(bytes), tag, waiting: None }
    }
}

impl<'a> Iterator for Blocks<'a> {
    type Item = Block<'a>;

    fn next(&mut self) -> Option<Block<'a>> {
        loop {
            if self.waiting.is_none() {
                let tag = self.tag;
                let is_ours =
                    |body: &[u8], check| body.first() != Some(&kind::DESCRIPTION) || check == tag;
                self.waiting = self.search.next(is_ours, tag).map(|(body, _)| body);
                match core::mem::take(&mut self.search.skipped) {
                    0 => {}
                    skipped => return Some(Block::Damage(skipped)),
                }
            }
            match self.waiting.take()? {
                body @ [kind::SAMPLES, rest @ ..] => {
                    let samples = postcard::take_from_bytes(rest);
                    return Some(samples.map_or(Block::Damage(body.len()), |(run, coded)| {
                        Block::Samples(run, coded)
                    }));
                }
                [kind::EVENT, rest @ ..] => {
                    if let Ok(event) = postcard::from_bytes(rest) {
                        return Some(Block::Event(event));
                    }
                }
                _ => {}
            }
        }
    }
}

struct Search<'a> {
    rest: &'a [u8],
    skipped: usize,
    effort_left: usize,
}

impl<'a> Search<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        let effort_left = bytes.len().saturating_add(MAX_BLOCK_BYTES).saturating_mul(EFFORT);
        Self { rest: bytes, skipped: 0, effort_left }
    }

    /// The body and check of the next sound block that is `wanted`.
    fn next(&mut self, wanted: impl Fn(&[u8], u32) -> bool, tag: u32) -> Option<(&'a [u8], u32)> {
        while let Some((_, after_first)) = self.rest.split_first() {
            if let Some((framed, check, rest)) = split_block(self.rest)
                && let body = &framed[HEAD_BYTES..]
                && wanted(body, check)
                && let Some(effort_left) = self.effort_left.checked_sub(framed.len())
            {
                self.effort_left = effort_left;
                let tag = if body.first() == Some(&kind::DESCRIPTION) { 0 } else { tag };
                if checksum(framed) ^ tag == check {
                    self.rest = rest;
                    return Some((body, check));
                }
            }
            self.rest = after_first;
            self.skipped += 1;
        }
        None
    }
}

/// The head and body of the block that `bytes` seem to start with, its check, and what follows.
fn split_block(bytes: &[u8]) -> Option<(&[u8], u32, &[u8])> {
    let body_bytes = u16::from_le_bytes(*bytes.strip_prefix(&SYNC)?.first_chunk()?);
    let (framed, rest) = bytes.split_at_checked(HEAD_BYTES + usize::from(body_bytes))?;
    let (check, rest) = rest.split_first_chunk::<CHECK_BYTES>()?;
    Some((framed, u32::from_le_bytes(*check), rest))
}
