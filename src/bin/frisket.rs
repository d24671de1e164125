//! The `frisket` command: runs a program on the library, however that program loads OpenGL.

use std::ffi::{CStr, CString, OsStr, OsString, c_char, c_void};
use std::io::{ErrorKind, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::{Arg, ArgAction, ArgMatches, value_parser};

const LIBRARY: &str = "libGL.so.1";

/// As `env` and the shells have them.
const OWN_FAILURE: u8 = 125;
const CANNOT_RUN: u8 = 126;
const NOT_FOUND: u8 = 127;

type Failure = (u8, String);

/// Each option sets the variable named after it, which is all that the library sees.
fn settings() -> [Arg; 8] {
    let option = |name: &'static str, value: &'static str, help: &'static str| {
        Arg::new(name).long(name).value_name(value).help(help)
    };
    [
        option(
            "debug",
            "MODE",
            "Explain GL errors and likely mistakes; abort stops at the first error, strict fails the exit status",
        )
        .value_parser(["on", "abort", "strict"])
        .num_args(0..=1)
        .require_equals(true)
        .default_missing_value("on"),
        option("pixel", "X,Y", "Print the history of one pixel, counted from the lower left").value_parser(pixel),
        option("capture", "DIR", "Save colour, depth and stencil as PNG files"),
        option("frames", "LIST", "The frames for --pixel and --capture, such as 1,10-12"),
        option("exit-after", "N", "End the program after N frames").value_parser(number),
        option("max-extensions", "N", "List only the N oldest extensions, for games with a short buffer")
            .value_parser(number),
        option("backend", "NAME", "Use this back end instead of the fastest").value_parser([
            "interpreter",
            "avx2",
            "avx512",
        ]),
        option("threads", "N", "Render on N threads").value_parser(number),
    ]
}

fn number(text: &str) -> Result<String, &'static str> {
    text.parse::<u32>().map(|_| text.into()).or(Err("expected a whole number"))
}

fn pixel(text: &str) -> Result<String, &'static str> {
    let valid = text.split_once(',').is_some_and(|(x, y)| number(x.trim()).and(number(y.trim())).is_ok());
    valid.then(|| text.into()).ok_or("expected two whole numbers, such as 320,240")
}

