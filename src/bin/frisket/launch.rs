//! Starts a program so that the loader gives it our library.

use std::ffi::{OsStr, OsString};
use std::io::{ErrorKind, Read};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{CANNOT_RUN, Failure, LIBRARY, NOT_FOUND, OWN_FAILURE};

const REDIRECTOR: &str = "libfrisket_redirect.so";

/// The file that a shell would run.
fn find(program: &OsStr) -> Option<PathBuf> {
    let folders = if program.as_bytes().contains(&b'/') { ".".into() } else { std::env::var_os("PATH")? };
    std::env::split_paths(&folders).map(|folder| folder.join(program)).find(|path| path.is_file())
}

fn is_32_bit(file: &Path) -> bool {
    let mut start = [0; 5];
    std::fs::File::open(file).and_then(|mut file| file.read_exact(&mut start)).is_ok() && &start == b"\x7fELF\x01"
}

/// Many games do, to share a file of high scores. The loader then ignores the variables that we set.
fn changes_identity(file: &Path) -> bool {
    file.metadata().is_ok_and(|facts| facts.permissions().mode() & (libc::S_ISUID | libc::S_ISGID) != 0)
}

fn prepend(command: &mut Command, variable: &str, first: &OsStr) {
    let rest = std::env::var_os(variable).filter(|rest| !rest.is_empty());
    command
        .env(variable, [Some(first), rest.as_deref()].into_iter().flatten().collect::<Vec<_>>().join(OsStr::new(":")));
}

/// Becomes the program, so that its exit status and signals need no passing on. Returns only if that fails.
pub fn launch(folder: &Path, words: &[&OsString], variables: Vec<(String, OsString)>) -> Failure {
    let name = words[0].display();
    let file = find(words[0]);
    if file.as_deref().is_some_and(is_32_bit) {
        return (CANNOT_RUN, format!("{name} is a 32-bit program, and the library is 64-bit"));
    }
    if folder.as_os_str().as_bytes().contains(&b':') {
        return (OWN_FAILURE, format!("the loader cannot search {}, because of the colon", folder.display()));
    }
    if file.as_deref().is_some_and(changes_identity) {
        // SAFETY: this option takes no pointers.
        if unsafe { libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1_usize, 0_usize, 0_usize, 0_usize) } != 0 {
            return (CANNOT_RUN, format!("{name} is set-user-ID or set-group-ID, so the loader would ignore Frisket"));
        }
        eprintln!("frisket: {name} is set-user-ID or set-group-ID; to load Frisket, it runs with your own rights only");
    }
    let mut command = Command::new(words[0]);
    command.args(&words[1..]).envs(variables);
    // The search path serves programs that ask by name, and preloading those with a path built in. The redirector serves
    // those that open the system's library by its full path, and libglvnd's variables any that still get to it.
    let has_space = folder.as_os_str().as_bytes().contains(&b' ');
    let preloaded = [LIBRARY, REDIRECTOR].into_iter().filter(|name| folder.join(name).exists());
    let preloaded: Vec<OsString> =
        preloaded.map(|name| if has_space { name.into() } else { folder.join(name).into() }).collect();
    prepend(&mut command, "LD_LIBRARY_PATH", folder.as_os_str());
    prepend(&mut command, "LD_PRELOAD", &preloaded.join(OsStr::new(":")));
    // AddressSanitizer refuses to start behind any preloaded library, for fear that it replaces malloc. Ours do not.
    prepend(&mut command, "ASAN_OPTIONS", OsStr::new("verify_asan_link_order=0"));
    command
        .env("__GLX_VENDOR_LIBRARY_NAME", "frisket")
        .env("__EGL_VENDOR_LIBRARY_FILENAMES", folder.join("egl_vendor.json"));
    let error = command.exec();
    (if error.kind() == ErrorKind::NotFound { NOT_FOUND } else { CANNOT_RUN }, format!("cannot run {name}: {error}"))
}
