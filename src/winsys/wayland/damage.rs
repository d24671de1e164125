//! From the program's rectangles of damage to the compositor's.

use crate::winsys::surface::{Damage, Size};

/// A swap's requests must fit libwayland's buffer of 4 KB, whose overflow is fatal while the socket is full.
const MOST_RECTANGLES: usize = 64;

/// Cuts them to the picture, and counts from its top.
pub fn in_buffer(damage: &[Damage], (width, height): Size) -> Vec<Damage> {
    let span = |start: i32, length: i32, limit: u32| {
        [start, start.saturating_add(length)].map(|edge| edge.clamp(0, limit as i32))
    };
    let mut areas: Vec<_> = damage
        .iter()
        .map(|&[x, y, across, up]| [span(x, across, width), span(y, up, height)])
        .filter(|area| area.iter().all(|[start, end]| start < end))
        .collect();
    if areas.len() > MOST_RECTANGLES {
        let join = |a: [[i32; 2]; 2], b: [[i32; 2]; 2]| [0, 1].map(|i| [a[i][0].min(b[i][0]), a[i][1].max(b[i][1])]);
        areas = Vec::from_iter(areas.into_iter().reduce(join));
    }
    areas
        .into_iter()
        .map(|[[left, right], [bottom, top]]| [left, height as i32 - top, right - left, top - bottom])
        .collect()
}
