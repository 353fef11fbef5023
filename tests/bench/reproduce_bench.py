"""The whole of `oxo reproduce`: its time on two cores, and its verdicts."""

import tempfile
import time

from support.measure import report
from support.programs import OXO, run
from support.verdicts import FULL_VERDICTS, unexpected, verdicts_of

with tempfile.TemporaryDirectory() as folder:
    start = time.perf_counter()
    verdicts = verdicts_of(run(OXO, "reproduce", "--jobs", 2, "--out", folder, timeout=3600).stdout)
    seconds = time.perf_counter() - start
report("`oxo reproduce`", f"{seconds:.0f} s", "600 s", seconds <= 600)
changed = unexpected(verdicts, FULL_VERDICTS)
report("verdicts of `oxo reproduce` that changed", "; ".join(changed) or "none", "none",
       not changed)
