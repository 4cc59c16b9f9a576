#!/usr/bin/env python3
"""Holds the program against VTK's own reader and Gmsh's own writer. Usage: other_programs.py BINARY"""
import json
import math
import pathlib
import subprocess
import sys
import tempfile
import unittest

import gmsh
from vtkmodules.vtkCommonCore import reference
from vtkmodules.vtkFiltersGeneral import vtkTessellatorFilter
from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

BINARY = sys.argv.pop(1)


def solve(*arguments):
    done = subprocess.run([BINARY, "solve", *map(str, arguments), "--json"], capture_output=True, text=True)
    return [json.loads(line) for line in done.stdout.splitlines()], done


def read(path):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def measure(grid, halvings):
    """The area or volume of the flat pieces that VTK draws, after it has halved each edge so many times."""
    pieces = vtkTessellatorFilter()
    pieces.SetInputData(grid)
    pieces.SetChordError(1e-12)
    pieces.SetMaximumNumberOfSubdivisions(halvings)
    pieces.MergePointsOff()
    total = vtkIntegrateAttributes()
    total.SetInputConnection(pieces.GetOutputPort())
    total.Update()
    name = "Area" if grid.GetCell(0).GetCellDimension() == 2 else "Volume"
    return total.GetOutput().GetCellData().GetArray(name).GetValue(0)


class InFolder(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)


class Vtk(InFolder):
    def test_lagrange_cells_interpolate_to_the_probes_values(self):
        for case, element in ((c, e) for c in ("smooth", "smooth-3d") for e in "P1P1 P2P2 P3P3 P4P4 P3P0 P4P2 DG2 P5P5 P6P4".split()):
            with self.subTest(case=case, element=element):
                solve(case, "--element", element, "--levels", 0, "--out", self.folder)
                grid, dim = read(self.folder / "level-000.vtu"), 3 if "3d" in case else 2
                self.assertEqual(grid.GetCellData().HasArray("estimator"), element[0] == "P")
                probes, expected = [], []
                for number in range(0, grid.GetNumberOfCells(), 7):
                    cell, point = grid.GetCell(number), [0.0] * 3
                    weights = [0.0] * cell.GetNumberOfPoints()
                    self.assertEqual(len(weights), math.comb(int(element[1 if element[0] == "P" else 2]) + dim, dim))
                    cell.EvaluateLocation(reference(0), [0.13, 0.29, 0.37 * (dim - 2)], point, weights)
                    columns = [("velocity", c) for c in range(dim)] + [("pressure", 0)]
                    nodal = [[grid.GetPointData().GetArray(n).GetComponent(cell.GetPointId(i), c) for i in range(len(weights))] for n, c in columns]
                    expected.append([sum(w * v for w, v in zip(weights, values)) for values in nodal])
                    probes += ["--probe", ",".join(map(repr, point[:dim]))]
                levels, _ = solve(case, "--element", element, "--levels", 0, *probes)
                for probe, values in zip(levels[0]["probes"], expected, strict=True):
                    self.assertLess(math.dist([*probe["velocity"], probe["pressure"]], values), 1e-11)

    def test_shear_rate_and_vorticity_are_those_of_the_exact_flow(self):
        square, cube = "mesh.rectangle = [[0, 0], [1, 1]]", "mesh.box = [[0, 0, 0], [1, 1, 1]]"
        disc = "mesh.circle = { center = [0, 0], radius = 1 }"
        flows = [
            (square, "['y^2 + x', '3*x - y']", lambda x, y, z: [math.hypot(2, 2 * y + 3), 0, 0, 3 - 2 * y]),
            (disc, "['-y', 'x']", lambda x, y, z: [0, 0, 0, 2]),
            (cube, "['z^2', '2*x', '3*y']", lambda x, y, z: [math.hypot(2 * z, 2, 3), 3, 2 * z, 2]),
            ("axisymmetric = true\n" + square, "['2*x + y^2', '-y']", lambda x, y, z: [math.hypot(12**0.5, 2 * y), 0, 0, -2 * y]),
        ]
        case = self.folder / "flow.toml"
        for (shape, velocity, exact), element in ((f, e) for f in flows for e in ("P2P2", "DG2")):
            with self.subTest(velocity=velocity, element=element):
                case.write_text(f"{shape}\nmesh.size = 0.5\nexact = {{ velocity = {velocity}, pressure = 0 }}")
                _, done = solve(case, "--element", element, "--levels", 0, "--solver-tolerance", 1e-13, "--out", self.folder)
                self.assertEqual(done.returncode, 0, done.stderr)
                grid = read(self.folder / "level-000.vtu")
                rate, curl = map(grid.GetPointData().GetArray, ("shear_rate", "vorticity"))
                misses = [math.dist([rate.GetValue(i), *curl.GetTuple3(i)], exact(*grid.GetPoint(i))) for i in range(grid.GetNumberOfPoints())]
                self.assertLess(max(misses), 1e-7)


