"""These tests run against the installed wheel, and its commands."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
COMMANDS = Path(sys.executable).parent
# It would take days.
ENDLESS = {"process": "g g -> g g", "model": "qcd", "loops": 8}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{COMMANDS}{os.pathsep}{os.environ['PATH']}")


def command(line):
    return subprocess.run(line, shell=True, capture_output=True, text=True, timeout=120)


def output(line):
    done = command(line)
    assert done.returncode == 0, done.stderr
    return done.stdout
