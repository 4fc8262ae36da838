"""Times this package beside agnpy, naima and JetSeT, on the same problems, and shows how far the answers differ.

    pip install ./bindings/python agnpy naima           # JetSeT needs an older SciPy, and so another environment
    python bindings/python/benchmarks/peers.py          # five minutes
    python bindings/python/benchmarks/peers.py ring     # only the problems with that word

It takes the peers that are installed. Every code starts from its parameters each time, on one core, and gives 100
energies. The peers are timed on their default grids. They are then run on finer ones, to tell the error of a grid
from that of an approximation. Our time always includes the opacity and the sources' own light.
"""

import os
import statistics
import sys
import time
import warnings
from collections.abc import Callable
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec

import numpy as np
from problem import Array, Problem

from compton_rocket import ModelWarning

PEERS = ["agnpy", "naima", "jetset"]
TURNS = 3
# Answers are compared where ours is above this share of its peak.
BRIGHT = 1e-2
# The finer grids take so much memory that only every so many energies are run on them, one at a time.
STRIDE = 9


def seconds(work: Callable[[], Array]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def difference(theirs: Array, ours: Array, peak: float) -> str:
    """The median and the largest, in percent."""
    bright = ours > BRIGHT * peak
    apart = 100 * np.abs(theirs[bright] / ours[bright] - 1)
    return f"{np.median(apart):.2g}%, {np.max(apart):.2g}%"


def report(peer: str, problem: Problem) -> None:
    energies = problem.energies
    mine, usual = problem.ours(energies), problem.theirs(energies, False)
    turns = [
        (seconds(lambda: problem.ours(energies)), seconds(lambda: problem.theirs(energies, False)))
        for _ in range(TURNS)
    ]
    our_time, their_time = (1e3 * statistics.median(times) for times in zip(*turns, strict=True))
    fine = np.concatenate([problem.theirs(np.array([energy]), True) for energy in energies[::STRIDE]])
    peak = float(mine.max())
    print(
        f"{problem.name:19} {peer:6} {their_time:8.1f} {our_time:7.1f} {their_time / our_time:8.3g}"
        f"   {difference(usual, mine, peak):17} {difference(fine, mine[::STRIDE], peak):17} {problem.why}",
        flush=True,
    )


def main() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    # agnpy computes values beyond its thresholds before it masks them.
    warnings.simplefilter("ignore", RuntimeWarning)
    warnings.simplefilter("ignore", ModelWarning)
    peers = [peer for peer in PEERS if find_spec(peer)]
    print(", ".join(f"{name} {version(name)}" for name in ("compton-rocket", *peers)))
    print("Times are in ms. Differences from our answer are the median and the largest.")
    print(f"{'':26}   theirs    ours    ratio   {'default grids':17} {'finer grids':17} why")
    for peer in peers:
        for problem in import_module(f"with_{peer}").problems():
            if all(word in problem.name for word in sys.argv[1:]):
                report(peer, problem)


if __name__ == "__main__":
    main()
