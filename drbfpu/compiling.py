"""The one door to Numba's compiler."""

from typing import Any

import numba

njit: Any = numba.njit
