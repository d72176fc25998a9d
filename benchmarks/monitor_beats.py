"""Scores the monitor's beats and three open detectors' on the same WFDB records, in one run.

    pip install wfdb sleepecg neurokit2
    python benchmarks/monitor_beats.py target/release/latido ../shared/data/mitdb

Beats match one to one within 150 ms on the first channel. Ventricular flutter is left out.
"""

import json
import subprocess
import sys
from collections import Counter
from pathlib import Path

import neurokit2
import sleepecg.heartbeats
import wfdb
import wfdb.processing

MATCH_S = 0.15
BEAT_SYMBOLS = set("NLRBAaJSVrFejnE/fQ?")


def detect(latido: str, header: Path) -> dict[str, list[float]]:
    record = wfdb.rdrecord(str(header.with_suffix("")), channels=[0])
    mv, rate_hz = record.p_signal[:, 0], record.fs
    cleaned = neurokit2.ecg_clean(mv, sampling_rate=rate_hz)
    peers = {
        "XQRS": wfdb.processing.xqrs_detect(mv, fs=rate_hz, verbose=False),
        "sleepecg": sleepecg.heartbeats.detect_heartbeats(mv, rate_hz),
        "NeuroKit2": neurokit2.ecg_peaks(cleaned, sampling_rate=rate_hz)[1]["ECG_R_Peaks"],
    }
    ours = json.loads(subprocess.check_output([latido, "monitor", header, "--json"]))
    return {"Latido": [beat["t_s"] for beat in ours["beats"]]} | {
        name: [sample / rate_hz for sample in samples] for name, samples in peers.items()
    }


def score(header: Path, found_s: list[float]) -> Counter[str]:
    labels = wfdb.rdann(str(header.with_suffix("")), "atr")

    def times_of(symbols: set[str]) -> list[float]:
        return [
            n / labels.fs
            for n, symbol in zip(labels.sample, labels.symbol, strict=True)
            if symbol in symbols
        ]

    flutter = list(zip(times_of({"["}), [*times_of({"]"}), float("inf")], strict=False))

    def outside_flutter(times_s: list[float]) -> list[float]:
        return [t for t in times_s if not any(start <= t < end for start, end in flutter)]

    labelled, found = outside_flutter(times_of(BEAT_SYMBOLS)), outside_flutter(found_s)
    matched = cursor = 0
    for t in labelled:
        while cursor < len(found) and found[cursor] < t - MATCH_S:
            cursor += 1
        if cursor < len(found) and found[cursor] <= t + MATCH_S:
            matched, cursor = matched + 1, cursor + 1
    return Counter(labelled=len(labelled), found=len(found), matched=matched)


def main(latido: str, folder: str) -> None:
    totals: dict[str, Counter[str]] = {}
    for labels in sorted(Path(folder).glob("*.atr")):
        header = labels.with_suffix(".hea")
        for name, found_s in detect(latido, header).items():
            totals.setdefault(name, Counter()).update(score(header, found_s))
    if not totals:
        sys.exit(f"{folder} holds no records with .atr labels.")
    print(f"{'Detector':10} {'Beats':>6} {'Missed':>6} {'False':>6} {'Se %':>6} {'+P %':>6}")
    for name, total in totals.items():
        labelled, found, matched = total["labelled"], total["found"], total["matched"]
        print(
            f"{name:10} {labelled:6} {labelled - matched:6} {found - matched:6}"
            f" {100 * matched / labelled:6.2f} {100 * matched / found:6.2f}"
        )


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
