//! Evaluators. A curve is kept as a surface of order one in v.

use std::borrow::Cow;

use glam::Vec4;
use smallvec::SmallVec;

use crate::gl::prelude::*;
use crate::gl::{Component, Keep};
use crate::pipeline::Attribute;
use crate::raster::Topology;

/// In the order of the GL enums: each map's components and initial control point.
const MAPS: [(usize, [f32; 4]); 9] = {
    const ORIGIN: [f32; 4] = [0.0, 0.0, 0.0, 1.0];
    const ONE: [f32; 4] = [1.0; 4];
    [
        (4, ONE),
        (1, ONE),
        (3, [0.0, 0.0, 1.0, 1.0]),
        (1, ORIGIN),
        (2, ORIGIN),
        (3, ORIGIN),
        (4, ORIGIN),
        (3, ORIGIN),
        (4, ORIGIN),
    ]
};
const COLOR: usize = 0;
const NORMAL: usize = 2;
const TEX_COORDS: std::ops::Range<usize> = 3..7;
const VERTICES: std::ops::Range<usize> = 7..9;

/// Whether `target` is a surface, and its index in `MAPS`.
fn parse_target(target: GLenum) -> Result<(bool, usize)> {
    match target {
        GL_MAP1_COLOR_4..=GL_MAP1_VERTEX_4 => Ok((false, (target - GL_MAP1_COLOR_4) as usize)),
        GL_MAP2_COLOR_4..=GL_MAP2_VERTEX_4 => Ok((true, (target - GL_MAP2_COLOR_4) as usize)),
        _ => Err(Error::bad_enum("target", target)),
    }
}

#[derive(Clone)]
pub struct ControlPoints {
    target: GLenum,
    domain: [[f32; 2]; 2],
    order: [usize; 2],
    /// With v varying fastest.
    points: Vec<Vec4>,
}

impl ControlPoints {
    /// Each axis is its domain, stride and order. `read` gives that many of the program's values.
    pub fn read<'a, T: Component>(
        target: GLenum,
        axes: &[([T; 2], GLint, GLint)],
        read: impl FnOnce(usize) -> Result<Cow<'a, [T]>>,
    ) -> Result<Self> {
        let (surface, index) = parse_target(target)?;
        if surface != (axes.len() == 2) {
            return Err(Error::bad_enum("target", target));
        }
        let components = MAPS[index].0;
        let (mut domain, mut order, mut stride) = ([[0.0, 1.0]; 2], [1; 2], [0; 2]);
        for (axis, &(ends, step, count)) in axes.iter().enumerate() {
            domain[axis] = ends.map(T::plain);
            check(domain[axis][0] != domain[axis][1], "the domain's end", ends[1], "differ from its start")?;
            check(step >= components as GLint, "stride", step, "span a control point")?;
            check((1..=limits::EVAL_ORDER as GLint).contains(&count), "order", count, "lie in [1, GL_MAX_EVAL_ORDER]")?;
            (order[axis], stride[axis]) = (count as usize, step as usize);
        }
        let values = read((order[0] - 1) * stride[0] + (order[1] - 1) * stride[1] + components)?;
        check(!values.is_empty(), "points", 0, "not be null")?;
        let point = |index: usize| {
            let mut point = Vec4::W;
            let values = &values[index / order[1] * stride[0] + index % order[1] * stride[1]..];
            (0..components).for_each(|component| point[component] = values[component].plain());
            point
        };
        Ok(Self { target, domain, order, points: (0..order[0] * order[1]).map(point).collect() })
    }

    /// The value at a point, and its derivatives along u and v.
    fn evaluate(&self, at: [f32; 2]) -> [Vec4; 3] {
        let [u, v] = [0, 1].map(|axis| {
            let [start, end] = self.domain[axis];
            bernstein(self.order[axis], (at[axis] - start) / (end - start))
        });
        let mut sums = [Vec4::ZERO; 3];
        for (row, &(u_weight, u_slope)) in self.points.chunks(self.order[1]).zip(&u) {
            for (&point, &(v_weight, v_slope)) in row.iter().zip(&v) {
                sums[0] += point * (u_weight * v_weight);
                sums[1] += point * (u_slope * v_weight);
                sums[2] += point * (u_weight * v_slope);
            }
        }
        [sums[0], sums[1] / (self.domain[0][1] - self.domain[0][0]), sums[2] / (self.domain[1][1] - self.domain[1][0])]
    }
}

