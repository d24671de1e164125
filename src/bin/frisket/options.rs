//! The command line, and the variables that it stands for.

use std::ffi::OsString;

use clap::{Arg, ArgAction, ArgMatches, value_parser};

use crate::values::{parse_frame, parse_frames, parse_invocation, parse_pixel};
use crate::{Failure, OWN_FAILURE};

const DEBUG_HELP: &str = "Explain GL errors and likely mistakes. MODE may list sanitize, which finds undefined \
    behaviour, and abort, which stops at the first error, or strict, which fails the exit status";

/// Each option sets the variable named after it, which is all that the library sees.
fn settings() -> [Arg; 12] {
    let option = |name: &'static str, value: &'static str, help: &'static str| {
        Arg::new(name).long(name).value_name(value).help(help)
    };
    [
        option("debug", "MODE", DEBUG_HELP)
            .value_parser(debug_modes)
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("on"),
        option("pixel", "X,Y", "Print the history of one pixel, counted from the lower left")
            .value_parser(checked(parse_pixel, "expected two whole numbers, such as 320,240")),
        option("trace", "STAGES", "Add each line that the pixel's shaders ran to its history")
            .value_parser(["fragments", "vertices", "all"])
            .num_args(0..=1)
            .require_equals(true)
            .default_missing_value("fragments"),
        option("invocation", "X,Y,Z", "Trace this invocation of each compute dispatch")
            .value_parser(checked(parse_invocation, "expected up to three whole numbers, such as 70,2,0")),
        option("report", "DIR", "Save a frame's commands, pictures, state and warnings as one HTML page"),
        option("capture", "DIR", "Save colour, depth and stencil as PNG files"),
        option("frames", "LIST", "The frames for --pixel, --invocation, --report and --capture, such as 1,10-12")
            .value_parser(checked(parse_frames, "expected frames and ranges from 1, such as 1,10-12")),
        option("exit-after", "N", "End the program after N frames")
            .value_parser(checked(parse_frame, "expected a whole number, from 1")),
        option("gl-version", "X.Y", "Offer no more than this version of OpenGL, and the extensions of its time")
            .value_parser(version),
        option("max-extensions", "N", "List only the N oldest extensions, for games with a short buffer")
            .value_parser(number),
        option("backend", "NAME", "Use this back end instead of the fastest").value_parser([
            "interpreter",
            "neon",
            "avx2",
            "avx512",
        ]),
        option("threads", "N", "Render on N threads").value_parser(number),
    ]
}

fn number(text: &str) -> Result<String, &'static str> {
    text.parse::<u32>().map(|_| text.into()).or(Err("expected a whole number"))
}

fn version(text: &str) -> Result<String, &'static str> {
    let numbers = text.split_once('.').map(|(major, minor)| (major.parse::<u8>(), minor.parse::<u8>()));
    let valid =
        matches!(numbers, Some((Ok(1), Ok(0..=5)) | (Ok(2), Ok(0..=1)) | (Ok(3), Ok(0..=3)) | (Ok(4), Ok(0..=6))));
    valid.then(|| text.into()).ok_or("expected a version of OpenGL, such as 2.1")
}

fn debug_modes(text: &str) -> Result<String, &'static str> {
    let valid = text.split(',').all(|mode| ["on", "abort", "strict", "sanitize"].contains(&mode));
    valid.then(|| text.into()).ok_or("possible values: on, abort, strict, sanitize, or several with commas")
}

/// Keeps the text of a value that the library would take.
fn checked<T>(
    parse: fn(&str) -> Option<T>,
    expected: &'static str,
) -> impl Fn(&str) -> Result<String, &'static str> + Clone + use<T> {
    move |text| parse(text).map(|_| text.into()).ok_or(expected)
}

pub fn interface() -> clap::Command {
    let program = Arg::new("program").value_name("PROGRAM").help("The program and its arguments");
    clap::Command::new("frisket")
        .version(env!("CARGO_PKG_VERSION"))
        .about("Run a program with OpenGL on the CPU")
        .arg_required_else_help(true)
        .next_line_help(true)
        .args(settings())
        .arg(
            Arg::new("info")
                .long("info")
                .action(ArgAction::SetTrue)
                .help("Print the version, back end, threads and library path"),
        )
        .arg(
            program
                .num_args(1..)
                .trailing_var_arg(true)
                .value_parser(value_parser!(OsString))
                .required_unless_present("info"),
        )
        .after_help(
            "Each option is also a variable: --exit-after 5 is FRISKET_EXIT_AFTER=5.\n\n\
             Examples:\n  frisket glxgears\n  frisket --debug --pixel 320,240 ./game --level 2\n  \
             frisket --capture shots --frames 30 --exit-after 30 ./game",
        )
}

pub fn variables(arguments: &ArgMatches) -> Result<Vec<(String, OsString)>, Failure> {
    let mut variables = Vec::new();
    for name in settings().map(|setting| setting.get_id().to_string()) {
        let Some(value) = arguments.get_one::<String>(&name) else { continue };
        // Programs change their directory.
        let value = if name == "capture" || name == "report" { std::path::absolute(value) } else { Ok(value.into()) };
        let value = value.map_err(|error| (OWN_FAILURE, format!("--{name}: {error}")))?;
        variables.push((format!("FRISKET_{}", name.to_uppercase().replace('-', "_")), value.into()));
    }
    Ok(variables)
}
