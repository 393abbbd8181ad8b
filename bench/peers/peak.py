"""Runs `COMMAND...` with its output in OUT_FILE, and prints its milliseconds and its peak resident bytes.

Run as `SCRIPT OUT_FILE COMMAND...`.
"""

import resource
import subprocess
import sys
import time

with open(sys.argv[1], "wb") as out:
    start = time.perf_counter()
    subprocess.run(sys.argv[2:], stdout=out, check=True)
    elapsed = time.perf_counter() - start
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
print(1000 * elapsed, peak if sys.platform == "darwin" else 1024 * peak)
