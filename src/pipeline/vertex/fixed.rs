//! The fixed-function vertex stage. It emits only the outputs that it is asked for.

use std::array::from_fn;

use super::fetch::Fetcher;
use super::lighting::light;
use crate::ir::F32;
use crate::ir::math::{dot, inverse_sqrt, normalize};
use crate::pipeline::derived::{modelview_projection, normal_matrix, normal_scale, transform, xyz};
use crate::pipeline::shader::{Output, Varying};
use crate::pipeline::{Attribute, BACK, FRONT, NormalScale, TexGen, Values, VertexState};

pub struct Fixed<'a> {
    pub state: &'a VertexState,
    pub fetcher: &'a Fetcher<'a>,
}

impl Fixed<'_> {
    pub fn output(&self, output: Output) -> Option<[F32; 4]> {
        Some(match output {
            Output::Position => transform(&modelview_projection(), self.fetcher.get(Attribute::POSITION)),
            Output::ClipVertex => self.eye(),
            Output::PointSize => [self.point_size(); 4],
            Output::Varying(Varying::Color) => self.colors(FRONT)[0],
            Output::Varying(Varying::SecondaryColor) => self.colors(FRONT)[1],
            Output::BackColor => self.colors(BACK)[0],
            Output::BackSecondaryColor => self.colors(BACK)[1],
            Output::Varying(Varying::TexCoord(unit)) => self.tex_coord(unit.into()),
            Output::Varying(Varying::FogCoord) => {
                // Fragments take the magnitude, so that interpolation holds across the plane of the eye.
                let fog =
                    if self.state.fog_from_coord { self.fetcher.get(Attribute::FOG_COORD)[0] } else { -self.eye()[2] };
                [fog, 0.0.into(), 0.0.into(), 1.0.into()]
            }
            _ => return None,
        })
    }

    fn eye(&self) -> [F32; 4] {
        transform(&Values::matrix(|v| &v.modelview), self.fetcher.get(Attribute::POSITION))
    }

    fn normal(&self) -> [F32; 3] {
        let normal = transform(&normal_matrix(), xyz(self.fetcher.get(Attribute::NORMAL)));
        match self.state.normals {
            NormalScale::Unchanged => normal,
            NormalScale::Rescale => normal.map(|component| component * normal_scale()),
            NormalScale::Normalize => normalize(normal),
        }
    }

    fn colors(&self, face: usize) -> [[F32; 4]; 2] {
        match &self.state.lighting {
            Some(lighting) => light(lighting, face, self.fetcher, self.eye(), self.normal()),
            None => [Attribute::COLOR, Attribute::SECONDARY_COLOR].map(|color| self.fetcher.get(color)),
        }
    }

    fn point_size(&self) -> F32 {
        let size = match self.state.point_size_array {
            true => self.fetcher.get(Attribute::POINT_SIZE)[0],
            false => Values::float(|v| &v.point.size),
        };
        if !self.state.point_attenuation {
            return size;
        }
        let eye = xyz(self.eye());
        let (squared, [constant, linear, quadratic]) = (dot(eye, eye), Values::vector(|v| &v.point.attenuation));
        size * inverse_sqrt(squared.mul_add(quadratic, squared.sqrt().mul_add(linear, constant)))
    }

    fn reflection(&self) -> [F32; 3] {
        let (view, normal) = (normalize(xyz(self.eye())), self.normal());
        let twice = dot(view, normal) * 2.0;
        from_fn(|i| twice.neg_mul_add(normal[i], view[i]))
    }

    fn tex_coord(&self, unit: usize) -> [F32; 4] {
        let given = self.fetcher.get(Attribute::tex_coord(unit));
        let coords = from_fn(|i| match self.state.tex_gen[unit][i] {
            Some(TexGen::ObjectLinear) => {
                dot(Values::vector(|v| &v.units[unit].object_planes[i]), self.fetcher.get(Attribute::POSITION))
            }
            Some(TexGen::EyeLinear) => dot(Values::vector(|v| &v.units[unit].eye_planes[i]), self.eye()),
            Some(TexGen::SphereMap) if i < 2 => {
                let [x, y, z] = self.reflection();
                normalize([x, y, z + 1.0])[i].mul_add(0.5, 0.5)
            }
            Some(TexGen::NormalMap) if i < 3 => self.normal()[i],
            Some(TexGen::ReflectionMap) if i < 3 => self.reflection()[i],
            _ => given[i],
        });
        match self.state.texture_matrices >> unit & 1 {
            0 => coords,
            _ => transform(&Values::matrix(|v| &v.units[unit].matrix), coords),
        }
    }
}