class CurvedVtk(InFolder):
    def drawn(self, case, *options):
        _, done = solve(case, *options, "--levels", 0, "--out", self.folder)
        self.assertEqual(done.returncode, 0, done.stderr)
        return read(self.folder / "level-000.vtu")

    def test_a_disc_has_its_true_area(self):
        case = self.folder / "disc.toml"
        case.write_text("force = ['y', 0]\n[mesh]\nsize = 0.6\ncircle = { center = [0, 0], radius = 1 }")
        for element in ("P1P1", "P2P0", "P4P4", "DG2"):
            with self.subTest(element=element):
                self.assertAlmostEqual(measure(self.drawn(case, "--element", element), 5) / math.pi, 1, delta=1e-4)
        self.assertLess(measure(self.drawn(case, "--walls", "straight"), 5) / math.pi, 0.99)

    def test_a_ball_has_its_true_volume(self):
        case = self.folder / "ball.toml"
        case.write_text("force = ['y', 0, 0]\nmesh.file = 'ball.msh'")
        for order, element in ((2, "P1P1"), (3, "P2P2"), (2, "DG3")):
            with self.subTest(order=order, element=element):
                gmsh.initialize()
                gmsh.option.setNumber("General.Terminal", 0)
                gmsh.model.occ.addSphere(0, 0, 0, 1)
                gmsh.model.occ.synchronize()
                for name, value in (("MeshSizeMin", 0.5), ("MeshSizeMax", 0.5), ("ElementOrder", order)):
                    gmsh.option.setNumber("Mesh." + name, value)
                gmsh.model.mesh.generate(3)
                gmsh.write(str(self.folder / "ball.msh"))
                gmsh.finalize()
                # Three halvings leave 1/64 of the polyhedron's deficit of about 7 %.
                volume = measure(self.drawn(case, "--element", element), 3)
                self.assertAlmostEqual(volume / (4 / 3 * math.pi), 1, delta=3e-3)

    def test_bent_cells_interpolate_to_the_probes_values(self):
        grid = self.drawn("couette", "--element", "P2P2")
        probes, expected = [], []
        for number in range(grid.GetNumberOfCells()):
            cell, point = grid.GetCell(number), [0.0] * 3
            weights = [0.0] * cell.GetNumberOfPoints()
            cell.EvaluateLocation(reference(0), [0.47, 0.02, 0], point, weights)
            nodal = [grid.GetPointData().GetArray("velocity").GetTuple3(cell.GetPointId(i)) for i in range(len(weights))]
            expected.append([sum(w * v[c] for w, v in zip(weights, nodal)) for c in range(2)])
            probes += ["--probe", f"{point[0]!r},{point[1]!r}"]
        levels, _ = solve("couette", "--element", "P2P2", "--levels", 0, *probes)
        for probe, velocity in zip(levels[0]["probes"], expected, strict=True):
            self.assertLess(math.dist(probe["velocity"], velocity), 1e-4)


