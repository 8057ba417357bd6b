#!/usr/bin/python3
"""Times the coupled channel from a cold start, and the OpenFOAM peer beside it if it is there.

usage: run.py BUILD_FOLDER [PART...]
parts: channel, coupled, scaling, memory, kernels, drum, ranks, pressure, messages (default: all)

Every figure that matters is a ratio of two runs of one invocation. Run it on an idle machine.
"""
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Optional

import coupled
import drum
import ranks
from peers import PEERS

ROOT = Path(__file__).resolve().parent.parent
PEER = PEERS / "openfoam_channel.py"
PARTS = ("setup", "gas", "drying", "tracking", "exchange", "output")
SPREAD = ("injector.main.type=volume",)


@dataclass
class Run:
    cpu: float  # s
    wall: float  # s
    memory: float  # GB
    parts: dict[str, float]  # s

    def particle_time(self) -> float:
        return self.parts["drying"] + self.parts["tracking"] + self.parts["exchange"]


def case_arguments(case: str, end: float, changes: tuple[str, ...]) -> list[str]:
    arguments = [str(ROOT / "cases" / f"{case}.ini")]
    for change in (f"run.end_time={end} s", "run.stop=time", *changes):
        arguments += ["--set", change]
    return arguments


def run(build: Path, name: str, end: float, *changes: str, threads: int = 1,
        case: str = "channel_10000") -> Run:
    with tempfile.TemporaryDirectory() as folder:
        command = [str(build / "bin" / "drybem"), "run", *case_arguments(case, end, changes),
                   "-o", folder, "--quiet", "--threads", str(threads)]
        start = time.perf_counter()
        with tempfile.TemporaryFile("w+") as log:
            process = subprocess.Popen(command, stdout=log, stderr=log)
            _, status, usage = os.wait4(process.pid, 0)
            wall = time.perf_counter() - start
            if status != 0:
                log.seek(0)
                sys.exit(f"{name} failed:\n{log.read()}")
        parts = json.loads((Path(folder) / "summary.json").read_text())["timing_s"]
    result = Run(usage.ru_utime + usage.ru_stime, wall, usage.ru_maxrss * 1024e-9, parts)
    print(f"{name:<30}{result.cpu:8.1f}{wall:8.1f}{result.memory:8.2f}"
          + "".join(f"{parts[part]:9.2f}" for part in PARTS), flush=True)
    return result


def run_peer() -> Optional[float]:
    """The peer's CPU seconds."""
    if not (PEER.exists() and shutil.which("reactingParcelFoam")):
        print(f"No peer: that needs Debian's openfoam package and {PEER}")
        return None
    with tempfile.TemporaryDirectory() as folder:
        line = subprocess.run([sys.executable, str(PEER), folder, "--particles", "10000",
                               "--gravity", "--walls", "fixed"],
                              check=True, stdout=subprocess.PIPE, text=True).stdout
    peer = json.loads(line)
    print(f"{'OpenFOAM':<30}{peer['cpu_s']:8.1f}{peer['wall_s']:8.1f}"
          f"{peer['peak_rss_mb'] * 1.048576e-3:8.2f}", flush=True)
    return float(peer["cpu_s"])


def heading() -> None:
    print(f"\n{'':<30}{'CPU s':>8}{'wall s':>8}{'GB':>8}" + "".join(f"{p:>9}" for p in PARTS))


def ratio(name: str, value: float, goal: str) -> None:
    print(f"  {name:<56}{value:7.2f}   goal: {goal}", flush=True)


def channel(build: Path) -> None:
    heading()
    serial = run(build, "channel", 1)
    parallel = run(build, "channel, two threads", 1, threads=2)
    spread = run(build, "spread along the duct", 1, *SPREAD)
    resolved = run(build, "resolved", 1, case="channel_10000_resolved")
    few, many = (run(build, f"resolved, {count} particles", 0.3, f"injector.main.count={count}",
                     case="channel_10000_resolved") for count in (10000, 100000))
    ratio("resolved, ten times the particles, CPU time", many.cpu / few.cpu, "at most 15")
    peer = run_peer()
    if peer is not None:
        ratio("resolved over the peer, CPU time", resolved.cpu / peer, "at most 0.3")
        ratio("channel over the peer, CPU time", serial.cpu / peer, "at most 0.5")
        ratio("spread over the peer, CPU time", spread.cpu / peer, "at most 1")
    ratio("one thread over two, wall-clock time", serial.wall / parallel.wall, "at least 1.6")


