//! Cuts a triangle, a square or a set of lines into primitives (OpenGL 4.5, section 11.2.2).
//!
//! Coordinates are fixed point, so that x and 1 - x are both exact and patches that share an edge leave no crack.

use crate::pipeline::TESSELLATION_LEVEL;
use crate::pipeline::shader::{Domain, PatchShape, Spacing, TessellationShape};

const ONE: u32 = 1 << 22;

/// No segment that has a length is shorter, so that its ends differ.
const SHORTEST: u32 = 48;

/// How an edge is divided.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Division {
    segments: usize,
    /// The length of all segments but two is one over this.
    level: f32,
}

impl Division {
    const WHOLE: Division = Division { segments: 1, level: 1.0 };

    fn new(level: f32, spacing: Spacing) -> Division {
        let most = TESSELLATION_LEVEL as f32;
        let within = |least: f32, most: f32| if level > least { level.min(most) } else { least };
        let (level, segments) = match spacing {
            Spacing::Equal => (within(1.0, most).ceil(), within(1.0, most).ceil() as usize),
            Spacing::FractionalEven => (within(2.0, most), (within(2.0, most).ceil() as usize).next_multiple_of(2)),
            Spacing::FractionalOdd => (within(1.0, most - 1.0), within(1.0, most - 1.0).ceil() as usize | 1),
        };
        Division { segments, level }
    }

    /// Where a vertex lies. The two odd segments are the ones nearest the middle that are not on it.
    fn place(self, vertex: usize) -> u32 {
        let half = self.segments / 2;
        let length = f64::from(ONE) / f64::from(self.level);
        match vertex {
            0 => 0,
            _ if vertex > half => ONE - self.place(self.segments - vertex),
            _ if 2 * vertex == self.segments => ONE / 2,
            _ if self.level == 1.0 => 0,
            _ if vertex == half => {
                (((f64::from(ONE) - length) / 2.0 + 0.5) as u32).max(self.place(vertex - 1) + SHORTEST)
            }
            _ => ((vertex as f64 * length + 0.5) as u32).min(ONE / 2 - SHORTEST),
        }
    }
}

/// The divisions of a patch that is not discarded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Levels {
    shape: TessellationShape,
    outer: [Division; 4],
    inner: [Division; 2],
}

impl Levels {
    /// `None` if the patch is discarded.
    pub fn new(shape: TessellationShape, levels: [f32; PatchShape::LEVELS]) -> Option<Levels> {
        let (outer_count, inner_count) = match shape.domain {
            Domain::Isolines => (2, 0),
            Domain::Triangles => (3, 1),
            Domain::Quads => (4, 2),
        };
        levels[..outer_count].iter().all(|&level| level > 0.0).then_some(())?;
        let (mut outer, mut inner) = ([Division::WHOLE; 4], [Division::WHOLE; 2]);
        (0..outer_count).for_each(|edge| outer[edge] = Division::new(levels[edge], shape.spacing));
        (0..inner_count).for_each(|axis| inner[axis] = Division::new(levels[4 + axis], shape.spacing));
        if shape.domain == Domain::Isolines {
            outer[0] = Division::new(levels[0], Spacing::Equal);
        } else if outer.iter().chain(&inner).any(|division| division.segments > 1) {
            // An inner level of one then counts as a little more. With odd spacing the new ring lies on the edges, so
            // that no inner triangle depends on the outer levels (rule 6 of section A.4).
            let more = Division::new(1f32.next_up(), shape.spacing);
            let more = if shape.spacing == Spacing::FractionalOdd { Division { level: 1.0, ..more } } else { more };
            let whole = inner[..inner_count].iter_mut().filter(|division| division.segments == 1);
            whole.for_each(|division| *division = more);
        }
        Some(Levels { shape, outer, inner })
    }

    /// No fewer than there are, of its primitives and of its vertices.
    pub fn size(&self) -> usize {
        let (outer, [across, up]) = (self.outer.map(|edge| edge.segments), self.inner.map(|axis| axis.segments));
        let rim: usize = outer.iter().sum();
        match self.shape.domain {
            Domain::Isolines => outer[0] * (outer[1] + 1),
            Domain::Triangles => rim + 3 * across * across / 2,
            Domain::Quads => rim + 2 * across * up,
        }
    }
}

/// The vertices along one side of a ring, each with how far along it is.
type Side = Vec<(u32, u32)>;

/// The vertices and primitives of a patch.
#[derive(Default)]
pub struct Mesh {
    levels: Option<Levels>,
    /// u and v.
    pub points: Vec<[f32; 2]>,
    /// Those of one primitive after those of another.
    pub indices: Vec<u32>,
}

impl Mesh {
    /// Costs nothing if the levels are those of the last patch.
    pub fn make(&mut self, levels: Levels) {
        if self.levels.replace(levels) == Some(levels) {
            return;
        }
        self.points.clear();
        self.indices.clear();
        match levels.shape.domain {
            Domain::Isolines => self.isolines(levels.outer[0], levels.outer[1]),
            Domain::Triangles => self.triangle(&levels),
            Domain::Quads => self.square(&levels),
        }
        if levels.shape.point_mode {
            self.indices.clear();
            self.indices.extend(0..self.points.len() as u32);
        } else if levels.shape.is_clockwise && levels.shape.domain != Domain::Isolines {
            self.indices.chunks_exact_mut(3).for_each(|triangle| triangle.swap(1, 2));
        }
    }

