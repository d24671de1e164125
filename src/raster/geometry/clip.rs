//! Clips lines and polygons in homogeneous coordinates, adding the new vertices to the chunk.

use crate::pipeline::layout::{GUARD_BAND, MIN_W, SUBPIXELS, vertex_flag, vertex_word};
use crate::raster::command::Style;
use crate::raster::vertices::Vertices;

/// A polygon's vertex, with whether the edge that starts at it is drawn in line mode.
pub type Corner = (u32, bool);

#[derive(Clone, Copy)]
enum Plane {
    /// Inside where `coordinate * scale + w * w_scale + offset` is not negative.
    View { axis: usize, scale: f64, w_scale: f64, offset: f64 },
    /// The word that holds the distance.
    User(usize),
}

pub struct Clipper<'a> {
    pub style: &'a Style,
    pub vertices: &'a mut Vertices,
}

impl Clipper<'_> {
    /// The planes that vertices with these flags may be outside of.
    fn planes(&self, flags: i32) -> impl Iterator<Item = Plane> + use<> {
        let view = |axis, scale, w_scale| Plane::View { axis, scale, w_scale, offset: 0.0 };
        let is_unprojected = flags & vertex_flag::UNPROJECTED != 0;
        let near_w = if self.style.pipeline.depth_from_zero { 0.0 } else { 1.0 };
        let sides = (0..6).filter(move |bit| flags >> bit & 1 != 0).rev();
        let sides = sides.map(move |bit| {
            view(
                bit / 2,
                if bit % 2 == 0 { 1.0 } else { -1.0 },
                if 1 << bit == vertex_flag::NEAR { near_w } else { 1.0 },
            )
        });

        let (first, enabled) = (self.style.pipeline.layout.clip_distances, self.style.pipeline.clip_planes);
        let user = (0..8).filter(move |plane| (flags >> 8 & i32::from(enabled)) >> plane & 1 != 0);
        let user = user.map(move |plane| Plane::User(first + (enabled & ((1 << plane) - 1)).count_ones() as usize));

        let viewport = self.style.viewport.map(f64::from);
        let guard = (0..4).map(move |side| {
            let (axis, sign) = (side / 2, if side % 2 == 0 { 1.0 } else { -1.0 });
            let half = viewport[2 + axis] / 2.0;
            view(axis, sign * half, sign * (viewport[axis] + half - f64::from(GUARD_BAND[side % 2])))
        });
        let eye = Plane::View { axis: 0, scale: 0.0, w_scale: 1.0, offset: -f64::from(MIN_W) };
        sides.chain(user).chain(guard.chain([eye]).filter(move |_| is_unprojected))
    }

    fn distance(&self, plane: Plane, vertex: u32) -> f64 {
        let word = |word| f64::from(self.vertices.float(vertex, word));
        match plane {
            Plane::View { axis, scale, w_scale, offset } => {
                word(vertex_word::CLIP + axis) * scale + word(vertex_word::CLIP + 3) * w_scale + offset
            }
            Plane::User(distance) => word(distance),
        }
    }

    /// Where an edge crosses a plane. It is always worked out from the inside, so that neighbours agree.
    fn crossing(&mut self, ends: [u32; 2], distances: [f64; 2]) -> u32 {
        let inside = usize::from(distances[0] < 0.0);
        let share = distances[inside] / (distances[inside] - distances[1 - inside]);
        let new = self.vertices.end();
        self.vertices.0.extend([0; vertex_word::CLIP]);
        for word in vertex_word::CLIP..self.style.pipeline.layout.words {
            let [from, to] = [inside, 1 - inside].map(|end| f64::from(self.vertices.float(ends[end], word)));
            self.vertices.0.push(((from + (to - from) * share) as f32).to_bits());
        }
        self.project(new);
        new
    }

    /// It rounds as the vertex kernel does, so equal viewports give equal pixels.
    fn project(&mut self, vertex: u32) {
        let [x, y, z, w] = std::array::from_fn(|axis| self.vertices.float(vertex, vertex_word::CLIP + axis));
        let inverse_w = 1.0 / w.max(MIN_W);
        let to_window =
            |clip: f32, start: f32, size: f32| (clip * inverse_w).mul_add(size * 0.5, size.mul_add(0.5, start));
        let snap = |window: f32| {
            let subpixels = (window.clamp(GUARD_BAND[0], GUARD_BAND[1]) * SUBPIXELS as f32).round_ties_even();
            ((subpixels as i32) << vertex_word::FLAG_BITS) as u32
        };
        let [left, bottom, width, height] = self.style.viewport;
        let [near, far] = self.style.depth_range.map(|end| end * self.style.pipeline.depth_format.scale());
        let depth = match self.style.pipeline.depth_from_zero {
            true => (z * inverse_w).mul_add(far - near, near),
            false => to_window(z, near, far - near),
        }
        .clamp(-1e30, 1e30);
        let words =
            [snap(to_window(x, left, width)), snap(to_window(y, bottom, height)), depth.to_bits(), inverse_w.to_bits()];
        self.vertices.0[vertex as usize / 4..][..4].copy_from_slice(&words);
    }

    /// A copy of a vertex that was projected for another viewport.
    pub fn moved(&mut self, vertex: u32) -> u32 {
        let (copy, flags) = (self.vertices.copy(vertex, self.style.pipeline.layout.words), self.vertices.flags(vertex));
        self.project(copy);
        let band = GUARD_BAND.map(|end| end as i32 * SUBPIXELS);
        let clip = |axis| self.vertices.float(copy, vertex_word::CLIP + axis);
        let is_projected = self.vertices.position(copy).iter().all(|at| band[0] < *at && *at < band[1])
            && (0..4).all(|axis| clip(axis).is_finite())
            && clip(3) >= MIN_W;
        self.set_flags(
            copy,
            flags & !vertex_flag::UNPROJECTED | if is_projected { 0 } else { vertex_flag::UNPROJECTED },
        );
        copy
    }

    fn set_flags(&mut self, vertex: u32, flags: i32) {
        let words = &mut self.vertices.0[vertex as usize / 4..];
        words[vertex_word::X] |= flags as u32 & 0xff;
        words[vertex_word::Y] |= flags as u32 >> 8;
    }

    /// False if a vertex has a position that no plane can be tested against. One that rounding left on the edge
    /// of the guard band gets a window position here.
    fn prepare(&mut self, vertex: u32) -> bool {
        let is_finite = (0..4).all(|axis| self.vertices.float(vertex, vertex_word::CLIP + axis).is_finite());
        let flags = self.vertices.flags(vertex);
        if is_finite && flags & vertex_flag::UNPROJECTED != 0 {
            self.project(vertex);
            self.set_flags(vertex, flags);
        }
        is_finite
    }

    pub fn line(&mut self, mut ends: [u32; 2], flags: i32) -> Option<[u32; 2]> {
        if !ends.iter().all(|&end| self.prepare(end)) {
            return None;
        }
        for plane in self.planes(flags) {
            let distances = ends.map(|end| self.distance(plane, end));
            match distances.map(|distance| distance >= 0.0) {
                [true, true] => {}
                [false, false] => return None,
                [first_is_inside, _] => ends[usize::from(first_is_inside)] = self.crossing(ends, distances),
            }
        }
        Some(ends)
    }

    /// Leaves fewer than three corners if nothing remains. `spare` is scratch.
    pub fn polygon(&mut self, corners: &mut Vec<Corner>, spare: &mut Vec<Corner>, flags: i32) {
        if !corners.iter().all(|&(vertex, _)| self.prepare(vertex)) {
            return corners.clear();
        }
        for plane in self.planes(flags) {
            // An outline along the edge of the window would show that it was cut there.
            let cut_is_drawn = !matches!(plane, Plane::View { axis: 0 | 1, .. });
            spare.clear();
            for (n, &(vertex, is_drawn)) in corners.iter().enumerate() {
                let ends = [vertex, corners[(n + 1) % corners.len()].0];
                let distances = ends.map(|end| self.distance(plane, end));
                let [starts_inside, ends_inside] = distances.map(|distance| distance >= 0.0);
                if starts_inside {
                    spare.push((vertex, is_drawn));
                }
                if starts_inside != ends_inside {
                    spare.push((self.crossing(ends, distances), if starts_inside { cut_is_drawn } else { is_drawn }));
                }
            }
            std::mem::swap(corners, spare);
        }
    }
}
