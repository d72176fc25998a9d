//! Joins the groups of each block into the shapes of the whole recording.

use crate::classify::SAME_SHAPE;
use crate::classify::template::{CENTRE, Template};
use crate::lead::RATE_HZ;
use crate::{Beat, Shape};

/// When there are more, the smallest is given up and its beats are left with no shape.
const MOST_SHAPES: usize = 64;

struct Entry {
    id: u32,
    /// That of the largest group that joined, so that noisy groups do not blur it.
    template: Template,
    ventricular: bool,
    beats: usize,
}

#[derive(Default)]
pub struct Gallery {
    /// Largest first.
    entries: Vec<Entry>,
    next_id: u32,
}

impl Gallery {
    /// Adds `beats` beats like `template`, and returns the id of their shape. Ventricular beats
    /// never share a shape with others, so that relabelling a shape mends one kind of mistake.
    pub fn add(&mut self, template: &Template, ventricular: bool, beats: usize) -> u32 {
        let matches = |entry: &Entry| {
            entry.ventricular == ventricular
                && entry.template.distance_to(template) < 1.5 * SAME_SHAPE
        };
        let index = self.entries.iter().position(matches).unwrap_or_else(|| {
            self.entries.truncate(MOST_SHAPES - 1);
            self.next_id += 1;
            self.entries.push(Entry {
                id: self.next_id,
                template: template.clone(),
                ventricular,
                beats: 0,
            });
            self.entries.len() - 1
        });
        let entry = &mut self.entries[index];
        entry.beats += beats;
        if template.count > entry.template.count {
            entry.template = template.clone();
        }
        let id = entry.id;
        self.entries.sort_by_key(|entry| std::cmp::Reverse(entry.beats));
        id
    }

    /// Gives each beat the shape that its id became.
    pub fn finish(mut self, beats: &mut [Beat], ids: &[Option<u32>]) -> Vec<Shape> {
        // A block that was read again has left beats in the counts that are no longer there.
        let mut counts = vec![0; self.next_id as usize + 1];
        ids.iter().flatten().for_each(|&id| counts[id as usize] += 1);
        self.entries.retain(|entry| counts[entry.id as usize] > 0);
        self.entries.sort_by_key(|entry| std::cmp::Reverse(counts[entry.id as usize]));
        for (beat, id) in beats.iter_mut().zip(ids) {
            beat.shape =
                self.entries.iter().position(|entry| Some(entry.id) == *id).map(|i| i as u16);
        }
        let to_microvolt = |mv: f32| (mv * 1e3).round() / 1e3;
        let shape = |entry: Entry| Shape {
            rate_hz: RATE_HZ as f64,
            start_s: -(CENTRE as f64) / RATE_HZ as f64,
            leads_mv: entry
                .template
                .waves
                .iter()
                .map(|wave| wave.trace.map(to_microvolt).to_vec())
                .collect(),
        };
        self.entries.into_iter().map(shape).collect()
    }
}
