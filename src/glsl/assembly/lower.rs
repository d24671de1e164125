//! The instruction set, and what each instruction computes.

use std::array::from_fn;

use super::{Code, Instruction, Parameter, Register, Source, Target};
use crate::glsl::Stage;
use crate::glsl::lower::{frag_coord, ignoring_nan};
use crate::glsl::tree::FragCoordLayout;
use crate::ir::{F32, I32, Mask, math};
use crate::pipeline::derived::xyz;
use crate::pipeline::shader::{self, Input, Lod, Output, Sample, Shader, Varying};
use crate::pipeline::{Attribute, Fog, PROGRAM_BANKS};

/// The operands after the destination.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Vectors(usize),
    Scalars(usize),
    Swizzle,
    Lookup,
}

macro_rules! opcodes {
    ($($stages:pat => { $($variant:ident $name:literal $form:expr),* })*) => {
        #[derive(Clone, Copy, PartialEq)]
        pub enum Opcode {
            $($($variant,)*)*
        }

        fn find(name: &str, stage: Stage) -> Option<(Opcode, Form)> {
            use Form::*;
            match (stage, name) {
                $($(($stages, $name) => Some((Opcode::$variant, $form)),)*)*
                _ => None,
            }
        }
    };
}

opcodes! {
    _ => {
        Abs "ABS" Vectors(1), Add "ADD" Vectors(2), Dp3 "DP3" Vectors(2), Dp4 "DP4" Vectors(2), Dph "DPH" Vectors(2),
        Dst "DST" Vectors(2), Ex2 "EX2" Scalars(1), Flr "FLR" Vectors(1), Frc "FRC" Vectors(1), Lg2 "LG2" Scalars(1),
        Lit "LIT" Vectors(1), Mad "MAD" Vectors(3), Max "MAX" Vectors(2), Min "MIN" Vectors(2), Mov "MOV" Vectors(1),
        Mul "MUL" Vectors(2), Pow "POW" Scalars(2), Rcp "RCP" Scalars(1), Rsq "RSQ" Scalars(1), Sge "SGE" Vectors(2),
        Slt "SLT" Vectors(2), Sub "SUB" Vectors(2), Swz "SWZ" Swizzle, Xpd "XPD" Vectors(2)
    }
    Stage::Vertex => { Arl "ARL" Scalars(1), Exp "EXP" Scalars(1), Log "LOG" Scalars(1) }
    Stage::Fragment => {
        Cmp "CMP" Vectors(3), Cos "COS" Scalars(1), Kil "KIL" Vectors(1), Lrp "LRP" Vectors(3), Scs "SCS" Scalars(1),
        Sin "SIN" Scalars(1), Tex "TEX" Lookup, Txb "TXB" Lookup, Txp "TXP" Lookup
    }
}

impl Opcode {
    /// With its form, and whether it saturates.
    pub fn named(name: &str, stage: Stage) -> Option<(Opcode, Form, bool)> {
        let plain = name.strip_suffix("_SAT").filter(|&plain| stage == Stage::Fragment && plain != "KIL");
        find(plain.unwrap_or(name), stage).map(|(opcode, form)| (opcode, form, plain.is_some()))
    }
}

type Vector = [F32; 4];

struct Machine<'a> {
    kernel: &'a mut dyn shader::Stage,
    temporaries: Vec<Vector>,
    address: I32,
    frag_coord: FragCoordLayout,
    outputs: Vec<(Output, usize, F32)>,
}

impl Shader for Code {
    fn emit(&self, kernel: &mut dyn shader::Stage) {
        let temporaries = vec![[0.0.into(); 4]; self.temporaries];
        let mut machine =
            Machine { kernel, temporaries, address: 0.into(), frag_coord: self.frag_coord, outputs: Vec::new() };
        self.instructions.iter().for_each(|instruction| machine.execute(instruction));
        for component in (0..4).filter(|_| self.position_invariant) {
            machine.outputs.push((Output::Position, component, machine.kernel.input(Input::FixedPosition, component)));
        }
        for (output, component, value) in machine.outputs {
            match (output, component) {
                (Output::Depth, 2) | (Output::PointSize | Output::Varying(Varying::FogCoord), 0) => {
                    kernel.output(output, 0, value)
                }
                (Output::Depth | Output::PointSize | Output::Varying(Varying::FogCoord), _) => {}
                _ => kernel.output(output, component, value),
            }
        }
    }

    fn fog(&self) -> Option<Fog> {
        self.fog
    }

    fn size(&self) -> usize {
        4 * self.instructions.len()
    }

    fn discards(&self) -> bool {
        self.instructions.iter().any(|instruction| instruction.opcode == Opcode::Kil)
    }

    fn writes_depth(&self) -> bool {
        self.instructions
            .iter()
            .any(|instruction| instruction.target == Target::Output(Output::Depth) && instruction.written[2])
    }
}

fn parameter(parameter: &Parameter) -> Vector {
    match parameter {
        Parameter::Constant(vector) => vector.map(F32::from),
        Parameter::Stored(index) => from_fn(|component| PROGRAM_BANKS[1].word((4 * index + component) as u32).as_f32()),
        Parameter::State(compute) => compute(),
    }
}

