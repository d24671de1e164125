//! Code in the making.
//!
//! A value's spill goes right after its definition, but is only known to be needed later. So spills and jumps are
//! kept as marks, and `stitch` puts them in.

#[derive(Clone, Copy, Debug)]
pub enum Condition {
    Always,
    Call,
    Below,
    NotBelow,
    Zero,
    NotZero,
    Negative,
}

pub type Label = usize;

enum Mark {
    Label(Label),
    Jump(Condition, Label),
    /// The next `length` bytes stay only if `key` turns out to be needed.
    Optional {
        key: usize,
        length: usize,
    },
}

#[derive(Default)]
pub struct Listing {
    pub bytes: Vec<u8>,
    labels: usize,
    marks: Vec<(usize, Mark)>,
}

impl Listing {
    /// Returns the first.
    pub fn new_labels(&mut self, count: usize) -> Label {
        self.labels += count;
        self.labels - count
    }

    pub fn label(&mut self, label: Label) {
        self.marks.push((self.bytes.len(), Mark::Label(label)));
    }

    pub fn jump(&mut self, condition: Condition, label: Label) {
        self.marks.push((self.bytes.len(), Mark::Jump(condition, label)));
    }

    /// Marks the bytes from `start` on.
    pub fn make_optional(&mut self, key: usize, start: usize) {
        self.marks.push((start, Mark::Optional { key, length: self.bytes.len() - start }));
    }

    /// At least the length of the finished code.
    #[cfg(target_arch = "aarch64")]
    pub fn most_bytes(&self) -> usize {
        self.bytes.len() + 8 * self.marks.len()
    }

    /// Appends the code to `out`. `encode` appends a jump by a distance from its own start, in a length that does not
    /// depend on that.
    pub fn stitch(self, out: &mut Vec<u8>, needed: &[bool], encode: impl Fn(&mut Vec<u8>, Condition, i32)) {
        let (mut places, mut jumps, mut copied) = (vec![0; self.labels], Vec::new(), 0);
        for (position, mark) in self.marks {
            out.extend_from_slice(&self.bytes[copied..position]);
            copied = position;
            match mark {
                Mark::Label(label) => places[label] = out.len(),
                Mark::Jump(condition, label) => {
                    jumps.push((out.len(), condition, label));
                    encode(out, condition, 0);
                }
                Mark::Optional { key, length } => copied += if needed[key] { 0 } else { length },
            }
        }
        out.extend_from_slice(&self.bytes[copied..]);
        let mut jump = Vec::new();
        for (start, condition, label) in jumps {
            jump.clear();
            encode(&mut jump, condition, places[label] as i32 - start as i32);
            out[start..][..jump.len()].copy_from_slice(&jump);
        }
    }
}
