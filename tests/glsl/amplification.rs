//! Short shaders that ask for much time or memory meet a limit first, or turn out to be cheap.

use super::assert_refused;
use super::modern::vertex;

#[test]
fn a_discarded_value_counts_wherever_it_stands() {
    for statement in ["a;", "for (; i++ < 1; a) {}", "for (; i < 1; i++, a) {}", "i = (a, 1);", "i++, a;"] {
        let local = |length: usize| vertex(&format!("void main() {{ int i = 0; float a[{length}]; {statement} }}"));
        assert_eq!(local(65536).err(), None);
        assert_refused(local(1 << 30), "once inlined");
    }
    let in_buffer = "buffer B { float a[2][100000000]; }; void main() { for (int i = 0; i < 1; a[i++]) {} }";
    assert_refused(vertex(in_buffer), "once inlined");
    assert_eq!(vertex("void main() { float a[1 << 30]; for (int i = 0; i < 1; i += a.length()) {} }").err(), None);
}
