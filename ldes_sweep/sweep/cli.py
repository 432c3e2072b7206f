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
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from .. import __version__
from ..model.settings import METHODS
from .errors import InputError, RunError
from .execution.interrupts import interruptible
from .inputs.scenario.bundled import bundled_scenarios

if TYPE_CHECKING:
    from .findings import Finding
    from .importers.new_study import Imported

DONE, SOME_FAILED, BAD_INPUT = 0, 1, 2
_BY_SIGNAL = 128


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Names may not fit the terminal.
    # Imports and figures make many objects and little garbage: look for it seldom, and not at exit.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    arguments = _parser().parse_args(argv)
    try:
        with interruptible():
            status: int = arguments.command(arguments)
        sys.stdout.flush()
    except InputError as error:
        _tell("error", error.problems)
        return BAD_INPUT
    except RunError as error:
        _tell("error", [str(error)])
        return SOME_FAILED
    except KeyboardInterrupt as interruption:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        kept = "finished points are kept; the same command carries on from them"
        _tell("interrupted", [kept if arguments.command is _run else "the command did not finish"])
        return _BY_SIGNAL + getattr(interruption, "signal_number", signal.SIGINT)
    except BrokenPipeError:  # As when the output is piped to `head`.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return SOME_FAILED
    return status


def _run(arguments: argparse.Namespace) -> int:
    from .answers.cautions import cautions
    from .answers.study import Study
    from .api import run
    from .inputs.scenario.scenario import load_scenario
    from .report.stamp import is_up_to_date
    from .terminal.closing import closing_text

    scenario = load_scenario(arguments.scenario)
    scenario = replace(scenario, refine=scenario.refine and not arguments.no_refine)
    _tell_findings(scenario.findings)
    out = arguments.out or Path("results", re.sub(r"[^\w-]+", "-", scenario.name)[:80])
    options = {
        name: getattr(arguments, name) for name in ("workers", "address", "method", "replace")
    }
    results = run(scenario, out, report=False, **options)
    study = Study(results)
    _tell_findings(cautions(study))
    print(closing_text(study))

    if not is_up_to_date(results):
        from .report.page import write_page

        _tell("warning", write_page(results)[1])
    print(f"\nTables: {out}\nReport: {out / 'report.html'}")
    return SOME_FAILED if results.failed else DONE


def _check(arguments: argparse.Namespace) -> int:
    from .inputs.scenario.scenario import load_scenario
    from .terminal.describe import describe

    scenario = load_scenario(arguments.scenario)
    _tell_findings(scenario.findings)
    print(describe(replace(scenario, settings=replace(scenario.settings, method=arguments.method))))
    return DONE


def _report(arguments: argparse.Namespace) -> int:
    from .opened import open_results
    from .report.page import write_page

    detail = arguments.variant, arguments.duration_h, arguments.efficiency, arguments.power_gw
    page, faults = write_page(open_results(arguments.folder), *detail)
    _tell("warning", faults)
    print(page)
    return DONE


def _export(arguments: argparse.Namespace) -> int:
    from .api import export

    is_csv = arguments.format == "csv" or (
        not arguments.format and arguments.out and arguments.out.suffix.lower() != ".xlsx"
    )
    to = arguments.out or arguments.folder / ("csv" if is_csv else "results.xlsx")
    if bool(is_csv) == (to.suffix.lower() == ".xlsx"):
        raise InputError(
            f"--out {to}: a workbook's name ends in .xlsx, and a CSV folder's does not"
        )
    print(export(arguments.folder, to, overwrite=arguments.overwrite))
    guard = " Text that starts like a formula has an apostrophe in front." if is_csv else ""
    _tell("note", [f"The hourly tables are not exported.{guard}"])
    return DONE


def _init(arguments: argparse.Namespace) -> int:
    from .importers.new_study import write_starter

    if bool(arguments.folder) == arguments.list:
        raise InputError("init: needs either a folder to write into, or --list")
    if arguments.source and arguments.example is None:
        raise InputError("--from: is only for an --example")
    if arguments.example is None and not arguments.list:
        _say_what_next(write_starter(arguments.folder))
        return DONE
    from .examples.catalogue import questions, write_example

    if arguments.list:
        print("\n".join(f"{name:<12}{question}" for name, question in questions().items()))
        return DONE
    scenario = write_example(
        arguments.example, arguments.folder, arguments.source, partial(print, flush=True)
    )
    print(f"{scenario.with_name('README.md')} has its credit, licence and assumptions.")
    _say_what_next(scenario)
    return DONE


def _schema(arguments: argparse.Namespace) -> int:
    from .schema.json_schema import schema_text

    print(schema_text(arguments.file), end="")
    return DONE


def _import_cambium(arguments: argparse.Namespace) -> int:
    from .importers.cambium.importer import import_cambium

    files = arguments.hourly, arguments.annual, arguments.region, arguments.year, arguments.costs
    return _imported(import_cambium(*files, arguments.out, not arguments.no_trade))


