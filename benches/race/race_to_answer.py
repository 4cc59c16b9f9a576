#!/usr/bin/env python3
"""Times a build to a number that can be trusted, beside what an expert does with NGSolve. Needs `pip install ngsolve`.

    race_to_answer.py target/release/stokescope [NAME...] [--runs N] [--options '--element P4P4']

The build gets a case from tests/reference/digits/, a goal and a tolerance, and is timed as a whole process. The expert grades a
mesh by hand, and raises the order of Taylor-Hood until two values agree to that tolerance. Its start-up is not timed.
Both have two threads.
"""
import argparse
import os
import pathlib
import statistics
import sys
import time
import tomllib

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import ngsolve as ng
from netgen.geom2d import SplineGeometry
from ngsolve import dx, grad, y

from race import measure

CASES = pathlib.Path(__file__).resolve().parents[2] / "tests/reference/digits"


def polygon(geometry, corners, graded=lambda x, y: False, hole=False):
    points = [geometry.AppendPoint(*c["at"], hpref=graded(*c["at"])) for c in corners]
    for corner, a, b in zip(corners, points, points[1:] + points[:1]):
        if "through" in corner:
            (x0, _), (xm, ym) = corner["at"], corner["through"]
            top = geometry.AppendPoint(xm, ym)
            geometry.Append(["spline3", a, geometry.AppendPoint(x0, ym), top], bc=corner["boundary"], maxh=0.4)
            geometry.Append(["spline3", top, geometry.AppendPoint(2 * xm - x0, ym), b], bc=corner["boundary"], maxh=0.4)
        else:
            geometry.Append(["line", a, b], bc=corner["boundary"], leftdomain=int(not hole), rightdomain=int(hole))


def mesh_by_hand(name, size, layers, ratio):
    shape, geometry = tomllib.loads((CASES / f"{name}.toml").read_text())["mesh"], SplineGeometry()
    polygon(geometry, shape["outline"], lambda x, _: name == "serpentine" and x in (1, 9))
    for hole in shape.get("hole", []):
        if "circle" in hole:
            geometry.AddCircle(hole["circle"]["center"], hole["circle"]["radius"], leftdomain=0, rightdomain=1, bc="body", maxh=0.4)
        else:
            polygon(geometry, hole["outline"], lambda *_: True, hole=True)
    mesh = ng.Mesh(geometry.GenerateMesh(maxh=size))
    if layers:
        mesh.RefineHP(layers, ratio)
    return mesh


def taylor_hood(name, mesh, k):
    if name in ("cylinder", "sphere"):
        mesh.Curve(k)
    walls = "wall" if name == "serpentine" else "wall|inlet|body"
    space = ng.H1(mesh, order=k, dirichlet=walls) * ng.H1(mesh, order=k, dirichlet=walls + "|axis") * ng.H1(mesh, order=k - 1)
    (u, v, p), (a, b, q) = space.TnT()
    form = grad(u) * grad(a) + grad(v) * grad(b) - p * (grad(a)[0] + grad(b)[1]) - q * (grad(u)[0] + grad(v)[1]) - 1e-13 * p * q
    if name == "sphere":
        form = 2 * ng.pi * (y * form + v * b / y - p * b - q * v)
    matrix = ng.BilinearForm(form.Compile() * dx, symmetric=True).Assemble().mat
    flow, motion = ng.GridFunction(space), ng.GridFunction(space)
    load = flow.vec.CreateVector()
    load[:] = 0
    if name == "serpentine":
        load.data = ng.LinearForm(a * ng.ds("inlet")).Assemble().vec
    else:
        motion.components[0].Set(1, definedon=mesh.Boundaries("body"))
        flow.components[0].Set(mesh.BoundaryCF({"body": 1} if name == "sphere" else {"inlet": 1.5 * (1 - y * y / 4)}), ng.BND)
    inverse = matrix.Inverse(space.FreeDofs(), inverse="sparsecholesky")
    for _ in range(3):
        flow.vec.data += inverse * (load - matrix * flow.vec)
    return ng.InnerProduct(load, flow.vec) if name == "serpentine" else -ng.InnerProduct(motion.vec, matrix * flow.vec)


def expert(name, tolerance, grading):
    start = time.perf_counter()
    with ng.TaskManager():
        mesh, last = mesh_by_hand(name, *grading), 0
        for k in range(3, 14):
            value = taylor_hood(name, mesh, k)
            if abs(value - last) <= tolerance * abs(value):
                break
            last = value
    return value, k, time.perf_counter() - start


# name: the goal, the tolerance, the true value, the most time over the expert's, and the fastest mesh that was found for
# the expert: its size, the layers at corners and their ratio
RACES = {
    "cylinder": ("force_body_x", 1e-8, 132.35745096111, 2, (2, 0, 0)),
    "sphere": ("force_body_x", 1e-8, -112.1053634298, 2, (2, 0, 0)),
    "block": ("force_body_x", 1e-7, 222.1862688, 0.7, (2, 7, 0.2)),
    "serpentine": ("flux_outlet", 1e-6, 0.001829189373, 1, (2, 7, 0.3)),
}


def race(binary, name, runs, options):
    goal, tolerance, true, target, grading = RACES[name]
    ours, theirs = [], []
    for _ in range(runs):
        command = [binary, "solve", CASES / f"{name}.toml", "--goal", goal, "--goal-tolerance", tolerance, "--threads", 2, "--json"]
        levels, seconds, _ = measure(*command, *options.split())
        value, order, expert_seconds = expert(name, tolerance, grading)
        ours.append(seconds)
        theirs.append(expert_seconds)
    found, ratio = levels[-1]["goal"], statistics.median(a / b for a, b in zip(ours, theirs))
    right = found["error"] is not None and abs(found["value"] - true) <= found["error"] + 1e-9 * abs(true) and found["error"] <= tolerance * abs(true)
    print(
        f"{name} to {tolerance:g}: {ratio:.2f} of the expert's time (target {target}); {min(ours):.2f} s in {len(levels)} levels"
        f" against {min(theirs):.2f} s to order {order}, which is off by {abs(value / true - 1):.0e}" + ("" if right else f"; WRONG {found}"),
        flush=True,
    )
    return right and ratio <= target, ratio


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("binary")
    parser.add_argument("names", nargs="*", default=list(RACES))
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--options", default="", help="more options for the build; the target is for none")
    args = parser.parse_args()
    ng.SetNumThreads(2)
    results = {name: race(args.binary, name, args.runs, args.options) for name in args.names}
    print(", ".join(f"{name} {ratio:.2f}" + ("" if met else " (short)") for name, (met, ratio) in results.items()))
    sys.exit(0 if all(met for met, _ in results.values()) else 1)
