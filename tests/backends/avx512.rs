//! Runs AVX-512 kernels on a CPU that has only AVX2.
//!
//! An independent decoder names each instruction. A 512-bit one is replaced by the 256-bit one of the same name, run
//! once per half on a register file in memory. Only the few that have no such twin are modelled here.

use frisket::backend::x86::{MachineCode, lower};
use frisket::backend::{Backend, Call, Group};
use frisket::ir::Program;
use iced_x86::Register::{XMM0, YMM0, YMM1, YMM2};
use iced_x86::{
    BlockEncoder, Code, Decoder, EncodingKind, Instruction, InstructionBlock, InstructionInfoFactory, MemoryOperand,
    Mnemonic, OpAccess, OpCodeOperandKind, OpKind, Register,
};

const ARENA_BYTES: usize = 32 << 20;

/// After the 32 vector registers: the mask registers, as vectors, and room for a result in the making.
const MASKS: usize = 32;
const RESULT: usize = 40;

pub struct Emulator {
    /// Low in the address space, for absolute addressing: the register file, the constants, the frame, the code.
    arena: *mut u8,
    out: Vec<Instruction>,
    twins: Vec<Code>,
}

impl Emulator {
    pub fn new() -> Emulator {
        let (access, kind) =
            (libc::PROT_READ | libc::PROT_WRITE | libc::PROT_EXEC, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS);
        // SAFETY: a new anonymous mapping touches nothing else.
        let arena = unsafe { libc::mmap(std::ptr::null_mut(), ARENA_BYTES, access, kind | libc::MAP_32BIT, -1, 0) };
        assert_ne!(arena, libc::MAP_FAILED);
        let is_256 = |code: &Code| code.encoding() == EncodingKind::VEX && code.op_code().l() == 1;
        Emulator { arena: arena.cast(), out: Vec::new(), twins: Code::values().filter(is_256).collect() }
    }

    /// # Safety
    /// As for `Kernel::run`.
    pub unsafe fn run(&mut self, program: &Program, call: Call) {
        let MachineCode { bytes, entry, frame_bytes } = lower(program, Backend::Avx512);
        let (original, frame, code) =
            (self.arena.wrapping_add(4096), self.arena.wrapping_add(1 << 20), self.arena.wrapping_add(2 << 20));
        assert!(bytes.len() < 1 << 19 && frame_bytes < 1 << 20);
        self.out.clear();
        for instruction in Decoder::with_ip(64, &bytes[entry..], original as u64 + entry as u64, 0) {
            assert!(!instruction.is_invalid());
            let first = self.out.len();
            self.translate(instruction);
            self.out[first..].iter_mut().for_each(|part| part.set_ip(0));
            self.out[first].set_ip(instruction.ip());
        }
        // The kernel finds its constants relative to where it was meant to start.
        self.out[0] =
            Instruction::with2(Code::Mov_r64_imm64, Register::RAX, self.out[0].ip_rel_memory_address()).unwrap();
        let translated =
            BlockEncoder::encode(64, InstructionBlock::new(&self.out, code as u64), 0).unwrap().code_buffer;
        assert!(translated.len() < ARENA_BYTES - (2 << 20));
        type Entry = unsafe extern "sysv64" fn(*const u32, *const u8, *const Group, *const Group, *mut u8);
        let groups = call.groups.as_ptr_range();
        // SAFETY: everything fits the arena, as asserted, and the translation keeps the kernel's signature.
        unsafe {
            original.copy_from(bytes.as_ptr(), bytes.len());
            code.copy_from(translated.as_ptr(), translated.len());
            std::mem::transmute::<*mut u8, Entry>(code)(call.uniforms, call.shared, groups.start, groups.end, frame);
        }
    }

    fn file(&self, register: usize, half: usize) -> MemoryOperand {
        MemoryOperand::with_displ(self.arena as u64 + (64 * register + 32 * half) as u64, 8)
    }

    fn quarter(&self, register: usize, quarter: usize) -> MemoryOperand {
        MemoryOperand::with_displ(self.arena as u64 + (64 * register + 16 * quarter) as u64, 8)
    }

    fn operand(&self, instruction: &Instruction, n: u32, half: usize) -> MemoryOperand {
        let i = instruction;
        match i.op_kind(n) {
            OpKind::Memory => {
                let offset = i.memory_displacement64() as i64
                    + if i.memory_size().size() == 64 && !i.is_broadcast() { 32 * half as i64 } else { 0 };
                MemoryOperand::with_base_index_scale_displ_size(
                    i.memory_base(),
                    i.memory_index(),
                    i.memory_index_scale(),
                    offset,
                    8,
                )
            }
            _ if i.op_register(n).is_k() => self.file(MASKS + i.op_register(n).number(), half),
            _ => self.file(i.op_register(n).number(), half),
        }
    }

