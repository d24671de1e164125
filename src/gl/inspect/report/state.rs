//! The state that a report shows, as names and values.

use std::collections::BTreeMap;

use crate::gl::prelude::*;

#[rustfmt::skip]
const SWITCHES: &[GLenum] = &[
    GL_ALPHA_TEST, GL_BLEND, GL_CLIP_DISTANCE0, GL_CLIP_DISTANCE1, GL_COLOR_LOGIC_OP, GL_COLOR_MATERIAL, GL_CULL_FACE,
    GL_DEPTH_BOUNDS_TEST_EXT, GL_DEPTH_CLAMP, GL_DEPTH_TEST, GL_FOG, GL_FRAMEBUFFER_SRGB, GL_LIGHTING, GL_LINE_SMOOTH,
    GL_MULTISAMPLE, GL_POLYGON_OFFSET_FILL, GL_POLYGON_STIPPLE, GL_PRIMITIVE_RESTART, GL_PROGRAM_POINT_SIZE,
    GL_SAMPLE_ALPHA_TO_COVERAGE, GL_SAMPLE_SHADING, GL_SCISSOR_TEST, GL_STENCIL_TEST,
];

#[rustfmt::skip]
const CHOICES: &[GLenum] = &[
    GL_ALPHA_TEST_FUNC, GL_BLEND_DST_ALPHA, GL_BLEND_DST_RGB, GL_BLEND_EQUATION_ALPHA, GL_BLEND_EQUATION_RGB,
    GL_BLEND_SRC_ALPHA, GL_BLEND_SRC_RGB, GL_CULL_FACE_MODE, GL_DEPTH_FUNC, GL_DRAW_BUFFER0, GL_DRAW_BUFFER1,
    GL_FRONT_FACE, GL_LOGIC_OP_MODE, GL_POLYGON_MODE, GL_SHADE_MODEL, GL_STENCIL_BACK_FAIL, GL_STENCIL_BACK_FUNC,
    GL_STENCIL_BACK_PASS_DEPTH_FAIL, GL_STENCIL_BACK_PASS_DEPTH_PASS, GL_STENCIL_FAIL, GL_STENCIL_FUNC,
    GL_STENCIL_PASS_DEPTH_FAIL, GL_STENCIL_PASS_DEPTH_PASS,
];

#[rustfmt::skip]
const NUMBERS: &[GLenum] = &[
    GL_ALPHA_TEST_REF, GL_BLEND_COLOR, GL_COLOR_CLEAR_VALUE, GL_COLOR_WRITEMASK, GL_CURRENT_COLOR, GL_CURRENT_PROGRAM,
    GL_DEPTH_CLEAR_VALUE, GL_DEPTH_RANGE, GL_DEPTH_WRITEMASK, GL_ELEMENT_ARRAY_BUFFER_BINDING, GL_LINE_WIDTH,
    GL_MODELVIEW_MATRIX, GL_POINT_SIZE, GL_POLYGON_OFFSET_FACTOR, GL_POLYGON_OFFSET_UNITS, GL_PROGRAM_PIPELINE_BINDING,
    GL_PROJECTION_MATRIX, GL_SCISSOR_BOX, GL_STENCIL_BACK_REF, GL_STENCIL_CLEAR_VALUE, GL_STENCIL_REF,
    GL_VERTEX_ARRAY_BINDING, GL_VIEWPORT,
];

const MASKS: &[GLenum] =
    &[GL_STENCIL_BACK_VALUE_MASK, GL_STENCIL_BACK_WRITEMASK, GL_STENCIL_VALUE_MASK, GL_STENCIL_WRITEMASK];

pub type Snapshot = BTreeMap<String, String>;

impl Context {
    pub(super) fn snapshot(&mut self) -> Snapshot {
        type Show = fn(f64) -> String;
        let kinds: [(_, Show); 4] = [
            (SWITCHES, |value| if value == 0.0 { "off" } else { "on" }.into()),
            (CHOICES, |value| match value as GLenum {
                GL_ZERO => "GL_ZERO or GL_NONE".into(),
                GL_ONE => "GL_ONE".into(),
                name => EnumName(name).to_string(),
            }),
            (NUMBERS, |value| (value as f32).to_string()),
            (MASKS, |value| format!("{:#04x}", value as u32 & 0xff)),
        ];
        let mut snapshot = Snapshot::new();
        for (names, show) in kinds {
            for &name in names {
                // A context lacks some.
                let Ok(answer) = self.get(name) else { continue };
                snapshot.insert(EnumName(name).to_string(), Vec::from_iter(answer.convert().map(show)).join(", "));
            }
        }
        for (binding, name) in self.sampled_names() {
            let key = format!("unit {}, {}", binding.unit, EnumName(binding.kind.name()));
            snapshot.insert(key, self.labelled("texture", GL_TEXTURE, name));
        }
        snapshot
            .extend(self.shaders.uniform_values().into_iter().map(|(name, value)| (format!("uniform {name}"), value)));
        snapshot
    }

    /// Such as `texture 3 (shadow map)`.
    pub(super) fn labelled(&mut self, noun: &str, identifier: GLenum, name: GLuint) -> String {
        match self.get_object_label(Some(identifier), name) {
            Ok(label) if !label.is_empty() => format!("{noun} {name} ({})", String::from_utf8_lossy(&label)),
            _ => format!("{noun} {name}"),
        }
    }
}

/// The names with their new values, and with none where they no longer apply.
pub fn changes<'a>(old: &'a Snapshot, new: &'a Snapshot) -> BTreeMap<&'a String, Option<&'a String>> {
    let names = old.keys().chain(new.keys()).filter(|&name| old.get(name) != new.get(name));
    names.map(|name| (name, new.get(name))).collect()
}
