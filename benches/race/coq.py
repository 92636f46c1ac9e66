#!/usr/bin/env python3
"""Times Coq's `lazy` and `vm_compute` on the numeral and the tree, beside lamrho.

Needs Debian's `coq`. Coq's time is that of the reduction alone, as its `time` tactical reports
it. lamrho's is that of the whole process.
"""

import re
import resource
import subprocess
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
PROJECT = HERE.parent.parent
TERMS = {"nat-10m": "c10M", "tree-22": "full c22"}


def lift_stack_limit() -> None:
    """Coq reads a normal form back on the native stack."""
    _, most = resource.getrlimit(resource.RLIMIT_STACK)
    resource.setrlimit(resource.RLIMIT_STACK, (most, most))


def coq(term: str, strategy: str) -> float:
    goal = f"Goal True. time (let normal := eval {strategy} in ({term}) in idtac). Abort.\n"
    with tempfile.TemporaryDirectory() as folder:
        source = Path(folder) / "Race.v"
        source.write_text((HERE / "Workloads.v").read_text() + goal)
        command = ["coqc", "-impredicative-set", str(source)]
        output = subprocess.check_output(command, text=True, preexec_fn=lift_stack_limit)
    (seconds,) = re.findall(r"ran for ([\d.]+) secs", output)
    return float(seconds)


def lamrho(name: str) -> float:
    binary = PROJECT / "target" / "release" / "lamrho"
    start = time.perf_counter()
    subprocess.check_output(
        [binary, "nf", HERE.parent / "workloads" / f"{name}.lam", "--to", "size"]
    )
    return time.perf_counter() - start


def main() -> None:
    subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=PROJECT, check=True)
    for name, term in TERMS.items():
        ours = lamrho(name)
        print(f"{name:10}lamrho {ours:.3f}s", end="", flush=True)
        for strategy in ("lazy", "vm_compute"):
            theirs = coq(term, strategy)
            print(f"   {strategy} {theirs:.2f}s {theirs / ours:.0f}x", end="", flush=True)
        print()


if __name__ == "__main__":
    main()
