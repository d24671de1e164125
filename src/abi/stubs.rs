//! Commands outside the advertised versions. Programs bind to them at load time, so they must exist.

use parking_lot::Mutex;

use super::entry::enter;
use crate::gl::{CommandInfo, Error};
use crate::host;

include!(concat!(env!("OUT_DIR"), "/stubs.rs"));

/// Returns zero in the register where C expects any integer or pointer result.
#[inline(never)]
fn unsupported(name: &'static str) -> usize {
    static REPORTED: Mutex<Vec<&str>> = Mutex::new(Vec::new());
    const INFO: CommandInfo = CommandInfo::other("an unsupported command");

    let mut reported = REPORTED.lock();
    if !reported.contains(&name) {
        reported.push(name);
        host::say(format_args!("{name} is not part of any version or extension that Frisket offers, and does nothing"));
    }
    drop(reported);
    if !name.starts_with("glX") {
        enter::<()>(&INFO, |_| Err(Error::operation("it is not part of any advertised version or extension")));
    }
    0
}
