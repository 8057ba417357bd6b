"""Times a slab of drops with full coupling, beside OpenFOAM if its driver is there.

The slab is that of docs/full-coupling.md. A time counts only while the results are within the
allowances of that page.
"""
import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from peers import PEERS

ROOT = Path(__file__).resolve().parent.parent
PEER = PEERS / "openfoam_coupled.py"
MIDDLE = 0.03  # m, of the slab at its release


def run_slab(build: Path) -> tuple[float, float]:
    """The CPU seconds, and the largest error over its allowance."""
    with tempfile.TemporaryDirectory() as folder:
        process = subprocess.Popen(
            [str(build / "bin" / "drybem"), "run", str(ROOT / "cases" / "drop_slab.ini"),
             "-o", folder, "--quiet", "--threads", "1"], stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            sys.exit("the slab of drops failed")
        summary = json.loads((Path(folder) / "summary.json").read_text())
        with (Path(folder) / "particles.csv").open() as stream:
            ends = [float(row["z_m"]) for row in csv.DictReader(stream)]
    misses = ((summary["drying_time_s"]["mean"] / 0.783 - 1) / 0.015,
              ((sum(ends) / len(ends) - MIDDLE) / 0.234 - 1) / 0.03,
              (summary["gas"]["speed_m_s"]["max"] / 0.418 - 1) / 0.03,
              (summary["gas"]["temperature_K"]["min"] - 273.15 - 125.9) / 3)
    return usage.ru_utime + usage.ru_stime, max(abs(miss) for miss in misses)


def run_peer() -> float:
    """The peer's CPU seconds."""
    with tempfile.TemporaryDirectory() as folder:
        line = subprocess.run(
            [sys.executable, str(PEER), folder, "--cells", "8", "120", "--length", "0.45",
             "--count", "1500", "--slab", "0.03"],
            check=True, stdout=subprocess.PIPE, text=True).stdout
    return float(json.loads(line)["cpu_s"])


def ratios(build: Path) -> list[tuple[str, float, str]]:
    """Each with its name and its goal."""
    own, miss = run_slab(build)
    print(f"\n{'slab of drops, full coupling':<30}{own:8.1f} CPU s", flush=True)
    found = [("the slab's largest error over its allowance", miss, "at most 1")]
    if not (PEER.exists() and shutil.which("reactingParcelFoam")):
        print(f"No peer: that needs Debian's openfoam package and {PEER}")
        return found
    peer = run_peer()
    print(f"{'OpenFOAM':<30}{peer:8.1f} CPU s", flush=True)
    return found + [("the slab over the peer, CPU time", own / peer, "at most 0.5")]