    fn load(&mut self, register: Register, from: MemoryOperand) {
        self.out.push(Instruction::with2(Code::VEX_Vmovups_ymm_ymmm256, register, from).unwrap());
    }

    fn store(&mut self, to: MemoryOperand, register: Register) {
        self.out.push(Instruction::with2(Code::VEX_Vmovups_ymmm256_ymm, to, register).unwrap());
    }

    fn compute(&mut self, code: Code, result: Register, left: Register, right: MemoryOperand) {
        self.out.push(Instruction::with3(code, result, left, right).unwrap());
    }

    fn move_row(&mut self, to: MemoryOperand, from: MemoryOperand) {
        self.out.push(Instruction::with2(Code::VEX_Vmovups_xmm_xmmm128, XMM0, from).unwrap());
        self.out.push(Instruction::with2(Code::VEX_Vmovups_xmmm128_xmm, to, XMM0).unwrap());
    }

    fn load_operand(&mut self, register: Register, i: &Instruction, n: u32, half: usize) {
        let is_spread = i.is_broadcast() && i.op_kind(n) == OpKind::Memory;
        let code = if is_spread { Code::VEX_Vbroadcastss_ymm_m32 } else { Code::VEX_Vmovups_ymm_ymmm256 };
        self.out.push(Instruction::with2(code, register, self.operand(i, n, half)).unwrap());
    }

    /// To the half of a result that is in YMM0.
    fn apply_mask(&mut self, i: &Instruction, half: usize) {
        if i.op_mask() == Register::None {
            return;
        }
        self.load(YMM2, self.file(MASKS + i.op_mask().number(), half));
        self.load(YMM1, self.operand(i, u32::from(i.mnemonic() == Mnemonic::Vpblendmd), half));
        if i.zeroing_masking() {
            self.out.push(Instruction::with3(Code::VEX_Vpxor_ymm_ymm_ymmm256, YMM1, YMM1, YMM1).unwrap());
        }
        self.out.push(Instruction::with4(Code::VEX_Vblendvps_ymm_ymm_ymmm256_ymm, YMM0, YMM1, YMM0, YMM2).unwrap());
    }

    fn zero_upper_half(&mut self, register: usize) {
        self.out.push(Instruction::with3(Code::VEX_Vpxor_ymm_ymm_ymmm256, YMM0, YMM0, YMM0).unwrap());
        self.store(self.file(register, 1), YMM0);
    }

