"""The `gpusph` command."""

import os
import signal
import sys

from . import _native


def main() -> int:
    """Run the command line, and return its exit status."""
    # The program answers Ctrl-C itself, and Python would add a traceback.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    if sys.platform == "linux":
        # Without it, Mesa prints a harmless "error" about Wayland whenever Vulkan starts.
        os.environ.setdefault("XDG_RUNTIME_DIR", "/nonexistent")
    return _native.main(["gpusph", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
