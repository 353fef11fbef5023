"""Runs `oxo verify` on ledgers, and on forged copies of them."""

import math
import shutil

from support import forgery
from support.programs import OXO, ROOT, run

RELEASED = ROOT / "tests" / "e2e" / "released" / "1"
OTHER_VERSION = {"oxo_version": "9.0.0+0"}
OTHER_PLATFORM = {"platform": "aarch64"}


def verify(ledger, *flags, status=0, **options):
    return run(OXO, "verify", "--ledger", ledger, *flags, status=status, **options).stdout


def forged(ledger, **edits):
    copy = shutil.copy(ledger, ledger.with_name("forged.db"))
    forgery.edit(copy, **edits)
    return copy


def unchecked(ledger, **options):
    """What is listed for a ledger that passes, and fails under --strict."""
    said = verify(ledger, **options)
    assert "not checked" in said and "FAILED" not in verify(ledger, "--strict", status=1, **options)
    return said


def move_unpaid(x, a, paid):
    """Moves weight between two assets that `chaser` left alone, so that every sum still holds."""
    *_, i, j = sorted((i for i in range(len(x)) if a[i] == 1), key=x.__getitem__)
    if x[j] < 1e-4:
        return move_and_pay(x, a, paid)
    x[i] += 1e-4
    x[j] -= 1e-4
    return x, a, paid


def move_and_pay(x, a, paid):
    x[a.index(0.5)] -= 1e-4
    x[a.index(1)] += 1e-4
    return x, a, -math.log(sum(u * v for u, v in zip(a, x)))
