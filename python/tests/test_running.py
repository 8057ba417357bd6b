"""Runs from Python, beside those of the command."""

import os
import pickle
import shutil
import signal
from pathlib import Path
from typing import Any
from unittest import mock

import meshio  # type: ignore[import]
import numpy
from numpy.testing import assert_array_equal

import drybem
from drybem._library import call
from support import ROOT, ScratchTest, untimed


def steady_spray() -> drybem.Case:
    case = drybem.Case("duct.ini").set("run.steady", "yes").set("injector.7.mass_flow", "0.2 g/h")
    for key in ("run.time_step", "run.end_time", "output.field_interval"):
        case.set(key, None)
    return case


class InMemory(ScratchTest):
    def test_a_run_gives_the_commands_results_and_writes_nothing(self) -> None:
        case = drybem.Case("duct.ini").set("injector.7.count", numpy.int64(9))
        case.set("injector.7.diameter", numpy.float64(25.5), "um").set("mesh.cells", (2, 1, 3))
        ours = pickle.loads(pickle.dumps(drybem.run(case, threads=2)))
        self.assertEqual(os.listdir(), ["duct.ini"])
        theirs = self.command("run", "duct.ini", "--set", "injector.7.count=9", "--set",
                              "injector.7.diameter=25.5 um", "--set", "mesh.cells=2 1 3")
        self.assertEqual(untimed(ours.summary), untimed(theirs))
        self.assertEqual(ours.parcels["injector"].tolist(), ["7"] * 9)
        self.assert_same_tables(ours.parcels, drybem.open_results("command").parcels)
        self.assert_same_tables(ours.fields, drybem.open_results("command").fields)

    def test_the_state_can_be_read_between_steps(self) -> None:
        with drybem.Simulation("duct.ini") as simulation:
            start = simulation.field("temperature_K")
            self.assertAlmostEqual(next(simulation.steps()), 0.004)
            self.assertEqual(simulation.summary["status"], "running")
            self.assertLess(simulation.field("temperature_K").min(), start.min())
            probe = simulation.summary["probes"]["middle"]["temperature_K"]
            sampled = simulation.sample("temperature_K", [[[0.007, 0.009, 0.002]] * 2])
            self.assertEqual(sampled.shape, (1, 2))
            self.assertAlmostEqual(sampled[0, 1], probe, 9)
            assert_array_equal(simulation.parcel_column("z_m"), simulation.parcels["z_m"])
            self.assertTrue(numpy.isnan(simulation.parcels["drying_time_s"]).all())

    def test_a_runs_warnings_are_issued(self) -> None:
        with self.assertWarns(drybem.DrybemWarning) as caught:
            results = drybem.run(drybem.Case("duct.ini").set("run.end_time", "4 ms"))
        self.assertIn(results.warnings[0], [str(item.message) for item in caught.warnings])
        self.assertEqual(caught.filename, __file__)

    def test_a_solved_flow_has_its_pressure(self) -> None:
        case = drybem.Case("duct.ini").set("flow.model", "solve").set("flow.method", "projection")
        with drybem.Simulation(case.set("run.end_time", "4 ms"), "out") as simulation:
            written = simulation.run()
            self.assert_same_tables(simulation.fields, written.fields)
        gas = written.fields
        self.assertGreater(gas["pressure_Pa"][gas["z_m"] == 0].mean(), 0)


