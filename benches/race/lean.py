#!/usr/bin/env python3
"""Times checkers of Lean exports in turns, as whole processes, and prints a table of medians.

    benches/race/lean.py Init.ndjson Std.ndjson \\
        --checker 'lamrho=target/release/lamrho-lean -' --checker 'peer=path/to/peer settings.json'

Each command gets an export on its standard input, and must exit with 0.
"""

import argparse
import os
import resource
import shlex
import statistics
import subprocess
import time
from pathlib import Path


def measure(command: str, export: Path) -> tuple[float, float]:
    """The seconds and the megabytes of one run."""
    with export.open("rb") as source:
        start = time.monotonic()
        process = subprocess.Popen(
            shlex.split(command), stdin=source, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise SystemExit(f"`{command}` did not accept {export}")
    return time.monotonic() - start, usage.ru_maxrss * 1024 / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("exports", nargs="+", type=Path)
    parser.add_argument("--checker", action="append", required=True, metavar="NAME=COMMAND")
    parser.add_argument("--runs", type=int, default=3)
    arguments = parser.parse_args()
    checkers = dict(checker.split("=", 1) for checker in arguments.checker)
    # Some checkers recurse deeply.
    most = resource.getrlimit(resource.RLIMIT_STACK)[1]
    resource.setrlimit(resource.RLIMIT_STACK, (most, most))

    print("| |" + "".join(f" {name} | |" for name in checkers))
    print("| --- |" + " ---: | ---: |" * len(checkers))
    for export in arguments.exports:
        rounds = [
            [measure(command, export) for command in checkers.values()]
            for _ in range(arguments.runs)
        ]
        row = f"| {export.name.split('.')[0]} |"
        for runs in zip(*rounds, strict=True):
            seconds, megabytes = (statistics.median(column) for column in zip(*runs, strict=True))
            row += f" {seconds:.3g} s | {megabytes:,.0f} MB |"
        print(row, flush=True)


if __name__ == "__main__":
    main()