    fn translate(&mut self, i: Instruction) {
        match (i.encoding(), i.mnemonic()) {
            (_, Mnemonic::Kortestw) => {
                self.load(YMM0, self.operand(&i, 0, 0));
                self.compute(Code::VEX_Vpor_ymm_ymm_ymmm256, YMM0, YMM0, self.operand(&i, 0, 1));
                self.out.push(Instruction::with2(Code::VEX_Vptest_ymm_ymmm256, YMM0, YMM0).unwrap());
            }
            (_, Mnemonic::Vextracti64x4) => {
                self.load(YMM0, self.operand(&i, 1, i.immediate8().into()));
                self.store(self.operand(&i, 0, 0), YMM0);
                if i.op0_kind() == OpKind::Register {
                    self.zero_upper_half(i.op0_register().number());
                }
            }
            (EncodingKind::EVEX, Mnemonic::Vextractf32x4) => {
                self.move_row(self.operand(&i, 0, 0), self.quarter(i.op1_register().number(), i.immediate8().into()))
            }
            (EncodingKind::EVEX, Mnemonic::Vinsertf32x4) => {
                for half in 0..2 {
                    self.load(YMM0, self.operand(&i, 1, half));
                    self.store(self.operand(&i, 0, half), YMM0);
                }
                self.move_row(self.quarter(i.op0_register().number(), i.immediate8().into()), self.operand(&i, 2, 0));
            }
            (_, Mnemonic::Kmovw) => {
                for (half, to) in [Register::EAX, Register::ECX].into_iter().enumerate() {
                    self.load(YMM0, self.operand(&i, 1, half));
                    self.out.push(Instruction::with2(Code::VEX_Vmovmskps_r32_ymm, to, YMM0).unwrap());
                }
                self.out.push(Instruction::with2(Code::Mov_r8_rm8, Register::AH, Register::CL).unwrap());
            }
            (EncodingKind::EVEX, Mnemonic::Vmovss) => {
                self.load(YMM0, self.operand(&i, 1, 0));
                self.out.push(Instruction::with2(Code::VEX_Vmovss_m32_xmm, self.operand(&i, 0, 0), XMM0).unwrap());
            }
            (_, mnemonic @ (Mnemonic::Kandw | Mnemonic::Kandnw | Mnemonic::Korw | Mnemonic::Kxorw)) => {
                let code = match mnemonic {
                    Mnemonic::Kandw => Code::VEX_Vpand_ymm_ymm_ymmm256,
                    Mnemonic::Kandnw => Code::VEX_Vpandn_ymm_ymm_ymmm256,
                    Mnemonic::Korw => Code::VEX_Vpor_ymm_ymm_ymmm256,
                    _ => Code::VEX_Vpxor_ymm_ymm_ymmm256,
                };
                for half in 0..2 {
                    self.load(YMM0, self.operand(&i, 1, half));
                    self.compute(code, YMM0, YMM0, self.operand(&i, 2, half));
                    self.store(self.operand(&i, 0, half), YMM0);
                }
            }
            (EncodingKind::EVEX, Mnemonic::Vpmovdw | Mnemonic::Vcvtps2ph) => {
                for half in 0..2 {
                    let (to, from) = (self.quarter(RESULT, half), self.operand(&i, 1, half));
                    self.load(YMM0, from);
                    if i.mnemonic() == Mnemonic::Vcvtps2ph {
                        let code = Code::VEX_Vcvtps2ph_xmmm128_ymm_imm8;
                        self.out.push(Instruction::with3(code, to, YMM0, u32::from(i.immediate8())).unwrap());
                    } else {
                        for code in [Code::VEX_Vpslld_ymm_ymm_imm8, Code::VEX_Vpsrld_ymm_ymm_imm8] {
                            self.out.push(Instruction::with3(code, YMM0, YMM0, 16).unwrap());
                        }
                        self.store(self.file(RESULT, 1), YMM0);
                        self.compute(Code::VEX_Vpackusdw_xmm_xmm_xmmm128, XMM0, XMM0, self.quarter(RESULT, 3));
                        self.out.push(Instruction::with2(Code::VEX_Vmovups_xmmm128_xmm, to, XMM0).unwrap());
                    }
                }
                self.load(YMM0, self.file(RESULT, 0));
                self.store(self.operand(&i, 0, 0), YMM0);
                self.zero_upper_half(i.op0_register().number());
            }
            (EncodingKind::EVEX, _) => {
                assert_eq!(i.op_code().l(), 2, "{i:?} is 512 bits wide");
                for half in 0..2 {
                    self.one_half(&i, half);
                    self.apply_mask(&i, half);
                    self.store(self.file(RESULT, half), YMM0);
                }
                for half in 0..2 {
                    self.load(YMM0, self.file(RESULT, half));
                    self.store(self.operand(&i, 0, half), YMM0);
                }
            }
            (EncodingKind::VEX, _) if i.op_count() > 0 => self.narrow(i),
            _ => self.out.push(i),
        }
    }

    /// A VEX instruction runs as it is, between loads and stores of its registers.
    fn narrow(&mut self, i: Instruction) {
        let mut factory = InstructionInfoFactory::new();
        let vectors =
            (0..i.op_count()).filter(|&n| i.op_kind(n) == OpKind::Register && i.op_register(n).is_vector_register());
        vectors.for_each(|n| self.load(YMM0 + i.op_register(n).number() as u32, self.operand(&i, n, 0)));
        self.out.push(i);
        if i.op0_register().is_vector_register() && factory.info(&i).op0_access() != OpAccess::Read {
            self.store(self.operand(&i, 0, 0), YMM0 + i.op0_register().number() as u32);
            self.zero_upper_half(i.op0_register().number());
        }
    }

