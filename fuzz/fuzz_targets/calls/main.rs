//! Makes sequences of GL calls through the C ABI, in a context that already has an object of each kind.
//!
//! With `SHOW_CALLS=1` it prints each call, which turns a finding into a test.
#![no_main]

mod arguments;
mod registry;
mod scene;

use std::sync::LazyLock;

use arguments::{Arguments, Input};
use registry::Command;

static COMMANDS: LazyLock<Vec<Command>> = LazyLock::new(registry::commands);
static SHOW_CALLS: LazyLock<bool> = LazyLock::new(|| std::env::var_os("SHOW_CALLS").is_some());

const MOST_CALLS: usize = 200;

/// Chosen half of the time, since state matters only once something is drawn with it.
static FAVOURITES: LazyLock<Vec<&Command>> = LazyLock::new(|| {
    let names = "glEnable glBegin glVertex4f glEnd glRectf glDrawArrays glDrawElements glClear glCallList glDrawPixels \
                 glReadPixels glCopyPixels glBindTexture glBindFramebuffer glBindBuffer glDrawArraysInstanced glUseProgram glTexParameteri \
                 glDispatchCompute glBindBufferRange glBindImageTexture glBeginTransformFeedback";
    COMMANDS.iter().filter(|command| names.split(' ').any(|name| name == command.name)).collect()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut input = Input::new(bytes);
    let scene = scene::Scene::open(input.byte(), input.byte());
    for _ in 0..MOST_CALLS {
        let command = match input.short() as usize {
            _ if input.is_empty() => break,
            choice if choice % 2 == 0 => &COMMANDS[choice / 2 % COMMANDS.len()],
            choice => FAVOURITES[choice / 2 % FAVOURITES.len()],
        };
        let arguments = Arguments::new(command, &mut input);
        if *SHOW_CALLS {
            eprintln!("{}: {arguments:x?}", command.name);
        }
        arguments.call(command);
    }
    scene.draw();
});