impl Keep for ControlPoints {
    type Kept = Self;

    fn keep(&self) -> Result<Self> {
        Ok(self.clone())
    }
}

/// The Bernstein polynomials of an order at `t`, each with its derivative.
fn bernstein(order: usize, t: f32) -> SmallVec<[(f32, f32); 8]> {
    let mut basis = SmallVec::<[(f32, f32); 8]>::from_elem((0.0, 0.0), order);
    basis[0].0 = 1.0;
    for degree in 1..order {
        for index in (0..=degree).rev() {
            let (here, before) = (basis[index].0, if index == 0 { 0.0 } else { basis[index - 1].0 });
            basis[index] = ((1.0 - t) * here + t * before, degree as f32 * (before - here));
        }
    }
    basis
}

/// Curves, then surfaces. A map that was never given is absent.
#[derive(Default)]
pub struct EvaluatorMaps([[Option<Box<ControlPoints>>; MAPS.len()]; 2]);

impl EvaluatorMaps {
    fn evaluate(&self, surface: bool, index: usize, at: [f32; 2]) -> [Vec4; 3] {
        let map = self.0[usize::from(surface)][index].as_ref();
        map.map_or([MAPS[index].1.into(), Vec4::ZERO, Vec4::ZERO], |map| map.evaluate(at))
    }
}

#[derive(Clone, Copy)]
pub struct GridAxis {
    pub segments: GLint,
    pub domain: [f32; 2],
}

impl GridAxis {
    fn new(segments: GLint, domain: [f32; 2]) -> Result<Self> {
        check(segments > 0, "the number of segments", segments, "be positive").map(|()| Self { segments, domain })
    }

    fn at(self, index: GLint) -> f32 {
        let [start, end] = self.domain;
        if index == self.segments { end } else { start + index as f32 * (end - start) / self.segments as f32 }
    }
}

#[derive(Clone, Copy)]
pub struct EvaluatorGrid {
    pub curve: GridAxis,
    pub surface: [GridAxis; 2],
}

impl Default for EvaluatorGrid {
    fn default() -> Self {
        let axis = GridAxis { segments: 1, domain: [0.0, 1.0] };
        Self { curve: axis, surface: [axis; 2] }
    }
}

impl Context {
    pub fn map(&mut self, points: &ControlPoints) -> Result {
        require(self.state.texture.active == 0, "the active texture unit is not GL_TEXTURE0")?;
        let (surface, index) = parse_target(points.target)?;
        self.evaluator_maps.0[usize::from(surface)][index] = Some(Box::new(points.clone()));
        Ok(())
    }

    pub fn get_map(&self, target: GLenum, query: GLenum) -> Result<Answer> {
        let (surface, index) = parse_target(target)?;
        let initial =
            ControlPoints { target, domain: [[0.0, 1.0]; 2], order: [1; 2], points: vec![MAPS[index].1.into()] };
        let map = self.evaluator_maps.0[usize::from(surface)][index].as_deref().unwrap_or(&initial);
        let axes = 1 + usize::from(surface);
        Ok(match one_of("query", query, &[GL_COEFF, GL_ORDER, GL_DOMAIN])? {
            GL_COEFF => {
                Answer::list(map.points.iter().flat_map(|point| point.to_array().into_iter().take(MAPS[index].0)))
            }
            GL_ORDER => Answer::list(map.order[..axes].iter().map(|&order| order as u32)),
            _ => Answer::list(map.domain[..axes].iter().flatten().copied()),
        })
    }

    pub fn map_grid_1(&mut self, segments: GLint, domain: [f32; 2]) -> Result {
        self.state.grid.curve = GridAxis::new(segments, domain)?;
        Ok(())
    }

    pub fn map_grid_2(&mut self, segments: [GLint; 2], u: [f32; 2], v: [f32; 2]) -> Result {
        self.state.grid.surface = [GridAxis::new(segments[0], u)?, GridAxis::new(segments[1], v)?];
        Ok(())
    }

    /// A bit for each of `MAPS`.
    fn enabled_maps(&self, surface: bool) -> u32 {
        let enabled = &self.state.enabled;
        if surface { enabled.run::<GL_MAP2_COLOR_4>() } else { enabled.run::<GL_MAP1_COLOR_4>() }
    }

    fn evaluates_vertices(&self, surface: bool) -> bool {
        VERTICES.into_iter().any(|index| self.enabled_maps(surface) >> index & 1 != 0)
    }

