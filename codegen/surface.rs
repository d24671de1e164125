//! Writes every exported GL symbol: commands, their aliases, and stubs for the rest of the registry.

use std::collections::{BTreeMap, BTreeSet};

use super::registry::{Command, Parameter, Registry};
use super::{Sources, direct_access, families};

/// Enumerants that count up from a first one, that a command may ignore, or whose error is not GL_INVALID_ENUM.
const UNSCREENED: [&str; 6] = ["texture", "plane", "textarget", "renderbuffertarget", "internalformat", "binaryFormat"];

#[derive(Default)]
pub struct Surface {
    /// A marker type for each implemented command, with its argument types.
    pub signatures: String,
    /// The working commands under all their names. cbindgen reads this.
    pub exports: String,
    pub stubs: String,
    /// The table behind GetProcAddress, sorted by name.
    pub addresses: String,
    /// The number of each working command, from 1. Aliases share one.
    pub numbers: BTreeMap<String, usize>,
}

pub fn surface(registry: &Registry, sources: &Sources) -> Surface {
    let is_older = |name: &str| sources.commands.contains(name) && !registry.direct_access_commands.contains(name);
    let generated_body = |name: &str| match registry.commands.get(name)? {
        _ if sources.commands.contains(name) => None,
        command if registry.direct_access_commands.contains(name) => direct_access::body(name, command, is_older),
        command => families::body(name, command),
    };
    let implemented =
        |name: &str| registry.advertises(name) && (sources.commands.contains(name) || generated_body(name).is_some());
    let resolved: Vec<_> = (registry.commands.iter())
        .filter(|(name, _)| registry.advertises(name))
        .filter_map(|(name, command)| {
            let unsuffixed = name.strip_suffix("OES").unwrap_or(name.trim_end_matches(char::is_uppercase));
            let candidates = [Some(name.as_str()), command.alias_of.as_deref(), Some(unsuffixed)];
            Some((name.as_str(), command, candidates.into_iter().flatten().find(|name| implemented(name))?))
        })
        .collect();

    let mut surface = Surface::default();
    let mut working: BTreeSet<_> = sources.window_system.iter().map(String::as_str).collect();
    let targets: BTreeSet<_> = resolved.iter().map(|&(_, _, target)| target).collect();
    let numbers: BTreeMap<_, _> = targets.into_iter().zip(1..).collect();
    for &(name, command, target) in &resolved {
        if name == target {
            surface.signatures += &signature(name, command, numbers[name]);
        }
        surface.numbers.insert(name.into(), numbers[target]);
        surface.exports += &export(name, command, target, generated_body(name));
        working.insert(name);
    }

    let unregistered = include_str!("unregistered.txt").lines().filter(|line| !line.starts_with('#'));
    let registered = registry.commands.keys().chain(&registry.glx_commands).map(String::as_str);
    for name in registered.chain(unregistered.flat_map(str::split_whitespace)).filter(|name| !working.contains(name)) {
        surface.stubs +=
            &format!("#[unsafe(no_mangle)] extern \"C\" fn {name}() -> usize {{ unsupported({name:?}) }}\n");
    }

    // EXT_direct_state_access also mirrors commands that we lack. Those only raise an error, but loaders deny the whole
    // extension unless they find them.
    let mirrors = registry.direct_access_commands.iter().map(String::as_str);
    let findable: BTreeSet<_> = working.iter().copied().chain(mirrors).collect();
    let declarations: String = findable.iter().map(|name| format!("fn {name}();\n")).collect();
    let rows: String = findable.iter().map(|name| format!("({name:?}, {name}),\n")).collect();
    let is_missing = |name: &&String| !findable.contains(name.as_str());
    let missing: Vec<_> = (registry.offers.iter())
        .flat_map(|offer| offer.commands.iter().filter(is_missing).map(|command| (&offer.name, command)))
        .collect();
    surface.addresses = format!(
        "unsafe extern \"C\" {{ {declarations} }}
         static ADDRESSES: &[(&str, unsafe extern \"C\" fn())] = &[{rows}];
         #[cfg(test)] const MISSING: &[(&str, &str)] = &{missing:?};"
    );
    surface
}

/// Booleans passed by value are `bool` on the Rust side.
fn rust_type(ty: &str) -> &str {
    if ty == "GLboolean" { "bool" } else { ty }
}

fn signature(name: &str, command: &Command, number: usize) -> String {
    let types: String = command.parameters.iter().map(|parameter| format!("{}, ", rust_type(&parameter.ty))).collect();
    let notation = |parameter: &Parameter| match (parameter.ty.as_str(), parameter.name.as_str()) {
        ("GLenum", _) | (_, "internalformat" | "param") => "Notation::Enumerant, ",
        ("GLbitfield", _) | (_, "mask") => "Notation::Mask, ",
        _ => "Notation::Plain, ",
    };
    let notation: String = command.parameters.iter().map(notation).collect();
    let enumerants: String = (command.parameters.iter().enumerate())
        .filter(|(_, Parameter { name, ty })| ty == "GLenum" && !UNSCREENED.contains(&name.as_str()))
        .map(|(index, Parameter { name, .. })| format!("({:?}, it.{index}), ", name.trim_end_matches('_')))
        .collect();
    let screen = match enumerants.as_str() {
        "" => String::new(),
        _ => format!("fn screen(gl: &Context, it: &Self::Arguments) -> Result {{ gl.screen([{enumerants}]) }}"),
    };
    format!(
        "pub struct {name};
         impl Signature for {name} {{
             type Arguments = ({types});
             type Output = {};
             const INFO: CommandInfo = CommandInfo {{ name: {name:?}, number: {number} }};
             const NOTATION: &[Notation] = &[{notation}];
             {screen}
         }}\n",
        rust_type(&command.result)
    )
}

fn export(name: &str, command: &Command, target: &str, generated_body: Option<String>) -> String {
    let each = |format: &dyn Fn(&str, &str) -> String| -> String {
        command.parameters.iter().map(|parameter| format(&parameter.name, &parameter.ty) + ", ").collect()
    };
    let body = if name != target {
        format!("{target}({}) as _", each(&|name, _| format!("{name} as _")))
    } else if let Some(body) = generated_body {
        body
    } else {
        let arguments = each(&|name, ty| if ty == "GLboolean" { format!("{name} != 0") } else { name.to_owned() });
        format!("signatures::{name}::run(({arguments})).into()")
    };
    let (result, body) = match command.result.as_str() {
        "()" => (String::new(), body.trim_end_matches(" as _")),
        ty => (format!("-> {ty}"), body.as_str()),
    };
    let parameters = each(&|name, ty| format!("{name}: {ty}"));
    let is_narrow = |ty: &str| ["GLboolean", "GLbyte", "GLubyte", "GLshort", "GLushort"].contains(&ty);
    let narrowing: String = (command.parameters.iter().filter(|parameter| is_narrow(&parameter.ty)))
        .map(|Parameter { name, .. }| format!("let {name} = super::client::narrow({name});"))
        .collect();
    format!(
        "#[unsafe(no_mangle)] pub unsafe extern \"C\" fn {name}({parameters}) {result} {{ {narrowing} unsafe {{ {body} }} }}\n"
    )
}