class Gmsh(InFolder):
    OPTIONS = [{}, {"SaveAll": 1}, {"SaveParametric": 1}, {"ElementOrder": 2}, {"ElementOrder": 4}, {"FirstNodeTag": 1000}, {"SaveTopology": 1}]
    OPTIONS += [{"ElementOrder": 3, "SecondOrderIncomplete": 1}, {"partitions": 3}, {"partitions": 2, "PartitionCreateGhostCells": 1}]

    def solve_saved(self, dim, options):
        """Meshes a square or a cube whose last side is the lid, saves it with these options, and solves on it."""
        gmsh.initialize()
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.model.occ.addBox(0, 0, 0, 1, 1, 1) if dim == 3 else gmsh.model.occ.addRectangle(0, 0, 0, 1, 1)
        gmsh.model.occ.synchronize()
        gmsh.model.addPhysicalGroup(dim - 1, [6 if dim == 3 else 3], name="крышка 盖")
        gmsh.model.addPhysicalGroup(dim, [1], name="fluid")
        gmsh.model.mesh.setSize(gmsh.model.getEntities(0), 0.4)
        if options.get("bricks"):
            gmsh.model.mesh.setTransfiniteAutomatic()
        for name, value in options.items():
            if name[0].isupper():
                gmsh.option.setNumber("Mesh." + name, value)
        gmsh.model.mesh.generate(dim)
        if "partitions" in options:
            gmsh.model.mesh.partition(options["partitions"])
        gmsh.write(str(self.folder / "shape.msh"))
        gmsh.finalize()
        velocity = '["x*(1-x)*y*(1-y)", 0, 0]' if dim == 3 else '["x*(1-x)", 0]'
        (self.folder / "case.toml").write_text(f'mesh.file = "shape.msh"\nboundary."КРЫШКА 盖".velocity = {velocity}', encoding="utf-8")
        return solve(self.folder / "case.toml", "--levels", 0, "--solver-tolerance", 1e-12)

    def test_every_way_of_saving_gives_the_same_result(self):
        for dim in (2, 3):
            plain = self.solve_saved(dim, {})[0][0]
            for options in ({**o, "MshFileVersion": v, "Binary": b} for o in self.OPTIONS for v in (2.2, 4.1) for b in (0, 1)):
                with self.subTest(dim=dim, options=options):
                    levels, done = self.solve_saved(dim, options)
                    if options.get("SaveAll") and options["MshFileVersion"] == 2.2:
                        self.assertIn("was not saved", done.stderr, "this combination drops the groups")
                    else:
                        self.assertEqual(done.returncode, 0, done.stderr)
                        self.assertAlmostEqual(levels[0]["estimator"] / plain["estimator"], 1, 7)
                        self.assertNotIn("ElementOrder", done.stderr)

    def test_curved_cells_hold_the_true_measure(self):
        """The fluid rests under gravity, so the walls carry its weight. Gmsh's own order of nodes is what is tested."""
        for dim, true in ((2, math.pi), (3, 4 / 3 * math.pi)):
            for order, incomplete, most in ((2, 0, 1e-3), (3, 0, 3e-4), (4, 0, 1e-5), (5, 0, 1e-5), (4, 1, 1e-3)):
                for version in (2.2, 4.1):
                    with self.subTest(dim=dim, order=order, incomplete=incomplete, version=version):
                        options = {"ElementOrder": order, "SecondOrderIncomplete": incomplete, "MshFileVersion": version}
                        levels, done = self.solve_round(dim, options)
                        self.assertNotIn("ElementOrder", done.stderr)
                        self.assertAlmostEqual(levels[0]["forces"]["wall"][0] / true, 1, delta=most)
            for version in (2.2, 4.1):
                self.assertIn("Mesh.ElementOrder = 2", self.solve_round(dim, {"MshFileVersion": version})[1].stderr)

    def solve_round(self, dim, options):
        gmsh.initialize()
        gmsh.option.setNumber("General.Terminal", 0)
        gmsh.model.occ.addSphere(0, 0, 0, 1) if dim == 3 else gmsh.model.occ.addDisk(0, 0, 0, 1, 1)
        gmsh.model.occ.synchronize()
        gmsh.model.addPhysicalGroup(dim - 1, [1], name="wall")
        gmsh.model.addPhysicalGroup(dim, [1], name="fluid")
        for name, value in {"MeshSizeMin": 0.5, "MeshSizeMax": 0.5, **options}.items():
            gmsh.option.setNumber("Mesh." + name, value)
        gmsh.model.mesh.generate(dim)
        gmsh.write(str(self.folder / "round.msh"))
        gmsh.finalize()
        (self.folder / "case.toml").write_text(f'force = {[1, 0, 0][:dim]}\nmesh.file = "round.msh"')
        return solve(self.folder / "case.toml", "--element", "P1P1", "--levels", 0, "--solver-tolerance", 1e-12)

    def test_a_periodic_mesh_has_the_permeability_of_its_array(self):
        """Zick and Homsy give 2.008 times Stokes's drag for spheres that fill 0.027 of the volume, and Sangani and Acrivos 51.53 for these posts."""
        radius = (0.027 * 3 / (4 * math.pi)) ** (1 / 3)
        for dim, radius, size, true in ((2, (0.2 / math.pi) ** 0.5, 0.1, 1 / 51.53), (3, radius, 0.2, 1 / (6 * math.pi * radius * 2.008))):
            with self.subTest(dim=dim):
                gmsh.initialize()
                gmsh.option.setNumber("General.Terminal", 0)
                occ, middle = gmsh.model.occ, [0.5, 0.5, 0.5 * (dim - 2)]
                cell = occ.addBox(0, 0, 0, 1, 1, 1) if dim == 3 else occ.addRectangle(0, 0, 0, 1, 1)
                body = occ.addSphere(*middle, radius) if dim == 3 else occ.addDisk(*middle, radius, radius)
                fluid, _ = occ.cut([(dim, cell)], [(dim, body)])
                occ.synchronize()
                gmsh.model.addPhysicalGroup(dim, [fluid[0][1]], name="fluid")
                case = 'mesh.file = "cell.msh"\n'
                for axis in range(dim):
                    first, second = ([tag for _, tag in gmsh.model.getEntities(dim - 1) if abs(occ.getCenterOfMass(dim - 1, tag)[axis] - end) < 1e-6] for end in (0, 1))
                    shift = [float(row == column or (column, row) == (3, axis)) for row in range(4) for column in range(4)]
                    gmsh.model.mesh.setPeriodic(dim - 1, second, first, shift)
                    gmsh.model.addPhysicalGroup(dim - 1, first, name=f"in{axis}")
                    gmsh.model.addPhysicalGroup(dim - 1, second, name=f"out{axis}")
                    case += f'boundary.out{axis} = {{ periodic = "in{axis}", pressure_drop = {int(axis == 0)} }}\n'
                for name, value in {"MeshSizeMax": size, "MeshSizeFromCurvature": 12, "ElementOrder": 3}.items():
                    gmsh.option.setNumber("Mesh." + name, value)
                gmsh.model.mesh.generate(dim)
                gmsh.write(str(self.folder / "cell.msh"))
                gmsh.finalize()
                (self.folder / "case.toml").write_text(case)
                levels, done = solve(self.folder / "case.toml", "--goal", "flux_out0", "--element", "P3P3", "--levels", 1)
                self.assertEqual((done.returncode, "periodic links" in done.stderr), (0, False), done.stderr)
                self.assertAlmostEqual(levels[-1]["goal"]["value"] / true, 1, delta=3e-3)

    def test_quadrilaterals_are_split_and_hexahedra_refused(self):
        self.assertIn("quadrilaterals were each split", self.solve_saved(2, {"RecombineAll": 1})[1].stderr)
        for dim, options, cause in [(3, {"bricks": 1}, "hexahedra"), (2, {"MshFileVersion": 4.0}, "4.1 or 2.2"), (2, {"MshFileVersion": 1}, "4.1 or 2.2")]:
            done = self.solve_saved(dim, options)[1]
            self.assertEqual((done.returncode, cause in done.stderr), (2, True), done.stderr)


if __name__ == "__main__":
    unittest.main()