    /// Evaluates the curves for one coordinate, and the surfaces for two.
    pub fn eval_coord(&mut self, coordinates: &[f32]) -> Result {
        let (surface, at) = (coordinates.len() == 2, [coordinates[0], coordinates.get(1).copied().unwrap_or(0.0)]);
        let enabled = self.enabled_maps(surface);
        // Among maps for one attribute, the one with most components wins.
        let evaluate = |maps: std::ops::Range<usize>| {
            maps.rev()
                .find(|index| enabled >> index & 1 != 0)
                .map(|index| self.evaluator_maps.evaluate(surface, index, at))
        };
        let Some([position, along_u, along_v]) = evaluate(VERTICES) else { return Ok(()) };
        let normal = if surface && self.is_on::<GL_AUTO_NORMAL>() {
            let tangent = |slope: Vec4| slope.truncate() * position.w - position.truncate() * slope.w;
            Some(tangent(along_u).cross(tangent(along_v)).normalize_or_zero().extend(1.0))
        } else {
            evaluate(NORMAL..NORMAL + 1).map(|[value, ..]| value)
        };
        let evaluated = [
            (Attribute::COLOR, evaluate(COLOR..COLOR + 1).map(|[value, ..]| value)),
            (Attribute::tex_coord(0), evaluate(TEX_COORDS).map(|[value, ..]| value)),
            (Attribute::NORMAL, normal),
        ];
        // Evaluated values go into the vertex without becoming current.
        let saved = evaluated.map(|(attribute, _)| (attribute, self.draw.values.current[attribute.index()]));
        for (attribute, value) in evaluated {
            value.map_or(Ok(()), |value| self.execute_attribute(attribute, value.into()))?;
        }
        self.execute_attribute(Attribute::POSITION, position.into())?;
        saved.into_iter().try_for_each(|(attribute, value)| self.execute_attribute(attribute, value))
    }

    pub fn eval_point_1(&mut self, i: GLint) -> Result {
        self.eval_coord(&[self.state.grid.curve.at(i)])
    }

    pub fn eval_point_2(&mut self, i: GLint, j: GLint) -> Result {
        let [u, v] = self.state.grid.surface;
        self.eval_coord(&[u.at(i), v.at(j)])
    }

    pub fn eval_mesh_1(&mut self, mode: GLenum, first: GLint, last: GLint) -> Result {
        let points = one_of("mode", mode, &[GL_POINT, GL_LINE])? == GL_POINT;
        if !self.evaluates_vertices(false) {
            return Ok(());
        }
        self.execute_begin(if points { Topology::Points } else { Topology::LineStrip })?;
        let outcome = (first..=last).try_for_each(|i| self.eval_point_1(i));
        self.execute_end().and(outcome)
    }

    pub fn eval_mesh_2(&mut self, mode: GLenum, [i1, i2]: [GLint; 2], [j1, j2]: [GLint; 2]) -> Result {
        one_of("mode", mode, &[GL_POINT, GL_LINE, GL_FILL])?;
        if !self.evaluates_vertices(true) || i1 > i2 || j1 > j2 {
            return Ok(());
        }
        let row = |j| (i1..=i2).map(move |i| (i, j));
        match mode {
            GL_POINT => self.eval_primitive(Topology::Points, (j1..=j2).flat_map(row)),
            GL_LINE => {
                (j1..=j2).try_for_each(|j| self.eval_primitive(Topology::LineStrip, row(j)))?;
                (i1..=i2).try_for_each(|i| self.eval_primitive(Topology::LineStrip, (j1..=j2).map(|j| (i, j))))
            }
            _ => (j1..j2).try_for_each(|j| {
                self.eval_primitive(Topology::QuadStrip, row(j).flat_map(|(i, j)| [(i, j), (i, j + 1)]))
            }),
        }
    }

    fn eval_primitive(&mut self, topology: Topology, mut points: impl Iterator<Item = (GLint, GLint)>) -> Result {
        self.execute_begin(topology)?;
        let outcome = points.try_for_each(|(i, j)| self.eval_point_2(i, j));
        self.execute_end().and(outcome)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quadratic_basis_and_slopes() {
        assert_eq!(bernstein(3, 0.25).as_slice(), [(0.5625, -1.5), (0.375, 1.0), (0.0625, 0.5)]);
    }
}
