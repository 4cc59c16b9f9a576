#!/usr/bin/env python3
"""Times pairs of whole runs in turns, on two threads: growth with size, and what a feature costs.

    growth.py target/release/stokescope [NAME...] [--runs N]

Each run is a process of its own, so that a small one does not find its memory mapped already.
"""
import argparse
import pathlib
import statistics
import sys
import tempfile

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parent / "race"))
from race import measure

LID = "[boundary.top]\nvelocity = ['16*x*(1 - x)*y*(1 - y)', 0, 0]\n"
CUBE = "[mesh]\nbox = [[0, 0, 0], [1, 1, 1]]\nsize = {size}\n" + LID
BEAD = "[mesh]\nrectangle = [[-6, -1], [6, 1]]\nsize = {size}\n[[mesh.hole]]\ncircle = {{ center = [0, 0.4], radius = 0.4, boundary = 'bead' }}\n"
BEAD += "[boundary.left]\ninflow = 1\n[boundary.right]\npressure = 0\n"
SQUARE = "[mesh]\nrectangle = [[0, 0], [1, 1]]\nsize = {size}\n[boundary.top]\nvelocity = ['4*x*(1 - x)', 0]\n"
CASES = {
    "disc": "[mesh]\ncircle = {{ center = [0, 0], radius = 1, boundary = 'rim' }}\nsize = {size}\n"
    "[boundary.rim]\nvelocity = ['-y^3', 'x*y^2']",
    "cube": CUBE,
    "slip": CUBE + "[boundary.bottom]\nslip = true",
    "period": CUBE + "[boundary.right]\nperiodic = 'left'",
    "duct": "[mesh]\nbox = [[0, 0, 0], [8, 2, 0.5]]\nsize = {size}\n[boundary.left]\ninflow = 1\n[boundary.right]\npressure = 0",
    "fixed": BEAD,
    "free": BEAD + "[boundary.bead]\nfree = true",
    # The speck gives it the same kind of mesh as the next has.
    "one-fluid": SQUARE + "[[mesh.hole]]\ncircle = {{ center = [0.5, 0.5], radius = 0.01 }}",
    "two-fluids": SQUARE + "[[mesh.region]]\nname = 'drop'\ncircle = {{ center = [0.5, 0.5], radius = 0.25 }}\n[region.drop]\nviscosity = 1000",
}


def pairs(folder):
    """For each name, the arguments of the run to compare with and of the run to compare."""

    def level(shape, size):
        path = folder / f"{shape}-{size}.toml"
        path.write_text(CASES[shape].format(size=size))
        return [path, "--levels", 0]

    return {
        "disc": [level("disc", size) for size in (0.03, 0.0075)],
        "cube": [level("cube", size) for size in (0.1, 0.05)],
        "duct": [level("duct", size) for size in (0.25, 0.125)],
        "large-duct": [level("duct", size) for size in (0.167, 0.0834)],
        "slip": [level(shape, 0.05) for shape in ("cube", "slip")],
        "period": [level(shape, 0.05) for shape in ("cube", "period")],
        "body": [level(shape, 0.06) for shape in ("fixed", "free")],
        "region": [level(shape, 0.014) for shape in ("one-fluid", "two-fluids")],
    }


def compare(binary, name, pair, runs):
    solve = lambda arguments: measure(binary, "solve", *arguments, "--threads", 2, "--json")
    turns = [[solve(arguments) for arguments in pair] for _ in range(runs)]
    for side in zip(*turns):
        levels, seconds, memory = min(side, key=lambda run: run[1])
        last = levels[-1]
        print(f"{name}: {last['cells']} cells, {last['trial_dofs']} unknowns, {seconds:.2f} s, {memory:.0f} MB")
    time, memory = (statistics.median(second[i] / first[i] for first, second in turns) for i in (1, 2))
    print(f"{name}: {time:.2f} times the time and {memory:.2f} times the memory", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary")
    parser.add_argument("names", nargs="*")
    parser.add_argument("--runs", type=int, default=3)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        known = pairs(pathlib.Path(folder))
        for name in args.names or known:
            compare(args.binary, name, known[name], args.runs)
