"""The command line. Each command imports what it needs, so that the others start quickly."""

import argparse
import atexit
import gc
import io
import os
import re
import signal
import sys
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from .. import __version__
from .errors import InputError, RunError
from .inputs.bundled import bundled_scenarios

DONE, SOME_FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Names may not fit the terminal.
    # Imports and figures make many objects and little garbage: look for it seldom, and not at exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    arguments = _parser().parse_args(argv)
    try:
        status: int = arguments.command(arguments)
        sys.stdout.flush()
    except InputError as error:
        _tell("error", error.problems)
        return BAD_INPUT
    except RunError as error:
        _tell("error", [str(error)])
        return SOME_FAILED
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        _tell("interrupted", ["finished points are kept; the same command carries on from them"])
        return INTERRUPTED
    except BrokenPipeError:  # As when the output is piped to `head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return SOME_FAILED
    return status


def _run(arguments: argparse.Namespace) -> int:
    from .api import run, write_report
    from .inputs.scenario import load_scenario
    from .report.answers import warnings
    from .terminal.closing import closing_text

    scenario = load_scenario(arguments.scenario)
    scenario = replace(scenario, refine=scenario.refine and not arguments.no_refine)
    _tell("warning", scenario.warnings)
    out = arguments.out or Path("results", re.sub(r"[^\w-]+", "-", scenario.name)[:80])
    results = run(
        scenario,
        out,
        workers=arguments.workers,
        address=arguments.address,
        method=arguments.method,
        report=False,
    )
    _tell("warning", warnings(results))
    print(closing_text(results))
    write_report(out)
    print(f"\nTables: {out}\nReport: {out / 'report.html'}")
    return SOME_FAILED if results.failed else DONE


def _check(arguments: argparse.Namespace) -> int:
    from .inputs.scenario import load_scenario
    from .terminal.describe import describe

    scenario = load_scenario(arguments.scenario)
    _tell("warning", scenario.warnings)
    print(describe(scenario))
    return DONE


def _report(arguments: argparse.Namespace) -> int:
    from .api import write_report

    print(write_report(arguments.folder))
    return DONE


def _init(arguments: argparse.Namespace) -> int:
    from .importers.new_study import write_starter

    _say_what_next(write_starter(arguments.folder))
    return DONE


def _import_cambium(arguments: argparse.Namespace) -> int:
    from .importers.cambium.importer import import_cambium

    imported = import_cambium(
        *(arguments.hourly, arguments.annual, arguments.region, arguments.year),
        *(arguments.costs, arguments.out),
    )
    _tell("warning", imported.warnings)
    print(imported.account)
    _say_what_next(imported.scenario)
    return DONE


def _say_what_next(scenario: Path) -> None:
    import shlex

    path = shlex.quote(str(scenario))
    print(
        f"Wrote {scenario} and its case. Next:\n  ldes-sweep check {path}\n  ldes-sweep run {path}"
    )


def _tell(label: str, lines: Iterable[str]) -> None:
    for line in lines:
        print(f"{label}: {line}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ldes-sweep",
        description="Find how cheap long-duration energy storage must be to replace gas plants.",
        epilog="Exit status: 0 done, 1 some points failed, 2 bad input, 130 interrupted.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    scenario_help = f"a YAML file, or one of: {', '.join(bundled_scenarios())}"

    run = commands.add_parser("run", help="solve a scenario, or what is still missing of it")
    run.set_defaults(command=_run)
    run.add_argument("scenario", metavar="SCENARIO", help=scenario_help)
    run.add_argument("--out", type=Path, metavar="DIR", help="default: results/<scenario name>")
    run.add_argument("--address", help="HOST:PORT or auto: join a Ray cluster (default: start one)")
    run.add_argument("--workers", type=int, metavar="N", help="default: all that fit")
    run.add_argument(
        "--method",
        choices=("fast", "reference"),
        default="fast",
        help="reference solves the unreduced model whole, and is far slower",
    )
    run.add_argument(
        "--no-refine", action="store_true", help="read break-even and peak off the grid alone"
    )

    check = commands.add_parser("check", help="validate a scenario and show what it would solve")
    check.set_defaults(command=_check)
    check.add_argument("scenario", metavar="SCENARIO", help=scenario_help)

    report = commands.add_parser("report", help="rebuild the report of a result folder")
    report.set_defaults(command=_report)
    report.add_argument("folder", type=Path, metavar="DIR")

    init = commands.add_parser("init", help="write a small scenario and case to start from")
    init.set_defaults(command=_init)
    init.add_argument("folder", type=Path, metavar="DIR")

    sources = commands.add_parser("import", help="make a case from public data")
    cambium = sources.add_subparsers(required=True, metavar="SOURCE").add_parser(
        "cambium", help="NREL Cambium hourly and annual files"
    )
    cambium.set_defaults(command=_import_cambium)
    cambium.add_argument("hourly", type=Path, metavar="HOURLY.csv")
    cambium.add_argument("--annual", type=Path, required=True, metavar="ANNUAL.csv")
    cambium.add_argument("--region", required=True, metavar="NAME", help="as in the annual file")
    cambium.add_argument("--year", type=int, required=True)
    cambium.add_argument("--out", type=Path, required=True, metavar="DIR")
    cambium.add_argument("--costs", type=Path, metavar="COSTS.csv", help="replaces the defaults")
    return parser
