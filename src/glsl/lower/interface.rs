//! What the scalars of a shader's inputs and outputs are to the kernel around it.

use crate::glsl::language::Stage;
use crate::glsl::link::executable::Slot;
use crate::ir::{I32, Lanes};
use crate::pipeline::Attribute;
use crate::pipeline::shader::{self, Input, Output, Varying};

pub fn read(kernel: &mut dyn shader::Stage, stage: Stage, slot: &Slot, scalar: usize) -> I32 {
    let variable = &slot.variable;
    let attribute = Input::Attribute;
    let (input, component) = match (slot.location, stage) {
        (Some(first), Stage::Vertex) => {
            let rows = variable.ty.shape().map_or(4, |shape| shape.rows.into());
            (attribute(Attribute::generic(first + scalar / rows)), scalar % rows)
        }
        (Some(first), Stage::Fragment) => {
            let varying = Varying::User((first + scalar) as u8);
            (Input::Qualified { varying, interpolation: Default::default(), centroid: variable.centroid }, 0)
        }
        (None, _) => {
            let input = match (variable.name.as_str(), stage) {
                ("gl_Vertex", _) => attribute(Attribute::POSITION),
                ("gl_Normal", _) => attribute(Attribute::NORMAL),
                ("gl_Color", Stage::Vertex) => attribute(Attribute::COLOR),
                ("gl_SecondaryColor", Stage::Vertex) => attribute(Attribute::SECONDARY_COLOR),
                ("gl_FogCoord", _) => attribute(Attribute::FOG_COORD),
                (multi_tex_coord, Stage::Vertex) => attribute(Attribute::tex_coord(
                    multi_tex_coord.bytes().last().map_or(0, |digit| digit - b'0').into(),
                )),
                ("gl_Color", _) => Input::Varying(Varying::Color),
                ("gl_SecondaryColor", _) => Input::Varying(Varying::SecondaryColor),
                ("gl_FogFragCoord", _) => Input::Varying(Varying::FogCoord),
                ("gl_FragCoord", _) => Input::FragCoord,
                ("gl_PointCoord", _) => Input::PointCoord,
                ("gl_FrontFacing", _) => return kernel.input(Input::FrontFacing, 0).ne(0.0).bits(),
                _ => Input::Varying(Varying::TexCoord((scalar / 4) as u8)),
            };
            (input, scalar % 4)
        }
    };
    kernel.input(input, component).bits()
}

/// `None` for a varying that the next stage does not read.
pub fn destination(slot: &Slot, scalar: usize) -> Option<(Output, usize)> {
    let element = (scalar / 4) as u8;
    let output = match slot.variable.name.as_str() {
        "gl_Position" => Output::Position,
        "gl_PointSize" => Output::PointSize,
        "gl_ClipVertex" => Output::ClipVertex,
        "gl_FrontColor" => Output::Varying(Varying::Color),
        "gl_FrontSecondaryColor" => Output::Varying(Varying::SecondaryColor),
        "gl_BackColor" => Output::BackColor,
        "gl_BackSecondaryColor" => Output::BackSecondaryColor,
        "gl_TexCoord" => Output::Varying(Varying::TexCoord(element)),
        "gl_FogFragCoord" => Output::Varying(Varying::FogCoord),
        "gl_FragColor" => Output::Color,
        "gl_FragData" => Output::Data(element),
        "gl_FragDepth" => Output::Depth,
        _ => return slot.location.map(|first| (Output::Varying(Varying::User((first + scalar) as u8)), 0)),
    };
    Some((output, scalar % 4))
}
