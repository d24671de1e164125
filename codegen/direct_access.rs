//! EXT_direct_state_access. Nearly each of its commands is an older one, with an argument in place of a selector.

use super::registry::Command;

/// How to derive the older command from a name that contains `from`.
struct Rule {
    from: &'static str,
    to: &'static str,
    /// The `gl::Selector`, over the first two arguments.
    selector: &'static str,
    /// The argument that the older command lacks, and what it takes there instead, if anything.
    replaced: (usize, &'static str),
}

const fn rule(from: &'static str, to: &'static str, selector: &'static str, instead: &'static str) -> Rule {
    Rule { from, to, selector, replaced: (0, instead) }
}

const fn indexed(from: &'static str, to: &'static str) -> Rule {
    Rule { from, to, selector: "Indexed($0, $1)", replaced: (1, "") }
}

/// The first rule that leads to an implemented command applies.
const RULES: &[Rule] = &[
    rule("MatrixLoadTranspose", "LoadTransposeMatrix", "Matrix($0)", ""),
    rule("MatrixMultTranspose", "MultTransposeMatrix", "Matrix($0)", ""),
    rule("MatrixLoad", "LoadMatrix", "Matrix($0)", ""),
    rule("MatrixMult", "MultMatrix", "Matrix($0)", ""),
    rule("MatrixPush", "PushMatrix", "Matrix($0)", ""),
    rule("MatrixPop", "PopMatrix", "Matrix($0)", ""),
    rule("glMatrix", "gl", "Matrix($0)", ""),
    rule("MultiTexCoord", "TexCoord", "ClientUnit($0)", ""),
    rule("MultiTexMipmap", "Mipmap", "Unit($0)", ""),
    rule("MultiTex", "Tex", "Unit($0)", ""),
    rule("TextureMipmap", "Mipmap", "Texture($0, $1)", ""),
    rule("NamedFramebufferStatus", "FramebufferStatus", "Framebuffer($0)", ""),
    rule("NamedFramebuffer", "Framebuffer", "Framebuffer($0)", "GL_FRAMEBUFFER"),
    rule("glFramebuffer", "gl", "Framebuffer($0)", ""),
    rule("NamedRenderbuffer", "Renderbuffer", "Renderbuffer($0)", "GL_RENDERBUFFER"),
    rule("NamedBuffer", "Buffer", "Buffer($0)", "GL_ARRAY_BUFFER"),
    rule("NamedProgram", "Program", "AssemblyProgram($0, $1)", ""),
    rule("Texture", "Tex", "Texture($0, $1)", ""),
    indexed("PointerIndexed", "Pointer"),
    indexed("Pointeri_v", "Pointerv"),
    indexed("ClientStateIndexed", "ClientState"),
    indexed("ClientStatei", "ClientState"),
];

/// The body of the command, if it follows from one that is `implemented`.
pub fn body(name: &str, command: &Command, implemented: impl Fn(&str) -> bool) -> Option<String> {
    let stem = name.strip_suffix("EXT")?;
    let (rule, older) = RULES.iter().filter(|rule| stem.contains(rule.from)).find_map(|rule| {
        // ARB comes first, since glGetProgramiv is another command than glGetProgramivARB.
        let mut candidates = ["ARB", "", "EXT"].into_iter().map(|suffix| stem.replacen(rule.from, rule.to, 1) + suffix);
        Some((rule, candidates.find(|older| implemented(older))?))
    })?;
    let mut arguments: Vec<_> = command.parameters.iter().map(|parameter| parameter.name.clone()).collect();
    let selector =
        rule.selector.replace("$0", &arguments[0]).replace("$1", arguments.get(1).map_or("", String::as_str));
    arguments[rule.replaced.0] = rule.replaced.1.replace("GL_", "enums::GL_");
    let arguments: String = arguments.iter().filter(|it| !it.is_empty()).map(|it| format!("{it} as _, ")).collect();
    let (info, listed) = (format!("&signatures::{name}::INFO"), format!("signatures::{older}::LISTED"));
    Some(format!("selecting({info}, Selector::{selector}, {listed}, || {older}({arguments}))"))
}
