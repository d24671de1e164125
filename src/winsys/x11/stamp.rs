//! Tells a window from an earlier one that had its number.
//!
//! Asking for the event of its destruction would change what the program's connection receives. So a window that we
//! draw on gets a property, which ends with it.

use std::borrow::Cow;
use std::time::{SystemTime, UNIX_EPOCH};

use x11rb::protocol::xproto::{
    AtomEnum, ChangePropertyRequest, GetPropertyReply, GetPropertyRequest, InternAtomRequest, PropMode,
};

use super::Server;
use super::link::Request;
use super::server::remember;

impl Server {
    /// A number that stays the same for as long as the window lasts. `None` if there is no such window.
    pub(super) fn stamp(&self, window: u32) -> Option<u32> {
        let intern = InternAtomRequest { only_if_exists: false, name: Cow::Borrowed(b"_FRISKET_STAMP") };
        let property = remember(&self.stamp_atom, || self.ask(intern).map(|reply| reply.atom))?;
        let type_ = AtomEnum::CARDINAL.into();
        let read = GetPropertyRequest { delete: false, window, property, type_, long_offset: 0, long_length: 1 };
        let first = |reply: GetPropertyReply| reply.value32()?.next();
        first(self.ask(read)?).or_else(|| {
            let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_micros() as u32;
            let data = Cow::Owned(now.to_ne_bytes().into());
            // If two clients get here at once, both go by the first value.
            let append = ChangePropertyRequest {
                mode: PropMode::APPEND,
                window,
                property,
                type_,
                format: 32,
                data_len: 1,
                data,
            };
            first(self.ask_after(vec![Request::core(append)], read)?)
        })
    }
}
