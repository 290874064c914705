"""The jobs of a verification run: `measure NAME SETTINGS OUT` or `report OUT RECORD...`"""

import json
import sys
from pathlib import Path

from drbfpu.bench.config import checked
from drbfpu.bench.verification.settings import VerificationSettings
from drbfpu.errors import InputError


def _measure(name: str, settings: str, out: str) -> None:
    from drbfpu.bench.verification.measure import measure  # the solver is slow to import

    measure(checked(VerificationSettings, json.loads(settings)), name, Path(out))


def _report(out: str, *records: str) -> None:
    from drbfpu.bench.verification.page import write_report  # and so is Matplotlib

    write_report([Path(record) for record in records], Path(out))


if __name__ == "__main__":
    try:
        (_measure if sys.argv[1] == "measure" else _report)(*sys.argv[2:])
    except InputError as error:
        sys.exit(f"Error: {error}")
