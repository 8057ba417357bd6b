"""Times the dry drum on one core: against LIGGGHTS if it is there, and up to a million spheres."""
import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from peers import PEERS

ROOT = Path(__file__).resolve().parent.parent
PEER = PEERS / "liggghts_drum.py"
SLICE_SPHERES = 1200
SLICE_LENGTH = 0.03  # m


@dataclass
class Cost:
    """CPU microseconds for a sub-step of one sphere."""
    whole: float  # with the set-up and the output, as the peer counts
    stepping: float


def run_drum(build: Path, folder: Path, spheres: int, end: float, *changes: str) -> Cost:
    """A drum as long as the spheres need for the same fill."""
    length = SLICE_LENGTH * spheres / SLICE_SPHERES
    mesh = folder / "drum.msh"
    subprocess.run(["gmsh", "-3", str(ROOT / "meshes" / "drum.geo"), "-o", str(mesh),
                    "-setnumber", "length", str(1000 * length),
                    "-setnumber", "along", str(max(1, round(length / 0.1)))],
                   check=True, stdout=subprocess.DEVNULL)
    command = [str(build / "bin" / "drybem"), "run", str(ROOT / "cases" / "drum_dry.ini"),
               "-o", str(folder / "out"), "--overwrite", "--quiet", "--threads", "1"]
    for change in (f"mesh.file={mesh}", f"run.end_time={end} s", "output.average_start=",
                   "output.snapshot_times=", *(changes or (f"injector.bed.count={spheres}",))):
        command += ["--set", change]
    with tempfile.TemporaryFile("w+") as log:
        _, status, usage = os.wait4(subprocess.Popen(command, stdout=log, stderr=log).pid, 0)
        if status != 0:
            log.seek(0)
            sys.exit(f"the drum of {spheres} spheres failed:\n{log.read()}")
    summary = json.loads((folder / "out" / "summary.json").read_text())
    seconds = summary["timing_s"]
    whole = 1e6 * (usage.ru_utime + usage.ru_stime) / summary["contact"]["sphere_steps"]
    cost = Cost(whole, whole * (1 - (seconds["setup"] + seconds["output"]) / seconds["total"]))
    print(f"{spheres:>9} spheres, {end:4} s{cost.whole:10.3f}{cost.stepping:10.3f}"
          f"{usage.ru_maxrss * 1024e-9:8.2f}", flush=True)
    return cost


def run_peer(spheres: int, end: float) -> float:
    options = ["--particles", str(spheres), "--time", str(end), "--skip", "0"]
    line = subprocess.run([sys.executable, str(PEER), *options],
                          check=True, stdout=subprocess.PIPE, text=True).stdout
    cost = float(json.loads(line)["cpu_us"])
    print(f"{'LIGGGHTS':>25}{cost:10.3f}", flush=True)
    return cost


def run_copies(build: Path, folder: Path, bed: list[dict[str, str]], copies: int) -> Cost:
    """Starts from copies of a tumbling slice, as a short run from rest is only a free fall."""
    listed = folder / "spheres.csv"
    with listed.open("w") as stream:
        stream.write("x_m,y_m,z_m,velocity_x_m_s,velocity_y_m_s,velocity_z_m_s,"
                     "diameter_m\n")
        for copy in range(copies):
            stream.writelines(
                f"{row['x_m']},{row['y_m']},{float(row['z_m']) + copy * SLICE_LENGTH},"
                f"{row['velocity_x_m_s']},{row['velocity_y_m_s']},{row['velocity_z_m_s']},0.005\n"
                for row in bed)
    return run_drum(build, folder, copies * SLICE_SPHERES, 0.01, "injector.bed.type=file",
                    f"injector.bed.file={listed}")


def ratios(build: Path) -> list[tuple[str, float, str]]:
    """Each with its name and its goal."""
    if not shutil.which("gmsh"):
        print("No drum: that needs Debian's gmsh package")
        return []
    has_peer = PEER.exists() and shutil.which("liggghts") is not None
    if not has_peer:
        print(f"No peer: that needs Debian's liggghts package and {PEER}")
    print(f"\n{'us for a sphere step':>25}{'whole run':>10}{'stepping':>10}{'GB':>8}")
    found = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for spheres, end in ((20000, 0.4), (SLICE_SPHERES, 2.0)):
            own = run_drum(build, folder, spheres, end).whole
            if has_peer:
                found.append((f"{spheres} spheres over LIGGGHTS, CPU time",
                              own / run_peer(spheres, end), "at most 0.7"))
        with (folder / "out" / "particles.csv").open() as stream:
            bed = list(csv.DictReader(stream))
        few, million = (run_copies(build, folder, bed, copies).stepping for copies in (17, 834))
    return found + [("a million spheres over 20,400, a step of each", million / few, "at most 1.5")]
