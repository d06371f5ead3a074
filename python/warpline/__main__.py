"""The `warpline` command."""

import signal
import sys

from ._loading import native

# For jobs that start the command again. With `-m`, a `random.py` or `warpline.py` in their folder would be imported.
_AGAIN = "import sys; sys.path[:] = filter(None, sys.path); from warpline.__main__ import main; sys.exit(main())"


def main() -> int:
    # The program handles Ctrl-C itself, and Python would see it only afterwards.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return native.main([sys.executable, "-c", _AGAIN], sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
