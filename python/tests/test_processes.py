"""Threads, signals and other processes."""

import multiprocessing
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import feyngrc
import pytest
from conftest import ENDLESS, command, output


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_leaving_a_loop_stops_the_workers():
    def threads():
        return len(os.listdir("/proc/self/task"))

    before = threads()
    for graph in feyngrc.generate(**ENDLESS, threads=7):
        if graph.number == 5000:
            assert threads() >= 7
            break
    wait_until(lambda: threads() <= before)


@pytest.mark.parametrize(
    "call",
    [
        "run.count()",
        "run.verify()",
        "run.write('/dev/null')",
        "[None for graph in run if False]",
        "run[10**12]",
        "feyngrc.generate('g g -> g g', model='qcd', loops=6, mass='all=0').find_families()",
    ],
)
def test_ctrl_c_ends_a_call(call):
    script = f"""
import feyngrc, os, signal, threading
run = feyngrc.generate(**{ENDLESS})
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Timer(0.5, os.kill, [os.getpid(), signal.SIGINT]).start()
try:
    {call}
except KeyboardInterrupt:
    print(feyngrc.generate("g -> g", model="qcd", loops=1, opi=True).count())
"""
    assert subprocess.check_output([sys.executable, "-c", script], timeout=60) == b"4\n"


def test_a_write_that_was_cut_short_resumes():
    def stop(graphs, _):
        if graphs > 0:
            raise KeyboardInterrupt

    process = {"process": "g g -> g g", "model": "qcd", "loops": 4, "opi": True, "threads": 1}
    with pytest.raises(KeyboardInterrupt):
        feyngrc.generate(**process, progress=stop).write("a.jsonl.zst")
    assert not Path("a.jsonl.zst").exists()
    wait_until(Path("a.jsonl.zst.resume").exists)
    feyngrc.generate(**process).write("a.jsonl.zst", resume=True)
    feyngrc.generate(**process).write("b.jsonl.zst")
    assert Path("a.jsonl.zst").read_bytes() == Path("b.jsonl.zst").read_bytes()


def first_graphs(run):
    return run[:20]


@pytest.mark.parametrize("method", ["fork", "spawn", "forkserver"])
def test_multiprocessing(method):
    runs = [feyngrc.generate("g -> g", model="qcd", loops=loops) for loops in (1, 2, 3)]
    # Workers are busy in this process while it forks.
    busy = iter(feyngrc.generate(**ENDLESS))
    next(busy)
    with multiprocessing.get_context(method).Pool(2) as pool:
        assert pool.map_async(first_graphs, runs).get(60) == list(map(first_graphs, runs))


def test_the_commands_run_the_sample_and_keep_their_statuses():
    assert "process 1: 316 graphs\n" in output("grc init && grc")
    assert output("grcdraw --process 2 -o a.pdf") == "drew 4 graphs into a.pdf\n"
    assert output("grc --version").split() == ["grc", feyngrc.__version__]
    statuses = {
        "grc --nonsense": 2,
        "grc absent.prc": 2,
        "grcdraw absent.grf": 2,
        "grc -o /dev/full": 1,
    }
    assert {line: command(line).returncode for line in statuses} == statuses
    large = "grc --model qcd --process 'g g -> g g' --loops 3"
    assert command(f'bash -o pipefail -c "{large} -o - | head -1"').returncode == 0
    assert command(f"ulimit -f 100; {large}").returncode == 1


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_a_signal_makes_the_command_save_its_checkpoint(number):
    flags = [f"--{name}={value}" for name, value in ENDLESS.items()]
    with subprocess.Popen(["grc", *flags, "-o", "a.grf.zst"], stderr=subprocess.PIPE) as child:
        wait_until(lambda: any(path.stat().st_size > 10_000 for path in Path().glob("*.partial")))
        child.send_signal(number)
        assert child.wait(60) == 1 and b"Traceback" not in child.stderr.read()
    assert Path("a.grf.zst.resume").exists()
