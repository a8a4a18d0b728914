"""Time to decode random orders, per surgery and on one thread, for each kernel."""

from __future__ import annotations

import argparse
from pathlib import Path
from time import perf_counter

import numpy as np

import orsched
from hospitals import TRACKS


def nanoseconds_per_surgery(decoder: orsched.Decoder, seconds: float = 1.0) -> float:
    """Sorting the keys is included; drawing them is not."""
    size = len(decoder.problem.surgeries)
    keys = np.random.default_rng(1).random((max(200_000 // size, 10), size))
    began, decoded = perf_counter(), 0
    while perf_counter() - began < seconds:
        decoder.evaluate(keys, threads=1)
        decoded += keys.size
    return (perf_counter() - began) / decoded * 1e9


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the paper's instances")
    parser.add_argument("--instances", nargs="+", default=["p070", "p109", "p233"])
    args = parser.parse_args()
    kernels = orsched.Decoder.kernels()
    print("| Instance | Track |", " | ".join(kernels), "|")
    for name in args.instances:
        for track, ignored in TRACKS.items():
            problem = orsched.read(args.folder / name).ignoring(*ignored)
            times = [nanoseconds_per_surgery(orsched.Decoder(problem, kernel=k)) for k in kernels]
            cells = (f"{time:.0f} ns ({time / times[-1]:.2f})" for time in times)
            print(f"| {name} | {track} |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main()
