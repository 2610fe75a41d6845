"""The process of a Python contender. src/protocol.ts describes what it reads and prints.

A contender is a function that takes the input's arrays and parameters, and returns a function to
time and a function that scores its result.
"""

import json
import re
import resource
import runpy
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np


def peak_bytes() -> int:
    status = Path("/proc/self/status")
    found = re.search(r"VmHWM:\s*(\d+)", status.read_text()) if status.exists() else None
    return 1024 * int(found[1]) if found else resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def main() -> None:
    order = json.loads(sys.argv[1])
    given: dict[str, Any] = dict(order["parameters"])
    for name, file in order["arrays"].items():
        given[name] = np.fromfile(file["path"], dtype=file["type"])
    run, score = runpy.run_path(order["module"])[order["entry"]](given)

    seconds = []
    for _ in range(order["warmups"] + order["repeats"]):
        result = None
        start = time.perf_counter()
        result = run()
        seconds.append(time.perf_counter() - start)
    peak = peak_bytes()
    scores = {name: float(value) for name, value in score(result).items()}
    print(json.dumps({"seconds": seconds[order["warmups"] :], "peakBytes": peak, "scores": scores}))


if __name__ == "__main__":
    main()
