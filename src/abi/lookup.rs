//! GetProcAddress, for all three window systems.

include!(concat!(env!("OUT_DIR"), "/addresses.rs"));

/// The function with this name, if a version or extension of ours has it. Needs no context.
pub fn proc_address(name: &[u8]) -> Option<unsafe extern "C" fn()> {
    let index = ADDRESSES.binary_search_by_key(&name, |(name, _)| name.as_bytes()).ok()?;
    Some(ADDRESSES[index].1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_advertised_command_is_implemented() {
        let offered = Vec::from_iter(MISSING.iter().filter(|(feature, _)| crate::gl::features::is_offered(feature)));
        assert!(offered.is_empty(), "{offered:?}");
    }

    #[test]
    fn only_commands_of_what_we_offer_have_addresses() {
        assert!(proc_address(b"glStencilOpSeparateATI").is_some());
        assert!(proc_address(b"glActiveTextureARB").is_some());
        assert!(proc_address(b"glVertexAttribIPointerEXT").is_some());
        assert!(proc_address(b"glTextureRenderbufferEXT").is_some());
        assert!(proc_address(b"glSpecializeShader").is_none());
    }
}
