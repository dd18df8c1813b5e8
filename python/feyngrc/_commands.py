"""The commands `grc` and `grcdraw`."""

import os
import signal
import sys

from . import _core


def _run(name: str) -> int:
    # Python changes these two, and the command must find them as its parent left them.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    if hasattr(signal, "SIGXFSZ"):
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
    return _core.command(name, sys.argv, os.path.abspath(sys.argv[0]))


def grc() -> int:
    return _run("grc")


def grcdraw() -> int:
    return _run("grcdraw")