/// An index outside the array gives zero.
fn element(elements: &[Parameter], index: I32) -> Vector {
    let consecutive =
        |a: &Parameter, b: &Parameter| matches!((a, b), (Parameter::Stored(a), Parameter::Stored(b)) if a + 1 == *b);
    let (mut chosen, mut first) = ([F32::from(0.0); 4], 0);
    for run in elements.chunk_by(consecutive) {
        let (within, length) = (index - first, run.len() as i32);
        let value = match run {
            [Parameter::Stored(start), _, ..] => from_fn(|i| {
                PROGRAM_BANKS[1].word_at(4 * *start as u32, 4 * length as u32, within * 4 + i as i32).as_f32()
            }),
            _ => parameter(&run[0]),
        };
        let inside = within.min_unsigned(length - 1).eq(within);
        chosen = from_fn(|component| inside.select(value[component], chosen[component]));
        first += length;
    }
    chosen
}

impl Machine<'_> {
    fn read(&mut self, source: &Source) -> Vector {
        let (zero, one) = (F32::from(0.0), F32::from(1.0));
        let [x, y, z, w] = match &source.register {
            Register::Temporary(index) => self.temporaries[*index],
            &Register::Input(fog @ (Input::Varying(Varying::FogCoord) | Input::Attribute(Attribute::FOG_COORD))) => {
                [self.kernel.input(fog, 0), zero, zero, one]
            }
            &Register::Input(normal @ Input::Attribute(Attribute::NORMAL)) => {
                from_fn(|component| if component < 3 { self.kernel.input(normal, component) } else { one })
            }
            Register::Input(Input::FragCoord) => {
                from_fn(|component| frag_coord(self.kernel, self.frag_coord, component))
            }
            Register::Input(input) => from_fn(|component| self.kernel.input(*input, component)),
            Register::Parameter(value) => parameter(value),
            Register::Relative(elements, offset) => element(elements, self.address + *offset),
        };
        let picked = source.picks.map(|pick| [x, y, z, w, zero, one][pick]);
        from_fn(|component| if source.negated[component] { -picked[component] } else { picked[component] })
    }

    fn execute(&mut self, instruction: &Instruction) {
        let operands =
            from_fn(|index| instruction.sources.get(index).map_or([0.0.into(); 4], |source| self.read(source)));
        let result = self.compute(instruction, operands);
        for component in (0..4).filter(|&component| instruction.written[component]) {
            let value = if instruction.saturates { result[component].saturate() } else { result[component] };
            match instruction.target {
                Target::Temporary(index) => self.temporaries[index][component] = value,
                Target::Address => self.address = value.truncate_to_int(),
                Target::Output(output) => {
                    self.outputs.retain(|earlier| (earlier.0, earlier.1) != (output, component));
                    self.outputs.push((output, component, value));
                }
                Target::Nothing => {}
            }
        }
    }

    fn compute(&mut self, instruction: &Instruction, [a, b, c]: [Vector; 3]) -> Vector {
        use Opcode::*;
        let (zero, one) = (F32::from(0.0), F32::from(1.0));
        let sample = |coords: [F32; 3], bias| {
            let (slot, compares) = instruction.texture;
            self.kernel.bindings().sample(Sample::new(slot, coords, compares.then_some(coords[2]), Lod::Implicit(bias)))
        };
        match instruction.opcode {
            Mov | Swz => a,
            Abs => a.map(F32::abs),
            Flr | Arl => a.map(F32::floor),
            Frc => a.map(F32::fract),
            Add => from_fn(|i| a[i] + b[i]),
            Sub => from_fn(|i| a[i] - b[i]),
            Mul => from_fn(|i| a[i] * b[i]),
            Mad => from_fn(|i| a[i].mul_add(b[i], c[i])),
            Min => from_fn(|i| ignoring_nan(a[i], b[i], F32::min)),
            Max => from_fn(|i| ignoring_nan(a[i], b[i], F32::max)),
            Sge => from_fn(|i| a[i].ge(b[i]).to_f32()),
            Slt => from_fn(|i| a[i].lt(b[i]).to_f32()),
            Cmp => from_fn(|i| a[i].lt(0.0).select(b[i], c[i])),
            Lrp => from_fn(|i| b[i].mul_add(a[i], c[i].neg_mul_add(a[i], c[i]))),
            Dp3 => [math::dot(xyz(a), xyz(b)); 4],
            Dp4 => [math::dot(a, b); 4],
            Dph => [math::dot([a[0], a[1], a[2], one], b); 4],
            Dst => [one, a[1] * b[1], a[2], b[3]],
            Xpd => from_fn(|i| math::cross(xyz(a), xyz(b)).get(i).copied().unwrap_or(one)),
            Rcp => [1.0 / a[0]; 4],
            Rsq => [math::inverse_sqrt(a[0].abs()); 4],
            Ex2 => [math::exp2(a[0]); 4],
            Lg2 => [math::log2(a[0]); 4],
            Pow => [math::pow(a[0], b[0]); 4],
            Sin => [math::sin(a[0]); 4],
            Cos => [math::cos(a[0]); 4],
            Scs => [math::cos(a[0]), math::sin(a[0]), zero, one],
            Exp => [math::exp2(a[0].floor()), a[0].fract(), math::exp2(a[0]), one],
            Log => {
                let exponent = math::log2(a[0]).floor();
                [exponent, a[0].abs() * math::exp2(-exponent), math::log2(a[0]), one]
            }
            Lit => [
                one,
                a[0].max(0.0),
                a[0].gt(0.0).select(math::pow(a[1].max(0.0), a[3].clamp(-128.0, 128.0)), zero),
                one,
            ],
            Tex => sample(xyz(a), zero),
            Txb => sample(xyz(a), a[3]),
            Txp => sample(xyz(a).map(|coordinate| coordinate * (1.0 / a[3])), zero),
            Kil => {
                self.kernel.discard(a.iter().fold(Mask::from(false), |any, component| any | component.lt(0.0)));
                a
            }
        }
    }
}