class InAFolder(ScratchTest):
    def test_the_files_are_the_commands(self) -> None:
        self.command("run", "duct.ini")
        results = drybem.run("duct.ini", "ours")
        self.assert_same_folders("ours", "command")
        self.assertEqual(results.frame_times()[:2], [0, 0.008])
        self.assertIn("product", results.table_names)
        for name in results.table_names:
            self.assertTrue(results.table(name), name)

    def test_frames_are_read_as_meshio_reads_them(self) -> None:
        case = drybem.Case("duct.ini").set("mesh.cells", (9, 9, 9)).set("run.coupling", "one-way")
        results = drybem.run(case.set("run.end_time", "4 ms"), "out")
        for series, name in (("gas", "vapour_kg_m3"), ("particles", "id")):
            ours, theirs = results.frame(series, 1), meshio.read(f"out/vtk/{series}_000001.vtu")
            assert_array_equal(ours["y_m"], theirs.points[:, 1])
            assert_array_equal(ours["velocity_z_m_s"], theirs.point_data["velocity_m_s"][:, 2])
            assert_array_equal(ours[name], theirs.point_data[name])

    def test_earlier_results_are_replaced_only_on_request(self) -> None:
        drybem.run("duct.ini", "out")
        other = drybem.Case("duct.ini").set("injector.7.count", 2)
        with self.assertRaisesRegex(drybem.InputError, "holds earlier results"):
            drybem.run(other, "out")
        with self.assertRaisesRegex(drybem.InputError, "results of another case"):
            drybem.run(other, "out", resume=True)
        self.assertEqual(len(drybem.open_results("out").parcels["id"]), 6)
        self.assertEqual(len(drybem.run(other, "out", overwrite=True).parcels["id"]), 2)

    def test_results_never_read_another_runs_files(self) -> None:
        first = drybem.run("duct.ini", "out")
        drybem.run(drybem.Case("duct.ini").set("injector.7.count", 2), "out", overwrite=True)
        for member in ("parcels", "fields", "mean_fields"):
            with self.assertRaisesRegex(drybem.InputError, "no longer holds"):
                getattr(first, member)

    def test_a_run_that_stops_between_frames_gives_its_present_state(self) -> None:
        with drybem.Simulation("duct.ini", "out") as simulation:
            for _ in range(3):
                simulation.step()
            fields, parcels = simulation.fields, simulation.parcels
            results = simulation.conclude()
        self.assert_same_tables(results.fields, fields)
        self.assert_same_tables(results.parcels, parcels)
        with self.assertRaisesRegex(drybem.InputError, "stopped at 0.012 s.*frame is of 0.008 s"):
            drybem.open_results("out").fields

    def test_what_a_folder_lacks_is_named(self) -> None:
        results = drybem.run("duct.ini", "out")
        with self.assertRaisesRegex(drybem.InputError, "no frame 999"):
            results.frame("gas", 999)
        with self.assertRaisesRegex(drybem.InputError, "expected gas or particles"):
            results.frame("gass")
        with self.assertRaisesRegex(drybem.InputError, "output.average_start"):
            results.mean_fields
        with self.assertRaisesRegex(TypeError, "fixed order"):
            drybem.Case("duct.ini").set("mesh.cells", {4, 2, 3})

    def test_the_pieces_of_ranks_are_joined(self) -> None:
        whole = drybem.run("duct.ini", "out")
        for series in ("gas", "particles"):
            expected = whole.frame(series, 1)
            piece = f'<Piece Source="{series}_000001.vtu"/>'
            Path(f"out/vtk/{series}.pvtu").write_text(f"<VTKFile>{piece}{piece}</VTKFile>")
            Path(f"out/{series}.pvd").write_text(
                f'<VTKFile><DataSet timestep="0" file="vtk/{series}.pvtu"/></VTKFile>')
            self.assert_same_tables(whole.frame(series, 0), expected)

    def test_the_fields_of_a_steady_run_are_read(self) -> None:
        self.assert_same_tables(drybem.run(steady_spray(), "out").fields,
                                drybem.run(steady_spray()).fields)

    def test_either_side_resumes_a_checkpoint_of_any_step(self) -> None:
        self.command("run", "duct.ini")
        for steps in range(3):
            with drybem.Simulation("duct.ini", "ours", overwrite=True) as simulation:
                for _ in range(steps):
                    simulation.step()
                simulation.checkpoint()
                shutil.copytree("ours", f"copy{steps}")
                simulation.step()
            self.assertEqual(drybem.open_results("ours").summary["status"], "interrupted")
            resumed = drybem.run("duct.ini", "ours", resume=True)
            self.assertAlmostEqual(resumed.summary["resumed_from_s"], 0.004 * (steps + 1))
            self.assert_same_folders("ours", "command")
            self.command("run", "duct.ini", "--resume", folder=f"copy{steps}")
            self.assert_same_folders(f"copy{steps}", "command")

    def test_a_run_of_the_last_release_is_resumed(self) -> None:
        for folder in ("ours", "command"):
            shutil.copytree(ROOT / "tests/release/0.2.0/resume", folder)
        self.command("run", "ours/late_spray.ini", "--resume")
        results = drybem.run("ours/late_spray.ini", "ours", resume=True)
        self.assertGreater(results.summary["resumed_from_s"], 0)
        self.assert_same_folders("ours", "command")
        self.assertEqual(results.frame("gas", 0)["temperature_K"].tolist(), [423.15] * 45)

    def test_a_write_that_fails_is_raised(self) -> None:
        with drybem.Simulation("duct.ini", "out") as simulation:
            Path("out/particles.csv").mkdir()
            with self.assertRaisesRegex(drybem.RunError, "particles.csv"):
                simulation.run()
        self.assertEqual(drybem.open_results("out").summary["status"], "failed")

    def test_an_earlier_commands_files_are_not_taken_for_the_results(self) -> None:
        self.command("run", "duct.ini")
        self.command("compare", "duct.ini", "--overwrite")
        self.assertRaisesRegex(drybem.InputError, "comparison.json", drybem.open_results, "command")
        self.assertNotIn("particles", drybem.open_results("command/comparison.json").table_names)
        self.command("particle", "duct.ini", "--overwrite")
        particle = drybem.open_results("command/summary.json")
        self.assertEqual(particle.table_names, ["history"])
        self.assertRaises(drybem.InputError, particle.frame)
        self.assertNotIn("history", drybem.run("duct.ini", "command", overwrite=True).table_names)

    def test_a_finished_run_warns_when_it_is_resumed(self) -> None:
        case = drybem.Case("duct.ini").set("run.end_time", "8 ms")
        expected = drybem.run(case.set("output.checkpoint_interval", "4 ms"), "out").warnings
        with self.assertWarns(drybem.DrybemWarning) as caught:
            drybem.run(case, "out", resume=True)
        self.assertIn(expected[0], [str(warning.message) for warning in caught.warnings])

    def test_a_turbulent_flow_has_the_same_fields_without_a_folder(self) -> None:
        case = drybem.Case.shipped("turbulent_channel")
        gas = drybem.run(case).fields
        self.assertGreater(gas["k_m2_s2"].max(), 0)
        self.assert_same_tables(gas, drybem.run(case, "out").fields)

    def test_damaged_results_are_refused(self) -> None:
        with self.assertRaisesRegex(drybem.InputError, "holds no results"):
            drybem.open_results(".")
        results = drybem.run("duct.ini", "out")
        for name in ("summary.json", "particles.csv", "vtk/gas_000000.vtu"):
            os.truncate(f"out/{name}", 400)
        self.assertRaises(drybem.InputError, drybem.open_results, "out")
        self.assertRaises(drybem.InputError, results.table, "particles")
        self.assertRaises(drybem.InputError, results.frame, "gas", 0)