    /// Leaves one half of the result in YMM0.
    fn one_half(&mut self, i: &Instruction, half: usize) {
        match i.mnemonic() {
            Mnemonic::Vmovups | Mnemonic::Vpmovd2m | Mnemonic::Vpmovm2d | Mnemonic::Vpmovm2q => {
                self.load(YMM0, self.operand(i, 1, half))
            }
            Mnemonic::Vpblendmd => self.load_operand(YMM0, i, 2, half),
            Mnemonic::Vinserti64x4 if half == usize::from(i.immediate8()) => self.load(YMM0, self.operand(i, 2, 0)),
            Mnemonic::Vinserti64x4 => self.load(YMM0, self.operand(i, 1, half)),
            mnemonic @ (Mnemonic::Vcvtph2ps | Mnemonic::Vpmovzxwd) => {
                let is_float = mnemonic == Mnemonic::Vcvtph2ps;
                let code = if is_float { Code::VEX_Vcvtph2ps_ymm_xmmm128 } else { Code::VEX_Vpmovzxwd_ymm_xmmm128 };
                self.out.push(Instruction::with2(code, YMM0, self.quarter(i.op1_register().number(), half)).unwrap());
            }
            Mnemonic::Vptestmd => {
                self.load(YMM0, self.operand(i, 1, half));
                self.compute(Code::VEX_Vpand_ymm_ymm_ymmm256, YMM0, YMM0, self.operand(i, 2, half));
            }
            Mnemonic::Vshuff32x4 => {
                let picks = i.immediate8() >> (4 * half);
                self.load(YMM0, self.operand(i, 1 + half as u32, 0));
                let (upper, picks) =
                    (self.operand(i, 1 + half as u32, 1), u32::from(picks & 3 | (picks >> 2 & 3) << 4));
                self.out.push(
                    Instruction::with4(Code::VEX_Vperm2f128_ymm_ymm_ymmm256_imm8, YMM0, YMM0, upper, picks).unwrap(),
                );
            }
            Mnemonic::Vpternlogd => {
                self.out.push(Instruction::with3(Code::VEX_Vpxor_ymm_ymm_ymmm256, YMM0, YMM0, YMM0).unwrap());
                for row in (0..8).filter(|row| i.immediate8() >> row & 1 != 0) {
                    self.out.push(Instruction::with3(Code::VEX_Vpcmpeqd_ymm_ymm_ymmm256, YMM1, YMM1, YMM1).unwrap());
                    for n in 0..3 {
                        self.load_operand(YMM2, i, n, half);
                        let code = if row >> (2 - n) & 1 != 0 {
                            Code::VEX_Vpand_ymm_ymm_ymmm256
                        } else {
                            Code::VEX_Vpandn_ymm_ymm_ymmm256
                        };
                        self.out.push(Instruction::with3(code, YMM1, YMM2, YMM1).unwrap());
                    }
                    self.out.push(Instruction::with3(Code::VEX_Vpor_ymm_ymm_ymmm256, YMM0, YMM0, YMM1).unwrap());
                }
            }
            Mnemonic::Vpermd => {
                self.load(YMM2, self.operand(i, 1, half));
                self.compute(Code::VEX_Vpermd_ymm_ymm_ymmm256, YMM0, YMM2, self.operand(i, 2, 0));
                self.compute(Code::VEX_Vpermd_ymm_ymm_ymmm256, YMM1, YMM2, self.operand(i, 2, 1));
                self.out.push(Instruction::with3(Code::VEX_Vpslld_ymm_ymm_imm8, YMM2, YMM2, 28).unwrap());
                self.out
                    .push(Instruction::with4(Code::VEX_Vblendvps_ymm_ymm_ymmm256_ymm, YMM0, YMM0, YMM1, YMM2).unwrap());
            }
            _ => self.twin(i, half),
        }
    }

    fn twin(&mut self, i: &Instruction, half: usize) {
        let name = match i.mnemonic() {
            Mnemonic::Vpandd => Mnemonic::Vpand,
            Mnemonic::Vpandnd => Mnemonic::Vpandn,
            Mnemonic::Vpord => Mnemonic::Vpor,
            Mnemonic::Vpxord => Mnemonic::Vpxor,
            // With no scale in the immediate's upper half, this is the same.
            Mnemonic::Vrndscaleps if i.immediate8() < 16 => Mnemonic::Vroundps,
            Mnemonic::Vrndscalepd if i.immediate8() < 16 => Mnemonic::Vroundpd,
            other => other,
        };
        let is_immediate = |kind: &OpCodeOperandKind| *kind == OpCodeOperandKind::imm8;
        let shape = |code: Code| code.op_code().op_kinds().iter().map(is_immediate).collect::<Vec<_>>();
        let twin = self.twins.iter().find(|code| code.mnemonic() == name && shape(**code) == shape(i.code()));
        let mut narrow = *i;
        narrow.set_code(*twin.unwrap_or_else(|| panic!("{:?} has no 256-bit twin", i.code())));
        for n in (0..i.op_count()).filter(|&n| i.op_kind(n) != OpKind::Immediate8 && name != Mnemonic::Vbroadcastss) {
            self.load_operand(YMM0 + n, i, n, half);
            narrow.set_op_kind(n, OpKind::Register);
            narrow.set_op_register(n, YMM0 + n);
        }
        narrow.set_op0_register(YMM0);
        narrow.set_is_broadcast(false);
        narrow.set_op_mask(Register::None);
        narrow.set_zeroing_masking(false);
        self.out.push(narrow);
    }
}
