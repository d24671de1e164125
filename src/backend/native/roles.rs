//! What the general registers and the head of the call's frame are for.
//!
//! The numbers suit x86-64, whose stack pointer is 4. AArch64 leaves all of them to a function.

use super::stages::MOST_SETS;
use super::target::{Conventions, Mem, Reg, RegisterSet, Target};

/// Neither holds anything from one instruction of a program to the next.
pub const TEMPORARY: Reg = 0;
pub const SPARE: Reg = 1;
pub const CONSTANTS: Reg = 3;
pub const FRAME: Reg = 5;
/// In a kernel that runs whole, and while a batch is filled.
pub const ITEMS: [Reg; 2] = [15, 14];
/// In a stage: its place in the list of items, and by set their frames and those of their groups.
pub const CURSOR: Reg = 15;
pub const ITEM_FRAMES: [Reg; MOST_SETS] = [12, 14, 10, 9];
pub const GROUP_FRAMES: [Reg; MOST_SETS - 1] = [13, 11, 9];
const GENERAL_REGISTERS: [Reg; 11] = [2, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];

pub const GROUP: Mem = Mem::at(FRAME, 0);
pub const GROUPS_END: Mem = Mem::at(FRAME, 8);
pub const ITEMS_END: Mem = Mem::at(FRAME, 16);
/// Only until the first group needs the space.
pub const UNIFORMS: Mem = ITEMS_END;
pub const SHARED: Mem = Mem::at(FRAME, 24);
pub const NEXT_ITEM: Mem = Mem::at(FRAME, 32);
pub const NEXT_FRAME: Mem = Mem::at(FRAME, 40);
pub const LATEST_GROUP_FRAME: Mem = Mem::at(FRAME, 48);
/// Takes the stores of the lanes that do nothing, which spares a branch.
pub const DUMP: Mem = Mem::at(FRAME, 64);

/// Where a kernel puts its first four arguments. The fifth is the frame.
pub const ARGUMENTS: [Mem; 4] = [UNIFORMS, SHARED, GROUP, GROUPS_END];

/// `frames` has the frames of each set's group and item.
pub fn conventions(
    target: &impl Target,
    frames: impl Iterator<Item = [Mem; 2]>,
    items: Option<[Reg; 2]>,
) -> Conventions {
    let frames: Vec<_> = frames.map(|[group, item]| [Mem::at(CONSTANTS, 0), Mem::at(FRAME, 0), group, item]).collect();
    let taken = frames.as_flattened().iter().map(|frame| frame.base).chain(items.into_iter().flatten()).chain([CURSOR]);
    let scalars = RegisterSet::from_iter(GENERAL_REGISTERS).without(taken.collect());
    Conventions { usable: [target.vectors(), scalars], frames, items }
}
