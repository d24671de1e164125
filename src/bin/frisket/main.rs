//! The `frisket` command: runs a program on the library, however that program loads OpenGL.

mod describe;
mod launch;
mod options;
#[path = "../../host/values.rs"]
mod values;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::ArgMatches;

use self::describe::describe;
use self::launch::launch;
use self::options::{interface, variables};

const LIBRARY: &str = "libGL.so.1";

/// As `env` and the shells have them.
const OWN_FAILURE: u8 = 125;
const CANNOT_RUN: u8 = 126;
const NOT_FOUND: u8 = 127;

type Failure = (u8, String);

/// The library's folder lies beside ours, in an installation and in the build tree.
fn library_folder() -> Result<PathBuf, Failure> {
    let own = std::env::current_exe().map_err(|error| (OWN_FAILURE, format!("cannot find my own path: {error}")))?;
    let prefix = own.ancestors().nth(2).unwrap_or(Path::new("/"));
    let folders = [prefix.join("lib/frisket"), prefix.join("lib")];
    // The system's folders may have a libGL, but only ours has this beside it.
    let found = folders.iter().find(|folder| folder.join("egl_vendor.json").exists() && folder.join(LIBRARY).exists());
    found.cloned().ok_or_else(|| (OWN_FAILURE, format!("the library is missing from {}", folders[0].display())))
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