class CtrlC(ScratchTest):
    def setUp(self) -> None:
        super().setUp()
        self.addCleanup(signal.signal, signal.SIGINT,
                        signal.signal(signal.SIGINT, signal.default_int_handler))

    @staticmethod
    def pressed_in(function: str) -> Any:
        def press_and_call(name: str, *arguments: Any) -> list[str]:
            if name == function:
                signal.raise_signal(signal.SIGINT)
            return call(name, *arguments)
        return mock.patch("drybem.simulation.call", press_and_call)

    def test_it_leaves_a_checkpoint(self) -> None:
        with self.pressed_in("simulation_step"):
            self.assertRaises(KeyboardInterrupt, drybem.run, "duct.ini", "ours")
        self.assertIs(signal.getsignal(signal.SIGINT), signal.default_int_handler)
        self.assertEqual(drybem.open_results("ours").summary["status"], "interrupted")
        resumed = drybem.run("duct.ini", "ours", resume=True)
        self.assertEqual(resumed.summary["resumed_from_s"], 0.004)

    def test_it_stops_a_steady_spray_within_its_one_call(self) -> None:
        pushing = steady_spray().set("run.coupling", "full").set("flow.model", "solve")
        for case in (steady_spray(), pushing):
            whole = drybem.run(case).summary
            self.assertGreater(whole["steady_spray"]["iterations"], 1)
            with drybem.Simulation(case) as simulation:
                with self.pressed_in("simulation_step"):
                    self.assertRaises(KeyboardInterrupt, simulation.step)
                self.assertEqual(simulation.summary["steady_spray"]["iterations"], 1)
                self.assertEqual(untimed(simulation.run().summary), untimed(whole))

    def test_it_stops_the_solve_of_a_flow(self) -> None:
        case = drybem.Case("duct.ini").set("flow.model", "solve")
        for method in (None, "vorticity", "projection"):
            case.set("flow.method", method)
            with self.pressed_in("simulation_create_in_folder"):
                self.assertRaises(KeyboardInterrupt, drybem.run, case, "out", overwrite=True)
            self.assertEqual(os.listdir("out"), ["case.ini"])