def scaling(build: Path) -> None:
    """The loading per metre stays the same, so that the physics does."""
    heading()
    few, many, million = (
        run(build, f"{count} parcels", end, f"injector.main.count={count}",
            f"injector.main.weight={10000 / count}")
        for count, end in ((10000, 0.2), (100000, 0.2), (1000000, 0.01)))
    short = run(build, "spread, 2 m", 0.1, *SPREAD)
    long = run(build, "spread, 20 m", 0.1, *SPREAD, "mesh.box=15 15 20000 mm",
               "mesh.cells=10 10 700", "injector.main.count=100000")
    ratio("ten times the parcels, particle time", many.particle_time() / few.particle_time(),
          "at most 11")
    ratio("a million parcels, GB beyond the run with 10,000", million.memory - few.memory,
          "below 2")
    ratio("ten times the duct, CPU time", long.cpu / short.cpu, "at most 12")
    ratio("ten times the duct, memory", long.memory / short.memory, "at most 12")


def memory(build: Path) -> None:
    """None of these runs is among those that the estimate was fitted to."""
    heading()
    for name, case, *changes in (
            ("one-way, 30 x 30 x 60", "channel_1000", "mesh.cells=30 30 60",
             "run.coupling=one-way"),
            ("12 x 9 x 150", "channel_1000", "mesh.cells=12 9 150"),
            ("cube of 19", "channel_1000", "mesh.cells=19 19 19", "mesh.box=15 15 15 mm"),
            ("graded, 9 x 9 x 46", "channel_1000_resolved", "mesh.cells=9 9 46"),
            ("solved flow, 8 x 8 x 40", "channel_1000_solved", "mesh.cells=8 8 40"),
            ("Gmsh bend, one-way", "bend", "run.coupling=one-way"),
            ("cholmod, 6 x 6 x 40", "channel_1000", "mesh.cells=6 6 40", "run.solver=cholmod"),
            ("500,000 parcels", "channel_1000", "mesh.cells=4 4 20", "injector.main.count=500000",
             "injector.main.weight=0.002")):
        described = subprocess.run(
            [str(build / "bin" / "drybem"), "check", "--json",
             *case_arguments(case, 0.005, tuple(changes))], check=True, stdout=subprocess.PIPE)
        estimate = json.loads(described.stdout)["memory_estimate_MB"] / 1000
        peak = run(build, name, 0.005, *changes, case=case).memory
        ratio("estimate over peak memory", estimate / peak, "near 1")


def kernels(build: Path) -> None:
    for program, *arguments in (("particle",), ("tracking",), ("projection",),
                                ("gas", "limits"),
                                ("gas", "solves", "uniform", "70"),
                                ("gas", "solves", "graded", "70")):
        print(f"\nbench/{program}", *arguments, flush=True)
        subprocess.run([str(build / "bench" / program), *arguments], check=True,
                       env=dict(os.environ, OMP_NUM_THREADS="1"))
    print("\nbench/projection on two threads (goal: 1.6 times as fast by the clock)", flush=True)
    subprocess.run([str(build / "bench" / "projection")], check=True,
                   env=dict(os.environ, OMP_NUM_THREADS="2"))


def printing(find: Callable[[Path], ranks.Ratios]) -> Callable[[Path], None]:
    def part(build: Path) -> None:
        for found in find(build):
            ratio(*found)
    return part


def main() -> None:
    parts: dict[str, Callable[[Path], None]] = {
        "channel": channel, "scaling": scaling, "memory": memory, "kernels": kernels,
        "coupled": printing(coupled.ratios), "drum": printing(drum.ratios),
        "ranks": printing(ranks.spray), "pressure": printing(ranks.pressure),
        "messages": printing(ranks.messages)}
    if len(sys.argv) < 2 or any(name not in parts for name in sys.argv[2:]):
        sys.exit(__doc__)
    for name in sys.argv[2:] or list(parts):
        parts[name](Path(sys.argv[1]))


if __name__ == "__main__":
    main()
