"""The `drbfpu` command. Each subcommand imports only what it needs."""

import argparse
import gc
import os
import sys
import warnings
from collections.abc import Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from time import perf_counter

from drbfpu import __version__
from drbfpu.errors import InputError, InputWarning, NumericalError
from drbfpu.io.outputs import check_outputs, write_outputs, write_table
from drbfpu.io.status import Status


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command and return its exit status. Without `argv` it is the whole process."""
    arguments = _parser().parse_args(argv)
    if argv is None:
        # Collecting garbage among the libraries' objects slows the start and the exit.
        gc.set_threshold(200_000)
    try:
        status: int = arguments.run(arguments)
        sys.stdout.flush()
        return status
    except InputError as error:
        return _fail(str(error), 2)
    except NumericalError as error:
        return _fail(str(error), 1)
    except MemoryError:
        return _fail("The memory ran out. Use fewer nodes or a lower degree.", 1)
    except KeyboardInterrupt:
        return _fail("Interrupted.", 130)
    except BrokenPipeError:  # as under `| head`; the flush at exit must not complain again
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    finally:
        if argv is None:
            gc.freeze()


def _fail(message: str, status: int) -> int:
    print(f"error: {message}", file=sys.stderr)
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="drbfpu", description="Meshfree PDE solvers.")
    parser.add_argument("--version", action="version", version=f"drbfpu {__version__}")
    commands = parser.add_subparsers(required=True, dest="command")

    solve = commands.add_parser(
        "solve",
        help="solve the PDE of a problem file",
        description="Solve the PDE of a problem file.",
        epilog="Exit status: 0 solved, 1 numerical failure, 2 bad input.",
    )
    solve.add_argument("problem", type=Path, metavar="PROBLEM.yaml", help="YAML or JSON")
    solve.add_argument(
        "--out",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="write a .csv, .h5, .vtu, .png or .html file; may be repeated",
    )
    solve.add_argument(
        "--at",
        type=Path,
        metavar="POINTS.csv",
        help="give the solution at these points, not at the nodes",
    )
    solve.add_argument(
        "--threads", type=_count, metavar="N", help="default: OMP_NUM_THREADS, else all cores"
    )
    solve.add_argument("--json", action="store_true", help="print the statistics as JSON")
    solve.set_defaults(run=_solve)

    compare = commands.add_parser(
        "compare",
        help="compare the report folders of two benchmark runs",
        description="Compare the report folders of two benchmark runs.",
        epilog="Exit status: 0 no regression, 1 regression, 2 bad input.",
    )
    compare.add_argument("run_a", type=Path, metavar="RUN_A", help="the baseline")
    compare.add_argument("run_b", type=Path, metavar="RUN_B", help="the run to judge")
    compare.set_defaults(run=_compare)
    return parser


def _count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 1024:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number from 1 to 1024")
    return int(text)


def _compare(arguments: argparse.Namespace) -> int:
    from drbfpu.bench.compare import main as compare

    return compare(arguments.run_a, arguments.run_b)


def _solve(arguments: argparse.Namespace) -> int:
    check_outputs(arguments.out)

    from drbfpu.drivers.solve import solve
    from drbfpu.io.node_table import read_points
    from drbfpu.io.problem_file import read_problem_file
    from drbfpu.io.summary import as_json, as_text
    from drbfpu.runtime import progress, thread_count, threads

    status = Status()
    has_csv = any(path.suffix.lower() == ".csv" for path in arguments.out)
    with (
        status.shown(),
        threads(arguments.threads or thread_count()),
        progress(status.update, status.announce),
        redirect_stdout(sys.stderr),  # what a library prints must not spoil the JSON
    ):
        warnings.simplefilter("always", InputWarning)
        status.update("reading")
        start = perf_counter()
        file = read_problem_file(arguments.problem)
        nodes_seconds = perf_counter() - start
        inputs = [*file.files, *([arguments.at] if arguments.at else [])]
        check_outputs(arguments.out, inputs)
        points = read_points(arguments.at, file.dim) if arguments.at else None
        if arguments.at and arguments.json and not has_csv:
            status.say("warning: The values at --at go nowhere. Add --out FILE.csv.")

        status.update("nodes")
        start = perf_counter()
        problem = file.problem()
        nodes_seconds += perf_counter() - start

        status.update("setup")
        solution = solve(problem, file.method, file.solver)

        status.update("evaluating")
        try:
            samples = None if points is None else (points, solution.columns(points))
        except InputError as error:
            raise InputError(f"{arguments.at}: {error}") from None
        solution = replace(
            solution,
            statistics=solution.statistics | {"nodes_seconds": nodes_seconds},
            about=solution.about | {"title": arguments.problem.name, "warnings": status.warnings},
        )
        if arguments.json:
            text = as_json(solution.statistics)
        else:
            text = "" if samples and not has_csv else as_text(solution)
        status.update("writing")
        write_outputs(solution, arguments.out, samples, inputs)

    if samples and not text:
        write_table(sys.stdout, *samples)
    else:
        encoding = sys.stdout.encoding or "utf-8"
        print(text.encode(encoding, "backslashreplace").decode(encoding))
    return 0