fn interface() -> clap::Command {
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

fn variables(arguments: &ArgMatches) -> Result<Vec<(String, OsString)>, Failure> {
    let mut variables = Vec::new();
    for name in settings().map(|setting| setting.get_id().to_string()) {
        let Some(value) = arguments.get_one::<String>(&name) else { continue };
        // Programs change their directory.
        let value = if name == "capture" { std::path::absolute(value) } else { Ok(value.into()) };
        let value = value.map_err(|error| (OWN_FAILURE, format!("--{name}: {error}")))?;
        variables.push((format!("FRISKET_{}", name.to_uppercase().replace('-', "_")), value.into()));
    }
    Ok(variables)
}

/// The library's folder lies beside ours, in an installation and in the build tree.
fn library_folder() -> Result<PathBuf, Failure> {
    let own = std::env::current_exe().map_err(|error| (OWN_FAILURE, format!("cannot find my own path: {error}")))?;
    let prefix = own.ancestors().nth(2).unwrap_or(Path::new("/"));
    let folders = [prefix.join("lib/frisket"), prefix.join("lib")];
    // The system's folders may have a libGL, but only ours has this beside it.
    let found = folders.iter().find(|folder| folder.join("egl_vendor.json").exists() && folder.join(LIBRARY).exists());
    found.cloned().ok_or_else(|| (OWN_FAILURE, format!("the library is missing from {}", folders[0].display())))
}

fn is_32_bit(program: &OsStr) -> bool {
    let on_path = || {
        std::env::split_paths(&std::env::var_os("PATH")?).map(|folder| folder.join(program)).find(|path| path.is_file())
    };
    let path = if program.as_bytes().contains(&b'/') { Some(program.into()) } else { on_path() };
    let mut start = [0; 5];
    path.filter(|path| path.is_file())
        .is_some_and(|path| std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok())
        && &start == b"\x7fELF\x01"
}

fn prepend(command: &mut Command, variable: &str, first: &OsStr) {
    let rest = std::env::var_os(variable).filter(|rest| !rest.is_empty());
    command
        .env(variable, [Some(first), rest.as_deref()].into_iter().flatten().collect::<Vec<_>>().join(OsStr::new(":")));
}

/// Becomes the program, so that its exit status and signals need no passing on. Returns only if that fails.
fn launch(folder: &Path, words: &[&OsString], variables: Vec<(String, OsString)>) -> Failure {
    let name = words[0].display();
    if is_32_bit(words[0]) {
        return (CANNOT_RUN, format!("{name} is a 32-bit program, and the library is 64-bit"));
    }
    if folder.as_os_str().as_bytes().contains(&b':') {
        return (OWN_FAILURE, format!("the loader cannot search {}, because of the colon", folder.display()));
    }
    let mut command = Command::new(words[0]);
    command.args(&words[1..]).envs(variables);
    // The search path serves programs that ask by name, preloading those with a path built in, and libglvnd's
    // variables those that open the system's library by its full path.
    let has_space = folder.as_os_str().as_bytes().contains(&b' ');
    prepend(&mut command, "LD_LIBRARY_PATH", folder.as_os_str());
    prepend(&mut command, "LD_PRELOAD", if has_space { LIBRARY.into() } else { folder.join(LIBRARY) }.as_os_str());
    command
        .env("__GLX_VENDOR_LIBRARY_NAME", "frisket")
        .env("__EGL_VENDOR_LIBRARY_FILENAMES", folder.join("egl_vendor.json"));
    let error = command.exec();
    (if error.kind() == ErrorKind::NotFound { NOT_FOUND } else { CANNOT_RUN }, format!("cannot run {name}: {error}"))
}

/// The version and renderer of a context of the library.
fn describe(library: &Path) -> Option<[String; 2]> {
    const GL_RENDERER: u32 = 0x1f01;
    const GL_VERSION: u32 = 0x1f02;
    const GL_RGBA: u32 = 0x1908;
    const GL_UNSIGNED_BYTE: u32 = 0x1401;
    let (path, mut pixel) = (CString::new(library.as_os_str().as_bytes()).ok()?, 0u32);
    // SAFETY: each function is called with the types of its C declaration, and the context ends before its pixel.
    unsafe {
        let library = libc::dlopen(path.as_ptr(), libc::RTLD_NOW).as_mut()? as *mut c_void;
        unsafe fn find<F>(library: *mut c_void, name: &CStr) -> Option<F> {
            // SAFETY: `F` is the function pointer type of the symbol.
            unsafe { std::mem::transmute_copy(&libc::dlsym(library, name.as_ptr())) }
        }
        let create: extern "C" fn(u32, usize) -> usize = find(library, c"OSMesaCreateContext")?;
        let make_current: extern "C" fn(usize, *mut u32, u32, i32, i32) -> u8 = find(library, c"OSMesaMakeCurrent")?;
        let destroy: extern "C" fn(usize) = find(library, c"OSMesaDestroyContext")?;
        let string: extern "C" fn(u32) -> *const c_char = find(library, c"glGetString")?;
        let context = create(GL_RGBA, 0);
        let read = |name| CStr::from_ptr(string(name)).to_string_lossy().into_owned();
        let strings = (make_current(context, &raw mut pixel, GL_UNSIGNED_BYTE, 1, 1) != 0)
            .then(|| [GL_VERSION, GL_RENDERER].map(read));
        destroy(context);
        strings
    }
}

fn run(arguments: &ArgMatches) -> Result<(), Failure> {
    let (folder, variables) = (library_folder()?, variables(arguments)?);
    if arguments.get_flag("info") {
        for (name, value) in &variables {
            // SAFETY: this process has one thread so far.
            unsafe { std::env::set_var(name, value) };
        }
        let library = folder.join(LIBRARY);
        let [version, renderer] =
            describe(&library).ok_or((OWN_FAILURE, format!("cannot load {}", library.display())))?;
        println!("OpenGL:   {version}\nrenderer: {renderer}\nlibrary:  {}", library.display());
    }
    match arguments.get_many("program") {
        Some(words) => Err(launch(&folder, &words.collect::<Vec<_>>(), variables)),
        None => Ok(()),
    }
}

fn main() -> ExitCode {
    run(&interface().get_matches()).map_or_else(
        |(status, message)| {
            eprintln!("frisket: {message}");
            status.into()
        },
        |()| ExitCode::SUCCESS,
    )
}
