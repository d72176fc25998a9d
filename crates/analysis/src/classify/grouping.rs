//! Sorts the beats of one block into groups that look alike.

use super::template::{Alignment, Template, View};

/// Nearer than this, a beat belongs to a group.
pub const SAME_SHAPE: f32 = 0.2;
/// So near that no other group need be tried.
const SURELY_SAME: f32 = 0.08;
const MOST_GROUPS: usize = 40;

/// A beat's group, and how it lies against that group's template.
#[derive(Clone, Copy)]
pub struct Membership {
    pub group: usize,
    pub alignment: Alignment,
}

/// The groups' templates, and the membership of each beat.
pub fn group(beats: &[View]) -> (Vec<Template>, Vec<Membership>) {
    let mut templates: Vec<Template> = Vec::new();
    let mut largest_first: Vec<usize> = Vec::new();
    let mut memberships = vec![None; beats.len()];
    // The cleanest beats found the groups, so that noise does not.
    let mut order: Vec<(usize, f32)> =
        beats.iter().map(|beat| beat.weights.iter().sum()).enumerate().collect();
    order.sort_unstable_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));

    for (index, _) in order {
        let beat = beats[index];
        let nearest = nearest(beat, &templates, &largest_first);
        let is_full = templates.len() == MOST_GROUPS;
        memberships[index] = Some(match nearest {
            Some(member) if member.alignment.distance < SAME_SHAPE => {
                templates[member.group].absorb(View { at: member.alignment.at, ..beat });
                largest_first.sort_by_key(|&group| std::cmp::Reverse(templates[group].count));
                member
            }
            Some(stranger) if is_full => stranger,
            _ => {
                largest_first.push(templates.len());
                templates.push(Template::of(beat));
                let alignment = Alignment { at: beat.at, fraction: 0.0, distance: 0.0 };
                Membership { group: templates.len() - 1, alignment }
            }
        });
    }
    (templates, memberships.into_iter().flatten().collect())
}

fn nearest(beat: View, templates: &[Template], largest_first: &[usize]) -> Option<Membership> {
    let mut nearest: Option<Membership> = None;
    for &group in largest_first {
        let alignment = templates[group].align::<9>(beat);
        if nearest.is_none_or(|nearest| alignment.distance < nearest.alignment.distance) {
            nearest = Some(Membership { group, alignment });
        }
        if alignment.distance < SURELY_SAME {
            break;
        }
    }
    nearest
}