    fn point(&mut self, coords: [u32; 2]) -> u32 {
        self.points.push(coords.map(|coord| coord as f32 / ONE as f32));
        self.points.len() as u32 - 1
    }

    fn isolines(&mut self, lines: Division, each: Division) {
        for v in (0..lines.segments).map(|line| lines.place(line)) {
            self.point([0, v]);
            for vertex in 1..=each.segments {
                let end = self.point([each.place(vertex), v]);
                self.indices.extend([end - 1, end]);
            }
        }
    }

    /// A closed ring, counter-clockwise. Each side has the vertices of its division but `skipped` at both ends.
    fn ring<const N: usize>(
        &mut self,
        divisions: [Division; N],
        skipped: usize,
        coords: impl Fn(usize, u32) -> [u32; 2],
    ) -> [Side; N] {
        let first = self.points.len() as u32;
        let mut sides: [Side; N] = std::array::from_fn(|side| {
            let places = (skipped..divisions[side].segments - skipped).map(|vertex| divisions[side].place(vertex));
            places.map(|place| (self.point(coords(side, place)), place)).collect()
        });
        if sides[0].is_empty() {
            // The ring has shrunk to the centre.
            self.point(coords(0, ONE / 2));
        }
        for side in 0..N {
            let corner = sides.get(side + 1).and_then(|next| next.first()).map_or(first, |&(vertex, _)| vertex);
            sides[side].push((corner, ONE - divisions[side].place(skipped)));
        }
        sides
    }

    /// Fills the strip between a side and the one to its left, always taking the segment whose middle comes first.
    fn stitch(&mut self, mut outer: &[(u32, u32)], mut inner: &[(u32, u32)]) {
        let middle = |side: &[(u32, u32)]| side.get(1).map_or(u32::MAX, |next| side[0].1 + next.1);
        while outer.len() + inner.len() > 2 {
            // Ties go opposite ways in the two halves, which keeps the pattern symmetric.
            if middle(outer) < middle(inner) || middle(outer) == middle(inner) && middle(outer) <= ONE {
                self.indices.extend([outer[0].0, outer[1].0, inner[0].0]);
                outer = &outer[1..];
            } else {
                self.indices.extend([outer[0].0, inner[1].0, inner[0].0]);
                inner = &inner[1..];
            }
        }
    }

    fn triangle(&mut self, &Levels { outer, inner: [inner, _], .. }: &Levels) {
        // A ring's corners lie where the perpendiculars from the edges' vertices meet, `inset` along them.
        let coords = |inset: u32| {
            move |side: usize, place: u32| {
                let third = (inset + 1) / 3;
                let (ahead, behind, inward) = (place - third, ONE - place - third, 2 * third);
                [[inward, behind], [ahead, inward], [behind, ahead]][side]
            }
        };
        let mut around = self.ring([outer[0], outer[1], outer[2]], 0, coords(0));
        for depth in 1..=inner.segments / 2 {
            let within = self.ring([inner; 3], depth, coords(inner.place(depth)));
            around.iter().zip(&within).for_each(|(outer, inner)| self.stitch(outer, inner));
            around = within;
        }
        if inner.segments % 2 == 1 {
            self.indices.extend(around.iter().map(|side| side[0].0));
        }
    }

    fn square(&mut self, &Levels { outer, inner: [across, up], .. }: &Levels) {
        let coords = |side: usize, place: u32| [[place, 0], [ONE, place], [ONE - place, ONE], [0, ONE - place]][side];
        let around = self.ring([outer[1], outer[2], outer[3], outer[0]], 0, coords);
        let (first, columns, rows) = (self.points.len() as u32, across.segments - 1, up.segments - 1);
        if columns == 0 {
            return self.indices.extend([0, 1, 2, 0, 2, 3]);
        }
        let places: Vec<u32> = (1..=columns).map(|column| across.place(column)).collect();
        for v in (1..=rows).map(|row| up.place(row)) {
            self.points.extend(places.iter().map(|&u| [u, v].map(|coord| coord as i32 as f32 / ONE as f32)));
        }
        let at = |column: usize, row: usize| first + (row * columns + column) as u32;
        let along = |division: Division, vertex: &dyn Fn(usize) -> u32| -> Side {
            (0..division.segments - 1).map(|step| (vertex(step), division.place(step + 1))).collect()
        };
        self.stitch(&around[0], &along(across, &|step| at(step, 0)));
        self.stitch(&around[1], &along(up, &|step| at(columns - 1, step)));
        self.stitch(&around[2], &along(across, &|step| at(columns - 1 - step, rows - 1)));
        self.stitch(&around[3], &along(up, &|step| at(0, rows - 1 - step)));
        for row in 1..rows {
            let before = self.indices.len();
            self.indices.resize(before + 6 * (columns - 1), 0);
            for (column, quad) in (1..).zip(self.indices[before..].as_chunks_mut().0) {
                let [a, b, c, d] = [at(column - 1, row - 1), at(column, row - 1), at(column, row), at(column - 1, row)];
                // Diagonals point at the centre.
                let rises = (2 * column <= columns) == (2 * row <= rows);
                *quad = if rises { [a, b, c, a, c, d] } else { [a, b, d, b, c, d] };
            }
        }
    }
}
