"""The ``scatterloft`` command."""

import sys

from ._native import run_command


def main() -> int:
    """Runs the command with this process's arguments, and gives its exit code."""
    return run_command(["scatterloft", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
