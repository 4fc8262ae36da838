"""What the bindings cost, as ratios to the same work in Rust. The two take turns, on one core.

Install the Python package, and run this from the top of the repository.
"""

import ctypes
import os
import statistics
import subprocess
import time

import numpy as np

from compton_rocket import Model

SIDE, REPEATS, TURNS = 64, 20, 101
MODEL = "examples/quasar.toml"


def through_c(positions, u, theta):
    """The one call that a C or Fortran host makes for all its cells."""
    library = ctypes.CDLL("target/release/libcompton_rocket_c.so")
    model, cells, count = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.c_size_t(len(u))
    limits = map(ctypes.c_double, (1e-2, 3, 1))
    assert not library.cr_model_from_file(MODEL.encode(), ctypes.byref(model))
    assert not library.cr_model_cells(model, count, positions.ctypes, *limits, ctypes.byref(cells))
    arguments = (cells, ctypes.c_size_t(0), count, u.ctypes, theta.ctypes, np.zeros((len(u), 4)).ctypes)
    assert not library.cr_cells_four_force(*arguments)
    return lambda: library.cr_cells_four_force(*arguments)


def main():
    build = [
        "cargo",
        "build",
        "--quiet",
        "--release",
        "-p",
        "compton-rocket-c",
        "--lib",
        "--example",
        "baseline",
    ]
    subprocess.run(build, check=True)
    rust = subprocess.Popen(
        "target/release/examples/baseline", stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )
    model = Model.from_file(MODEL)
    z, r = (10.0 + np.indices((SIDE, SIDE)).reshape(2, -1)) * model.schwarzschild_radius
    u, theta = np.tile([0.3, 0.2, 1.0], (len(r), 1)), np.full(len(r), 0.1)
    in_c = through_c(np.column_stack([r, 0 * r, z]), u, theta)
    cells = model.cells(r, z, max_gamma=3, max_theta=1, tolerance=1e-2)
    for process in (0, rust.pid):
        os.sched_setaffinity(process, {min(os.sched_getaffinity(0))})

    def ratio(name, work):
        print(name, file=rust.stdin, flush=True)
        theirs, started = float(rust.stdout.readline()), time.perf_counter()
        for _ in range(REPEATS):
            work()
        return (time.perf_counter() - started) / theirs

    for label, name, work in [
        ("A flight from Python", "flight", model.fly),
        (
            "A new plasma and its flight",
            "new plasma",
            lambda: model.replace({"plasma.index": 1.5}).fly(),
        ),
        ("4,096 four-forces from Python", "forces", lambda: cells.four_force(u, theta)),
        ("The same through the C interface", "forces", in_c),
    ]:
        found = statistics.median(ratio(name, work) for _ in range(TURNS))
        print(f"{label:36} {found:.2f} times")
    rust.communicate()


if __name__ == "__main__":
    main()
