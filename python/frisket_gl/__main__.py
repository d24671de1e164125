"""The `frisket` command, which becomes the launcher that lies in the package."""

import os
import signal
import sys
from pathlib import Path

OWN_FAILURE = 125


def main() -> None:
    # Python ignores these, and the program would inherit that.
    for number in (signal.SIGPIPE, signal.SIGXFSZ):
        signal.signal(number, signal.SIG_DFL)
    launcher = Path(__file__).parent / "bin/frisket"
    try:
        os.execv(launcher, ["frisket", *sys.argv[1:]])
    except OSError as error:
        print(f"frisket: cannot run {launcher}: {error.strerror}", file=sys.stderr)
        sys.exit(OWN_FAILURE)


if __name__ == "__main__":
    main()
