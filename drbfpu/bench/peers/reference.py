"""Write the parts' reference temperatures: `python -m drbfpu.bench.peers.reference`.

NGSolve solves on the exact polyhedron, not on the STL file. The change from the degree before is
kept beside the values.
"""

import json

import numpy as np

from drbfpu.bench.peers.competitors import COMPETITORS
from drbfpu.bench.peers.tasks import REFERENCE, TASKS, Cooling
from drbfpu.io.atomic import write_text

_DEGREES = (4, 5)


def main() -> None:
    adapter, found = COMPETITORS["ngsolve"].load(), {}
    for name, task in TASKS.items():
        if isinstance(task, Cooling):
            mesh = adapter.polyhedral_mesh(task.part)
            coarse, fine = (
                adapter.cooled(mesh, task.part, {"degree": degree, "tolerance": 1e-9}, "bddc")
                for degree in _DEGREES
            )
            values = fine.evaluate(task.probes)
            change = float(np.abs(values - coarse.evaluate(task.probes)).max())
            print(f"{name}: {fine.nodes:,} unknowns, changed by {change:.1e}", flush=True)
            found[name] = {"change": change, "values": values.round(6).tolist()}
    write_text(REFERENCE, json.dumps(found) + "\n")


if __name__ == "__main__":
    main()
