"""Long calls leave the interpreter free, and stop when they are interrupted."""

import doctest
import multiprocessing
import signal
import threading

import numpy as np
import pytest
from conftest import ROOT

import compton_rocket
from compton_rocket import Model

BLAZAR = Model.from_file(ROOT / "examples/blazar.toml")
RADII = np.geomspace(3, 3e3, 1_000_000)
NOISY = {
    "disc.file": (RADII, 2e5 * RADII**-0.75 * np.random.default_rng(1).uniform(0.9, 1.1, RADII.size)),
    "disc.radius_unit": "Rs",
}
SHELLS = {
    "thick_shell": [{"inner": f"{n}e2 Rs", "outer": f"{n}.5e2 Rs", "fraction": 1e-3} for n in range(1, 99)]
}
# Most would take an hour or so, and the test would time out if it were not stopped.
LONG_CALLS = {
    "jet": lambda: BLAZAR.spectrum(np.geomspace(1e3, 1e12, 100_000)),
    "sweep": lambda: BLAZAR.sweep(
        {"plasma.index": np.linspace(1, 3, 3000), "disc.eddington": np.linspace(0.1, 1, 3000)}
    ),
    "inference": lambda: BLAZAR.infer(np.linspace(3.0, 3.001, 100_000), "disc.eddington", (0.5, 1)),
    "table": lambda: BLAZAR.force_table(1e19, 1e14, 1e19, max_theta=1e8),
    "long table": lambda: BLAZAR.replace(NOISY).spectrum(np.geomspace(1e3, 1e12, 1000)),
    "flight": lambda: BLAZAR.replace(SHELLS).fly(),
    "cells": lambda: BLAZAR.cells(np.linspace(0, 1e17, 100_000), 1e16, max_gamma=10),
}


@pytest.mark.timeout(60, method="thread")
@pytest.mark.parametrize("name", LONG_CALLS)
def test_ctrl_c_stops_a_long_call(name):
    # The timer is a Python thread, which can run only if the call has released the lock.
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            LONG_CALLS[name]()
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, before)


def swept(model):
    return model.sweep({"plasma.index": [1.5, 2]}).final_gamma.tolist()


@pytest.mark.timeout(60, method="thread")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_other_processes_can_use_threads_after_this_one_has(quasar, method):
    expected = swept(quasar)
    with multiprocessing.get_context(method).Pool(1) as pool:
        assert pool.map(swept, [quasar]) == [expected]


def test_the_examples_in_the_docs_hold():
    for failed, tried in [
        doctest.testmod(compton_rocket),
        doctest.testfile(str(ROOT / "docs/python.md"), False),
        doctest.testfile(str(ROOT / "docs/fitting.md"), False),
    ]:
        assert tried and not failed