def _import_pypsa(arguments: argparse.Namespace) -> int:
    from .importers.pypsa.importer import import_pypsa

    options = {
        name: getattr(arguments, name)
        for name in ("imbalance_cost", "currency", "approximate", "fixed_costs_per", "period")
    }
    return _imported(import_pypsa(arguments.network, arguments.out, **options))


def _imported(imported: "Imported") -> int:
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


def _tell_findings(findings: "Iterable[Finding]") -> None:
    for finding in findings:
        _tell(finding.label, [str(finding)])


def _tell(label: str, lines: Iterable[str]) -> None:
    for line in lines:
        with suppress(OSError):  # After SIGHUP, the terminal may be gone.
            print(f"{label}: {line}", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="ldes-sweep",
        description="Find how cheap long-duration energy storage, or another technology, must be.",
        epilog="Exit status: 0 done, 1 some points failed, 2 bad input, 128 + N by signal N.",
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
        "--no-refine", action="store_true", help="find break-even and peak from grid points alone"
    )
    run.add_argument(
        "--replace",
        action="store_true",
        help="move results of changed inputs aside, and solve anew",
    )

    check = commands.add_parser("check", help="validate a scenario and show what it would solve")
    check.set_defaults(command=_check)
    check.add_argument("scenario", metavar="SCENARIO", help=scenario_help)

    for command in (run, check):
        command.add_argument(
            "--method",
            choices=METHODS,
            default="fast",
            help="fast chooses benders or interior; reference solves the unreduced model, slowly",
        )

    report = commands.add_parser("report", help="rebuild the report of a result folder")
    report.set_defaults(command=_report)
    report.add_argument("folder", type=Path, metavar="DIR")
    report.add_argument("--variant", metavar="NAME", help="the one to detail (default: the best)")
    for axis in ("--power-gw", "--duration-h", "--efficiency"):
        report.add_argument(axis, type=float, metavar="X", help="of the point to detail")

    init = commands.add_parser(
        "init", help="write a study to start from: made up, or on public data"
    )
    init.set_defaults(command=_init)
    init.add_argument("folder", type=Path, nargs="?", metavar="DIR")
    init.add_argument("--example", metavar="NAME", help="fetch public data, and make a study of it")
    init.add_argument(
        "--from", dest="source", type=Path, metavar="FOLDER", help="find that data here instead"
    )
    init.add_argument("--list", action="store_true", help="name the examples")

    schema = commands.add_parser("schema", help="print the JSON Schema of a scenario or case.yaml")
    schema.set_defaults(command=_schema)
    schema.add_argument(
        "file",
        nargs="?",
        choices=("scenario", "case"),
        default="scenario",
        help="default: scenario",
    )

    export = commands.add_parser("export", help="write a result folder's tables for spreadsheets")
    export.set_defaults(command=_export)
    export.add_argument("folder", type=Path, metavar="DIR")
    export.add_argument("--format", choices=("xlsx", "csv"), help="default: by --out, or else xlsx")
    export.add_argument(
        "--out", type=Path, metavar="PATH", help="default: DIR/results.xlsx or DIR/csv"
    )
    export.add_argument("--overwrite", action="store_true", help="replace an earlier export")
    _add_importers(commands.add_parser("import", help="make a case from a network or public data"))
    return parser


def _add_importers(parser: argparse.ArgumentParser) -> None:
    sources = parser.add_subparsers(required=True, metavar="SOURCE")
    pypsa = sources.add_parser("pypsa", help="a PyPSA network")
    pypsa.set_defaults(command=_import_pypsa)
    pypsa.add_argument("network", type=Path, metavar="NETWORK", help="a .nc file or a CSV folder")
    pypsa.add_argument("--out", type=Path, required=True, metavar="DIR")
    pypsa.add_argument(
        "--imbalance-cost",
        type=float,
        metavar="COST",
        help="per MWh; default: 1e6, or more if need be",
    )
    pypsa.add_argument(
        "--fixed-costs-per",
        choices=("snapshots", "year"),
        help="what capital_cost and fom_cost are for; default: the snapshots, unless in doubt",
    )
    pypsa.add_argument("--period", type=int, metavar="YEAR", help="which investment period")
    pypsa.add_argument("--currency", help="a label for the network's money, such as EUR")
    pypsa.add_argument(
        "--approximate", action="store_true", help="import what a case can hold only approximately"
    )

    cambium = sources.add_parser("cambium", help="NREL Cambium hourly and annual files")
    cambium.set_defaults(command=_import_cambium)
    cambium.add_argument("hourly", type=Path, metavar="HOURLY.csv")
    cambium.add_argument("--annual", type=Path, required=True, metavar="ANNUAL.csv")
    cambium.add_argument("--region", required=True, metavar="NAME", help="as in the annual file")
    cambium.add_argument("--year", type=int, required=True)
    cambium.add_argument("--out", type=Path, required=True, metavar="DIR")
    cambium.add_argument("--costs", type=Path, metavar="COSTS.csv", help="replaces the defaults")
    cambium.add_argument("--no-trade", action="store_true", help="leave out imports and exports")
