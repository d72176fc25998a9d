"""Times `latido analyze` beside sleepecg in one run, and checks how it scales.

    pip install wfdb sleepecg
    python benchmarks/analyze_speed.py target/release/latido ../shared/data/mitdb

Latido goes from file to full JSON. sleepecg only finds the beats, in samples already in memory.
Each time is the best of five. Peak memory is read from /proc, so this runs on Linux.
"""

import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import sleepecg
import wfdb
from numpy.typing import NDArray

RATE_HZ = 360
STEPS_PER_MV = 200


def cpu_s() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def report(name: str, run: Callable[[], object], note: str = "") -> None:
    times_s = []
    for _ in range(5):
        start = (time.perf_counter(), cpu_s())
        run()
        times_s.append((time.perf_counter() - start[0], cpu_s() - start[1]))
    elapsed_s, busy_s = np.min(times_s, axis=0)
    print(f"{name:<44} {elapsed_s:6.3f} s, CPU {busy_s:6.3f} s {note}")


def peak_mb(command: list[str]) -> float:
    """The JSON overfills the pipe, so the command is done but still alive at its first byte."""
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        assert process.stdout
        process.stdout.read(1)
        status = Path(f"/proc/{process.pid}/status").read_text()
        process.stdout.read()
    return int(status.split("VmHWM:")[1].split()[0]) / 1024


def time_latido(latido: str, name: str, samples: NDArray[np.int16], rate_hz: int) -> None:
    channels = samples.shape[1]
    with tempfile.TemporaryDirectory() as folder:
        header = Path(folder, "long.hea")
        signal_line = f"long.dat 16 {STEPS_PER_MV}/mV\n"
        header.write_text(f"long {channels} {rate_hz} {len(samples)}\n" + signal_line * channels)
        samples.astype("<i2").tofile(header.with_suffix(".dat"))
        for threads, flags in [("one thread", ["--threads", "1"]), ("all threads", [])]:
            command = [latido, "analyze", str(header), "--json", *flags]
            run = partial(subprocess.run, command, stdout=subprocess.DEVNULL, check=True)
            note = f"{peak_mb(command):4.0f} MB for {samples.nbytes / 2**20:.0f} MB of samples"
            report(f"Latido, {name}, {threads}", run, note)


def main() -> None:
    latido, database = sys.argv[1:]
    records = [str(header.with_suffix("")) for header in sorted(Path(database).glob("*.hea"))]
    both = np.concatenate([wfdb.rdrecord(name, physical=False).d_signal for name in records])
    samples = both[: 11 * 3600 * RATE_HZ].astype(np.int16)

    mv = samples[:, 0] / STEPS_PER_MV
    report("sleepecg, 11 h", partial(sleepecg.detect_heartbeats, mv, RATE_HZ))
    time_latido(latido, "11 h", samples[:, :1], RATE_HZ)
    time_latido(latido, "110 h", np.tile(samples[:, :1], (10, 1)), RATE_HZ)

    at_200_hz = samples[np.arange(24 * 3600 * 200) * RATE_HZ // 200 % len(samples)]
    day = np.column_stack([at_200_hz, at_200_hz[:, 0] - at_200_hz[:, 1]])
    time_latido(latido, "24 h of three leads", day, 200)


if __name__ == "__main__":
    main()
