"""Measure pieces of the benchmark and print their tables, or make the report from records."""

import argparse
import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from drbfpu.bench.peers.competitors import COMPETITORS
from drbfpu.bench.peers.records import Record, Run
from drbfpu.bench.peers.settings import RACES, PeersSettings
from drbfpu.errors import InputError, require_choice


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m drbfpu.bench.peers", description=__doc__)
    commands = parser.add_subparsers(required=True)
    run = commands.add_parser("run", help="measure jobs and print their tables")
    run.add_argument("jobs", nargs="+", help="such as disk-mixed, matrix-3d, scaling-2d, startup")
    run.add_argument("--config", type=Path, default=Path("config/peers.yaml"))
    run.add_argument("--settings", help="the peers section as JSON, in place of a config")
    run.add_argument("--only", nargs="+", metavar="COMPETITOR", help="on a problem, only these")
    run.add_argument("--all", action="store_true", help="print every run, with its phases")
    run.add_argument("--out", type=Path, help="a folder in which to keep JOB.json")
    run.set_defaults(command=_run)
    report = commands.add_parser("report", help="make the report from records")
    report.add_argument("records", nargs="+", type=Path)
    report.add_argument("--out", type=Path, required=True, help="the report's folder")
    report.set_defaults(command=_report)
    return parser


def _section(arguments: argparse.Namespace) -> dict[str, Any]:
    try:
        if arguments.settings:
            return json.loads(arguments.settings)
        return yaml.safe_load(arguments.config.read_text(encoding="utf-8"))["peers"]
    except (OSError, ValueError, yaml.YAMLError, KeyError, TypeError) as error:
        raise InputError(
            f"No peers section could be read ({error}). Name a file like config/peers.yaml."
        ) from error


def _print_table(rows: Sequence[Sequence[str]]) -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print("  ".join(map(str.ljust, row, widths)).rstrip())
    print(flush=True)


def _run_row(run: Run) -> list[str]:
    head = [run.competitor, run.label, run.solver, f"{run.nodes or run.size:,}"]
    if not run.ok:
        return [*head, "", run.status, run.reason]
    phases = [f"{name.split(': ')[-1]} {time:.3f}" for name, time in run.phase_seconds().items()]
    error = "" if run.error is None else f"{run.error:.1e}"
    return [*head, error, f"{run.seconds:.3f}", ", ".join(phases)]


def _run(arguments: argparse.Namespace) -> None:
    from drbfpu.bench.peers.claims import claims
    from drbfpu.bench.peers.jobs import run_job
    from drbfpu.bench.peers.tables import BEST_HEADER, best_rows

    settings = PeersSettings.model_validate(_section(arguments))
    for job in arguments.jobs:
        require_choice("job", job, settings.jobs())
    if arguments.only:
        for name in arguments.only:
            require_choice("competitor", name, settings.competitors)
        chosen = {name: settings.competitors[name] for name in arguments.only}
        settings = settings.model_copy(update={"competitors": chosen})
    for job in arguments.jobs:
        record = run_job(job, settings)
        if arguments.out:
            record.write(arguments.out / f"{job}.json")
        print(f"{job}: {record.wall_seconds:.0f} s{', on a busy machine' if record.busy else ''}\n")
        brief = job in RACES and not arguments.all
        rows = [_run_row(run) for run in record.runs if not (brief and run.ok)]
        if rows:
            rows.sort(key=lambda row: (row[0] not in COMPETITORS, *row[:2]))
            _print_table(
                [["competitor", "settings", "solver", "nodes", "error", "seconds", ""], *rows]
            )
        if job in RACES:
            _print_table([BEST_HEADER, *best_rows(record)])
        _print_table(
            [
                [each.target, each.case, each.quantity, each.shown, each.span, each.verdict]
                for each in claims([record])
            ]
        )


def _report(arguments: argparse.Namespace) -> None:
    from drbfpu.bench.peers.page import write_report

    write_report([Record.read(path) for path in arguments.records], arguments.out)


def main(argv: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(argv)
    try:
        arguments.command(arguments)
    except (InputError, ValidationError) as error:
        print(error, file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
