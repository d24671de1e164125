//! The origins of a stage's inputs, and the checks of its outputs.
//!
//! Beside each varying goes another that is 1 where the first is defined. The journal has the origin of any bad one.

use std::mem::offset_of;

use super::origins::worst;
use super::{Kind, Sanitizer, UNDEFINED, UNSET};
use crate::glsl::Stage;
use crate::glsl::lower::Lowering;
use crate::glsl::lower::interface::{Route, attribute_of, varying_of};
use crate::glsl::lower::observe::naming::plain_name;
use crate::glsl::predefined::Semantic;
use crate::glsl::tree::{ExpressionId, Storage};
use crate::ir::{self, Atomic, I32, Lanes};
use crate::pipeline::USER_VARYINGS;
use crate::pipeline::journal::{Notes, Page, Resource};
use crate::pipeline::shader::{Input, Output, Varying};

fn companion(word: u8) -> Varying {
    Varying::User(word + USER_VARYINGS as u8)
}

fn origin_place(word: u8) -> I32 {
    ((offset_of!(Page, varying_origins) + 4 * usize::from(word)) as i32).into()
}

impl Sanitizer {
    pub(super) fn input_origin(
        &mut self,
        lowering: &mut Lowering,
        id: ExpressionId,
        slot: usize,
        scalar: usize,
    ) -> I32 {
        let (executable, module) = (lowering.executable, lowering.module());
        let (slot, name) = (&executable.slots[slot], || plain_name(module, id));
        let unset = || format!("the varying `{}` is read, but the stage before does not set it", name());
        match (executable.stage, attribute_of(slot, scalar), varying_of(slot, scalar)) {
            (Stage::Vertex, Some((attribute, _)), _) => {
                let notes = self.journal.notes(Resource::Attribute(attribute));
                let [vertex, instance] =
                    [Input::VertexId, Input::InstanceId].map(|input| lowering.kernel.input(input, 0).bits());
                let divisor = notes.field(offset_of!(Notes, divisor));
                let element = divisor.eq(0).select(vertex, instance.div_unsigned(divisor.max(1)));
                let length = notes.field(offset_of!(Notes, length));
                let is_outside = length.ne(0) & !element.lt_unsigned(length - 1);
                let site =
                    self.site(lowering, id, is_outside, || format!("`{}` lies outside its buffer", name()), None);
                self.fault(lowering, Kind::Outside, site, &[]);
                self.check_read(
                    lowering,
                    id,
                    notes,
                    element,
                    (!is_outside, "GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT"),
                    &name,
                )
            }
            _ if slot.variable.is_built_in() || slot.sources.is_empty() => 0.into(),
            (Stage::Fragment, _, Some((Varying::User(word), _, interpolation))) => {
                let input = Input::Qualified { varying: companion(word), interpolation, centroid: false };
                let is_undefined = lowering.kernel.input(input, 0).lt(0.999);
                let noted = self.journal.words.load(origin_place(word), 1)[0];
                let own = self.undefined(lowering, id, is_undefined, unset);
                // What was noted may be of another primitive.
                (is_undefined ^ noted.ge(UNDEFINED)).select(own, noted)
            }
            _ => self.undefined(lowering, id, slot.sources[scalar % slot.sources.len()].is_none().into(), unset),
        }
    }

    fn unset_output(&mut self, lowering: &Lowering, name: &str) -> I32 {
        let is_varying = lowering.executable.stage != Stage::Fragment && !name.starts_with("gl_");
        let message =
            format!("the {} `{name}` is used, but is left unset", if is_varying { "varying" } else { "output" });
        (self.sites.number(lowering, None, message, None) | UNDEFINED).into()
    }

    pub(super) fn check_outputs(&mut self, lowering: &mut Lowering) {
        let (executable, mut kept) = (lowering.executable, self.outputs_never_set(lowering));
        for &Route { slot, scalar, output, component } in lowering.routes.clone().iter() {
            let held = self.held(slot, (scalar as i32).into());
            let origin =
                held.eq(UNSET).select(self.unset_output(lowering, &executable.slots[slot].variable.name), held);
            match output {
                Output::Varying(Varying::User(word)) => {
                    lowering.kernel.output(Output::Varying(companion(word)), 0, origin.lt(UNDEFINED).to_f32());
                    let lanes = origin.ne(0) & lowering.writers();
                    ir::if_any(lanes, || _ = self.journal.combine(origin_place(word), Atomic::Max, origin, lanes));
                }
                Output::Position | Output::Color | Output::Data(_) | Output::Depth => {
                    kept.extend(lowering.kernel.keeps(output, component).then_some(origin));
                }
                // Whether the next stage reads an unset one is not known here.
                _ => kept.push(held.max(0)),
            }
        }
        self.fault(lowering, Kind::BadOutput, worst(kept), &[]);
    }

    /// The origins of the outputs that matter, and that no statement assigns to.
    fn outputs_never_set(&mut self, lowering: &Lowering) -> Vec<I32> {
        let executable = lowering.executable;
        if executable.stage != Stage::Fragment {
            let is_missing = !executable.writes(Semantic::Position) && lowering.kernel.keeps(Output::Position, 0);
            return Vec::from_iter(is_missing.then(|| self.unset_output(lowering, "gl_Position")));
        }
        let unset =
            executable.slots.iter().filter(|slot| slot.variable.storage == Storage::Output && !slot.variable.written);
        let is_kept = |location: usize| lowering.kernel.keeps(Output::Data(location as u8), 0);
        let unset = unset.filter(|slot| slot.location.or(slot.variable.location).is_some_and(is_kept));
        unset.map(|slot| self.unset_output(lowering, &slot.variable.name)).collect()
    }
}
