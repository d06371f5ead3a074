"""The `warpline` command."""

import signal
import sys

from ._loading import native


def main() -> int:
    # The program handles Ctrl-C itself, and Python would see it only afterwards.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return native.main([sys.executable, "-m", "warpline"], sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
