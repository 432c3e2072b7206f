"""One run from start to end: claim the folder, solve what is missing, gather, report."""

import time
from contextlib import closing, suppress
from importlib import import_module
from pathlib import Path
from threading import Thread

from .errors import RunError
from .execution.interrupts import uninterrupted
from .execution.session import ray_session
from .inputs.scenario import Scenario
from .planning.ledger import Ledger
from .planning.plan import Plan
from .results.folder import claim_folder
from .results.gather import gather
from .results.parts import Parts
from .terminal.progress import Progress


def run_study(
    scenario: Scenario, out: Path, address: str | None, workers: int | None, progress: Progress
) -> None:
    plan = Plan(scenario)
    with claim_folder(out, plan) as record:
        parts = Parts(out)
        ledger = parts.restore(plan)
        missing = sum(len(ledger.missing_powers_gw(curve)) for curve in plan.curves)
        progress.say(
            f"{scenario.name}: {plan.points} points, {plan.points - missing} already solved; "
            f"{len(ledger.missing_baselines())} of {len(plan.baselines)} baselines to solve."
        )
        started = time.monotonic()

        def finish(ending: str) -> None:
            with uninterrupted():
                gather(out, plan, ledger, parts)
                record.finish(ending, time.monotonic() - started, parts.saved)

        try:
            if ledger.missing_baselines() or ledger.unsolved():
                with closing(progress):
                    _solve(plan, ledger, parts, progress, address, workers)
        except BaseException:
            with suppress(RunError):  # The first cause is the one to report.
                finish("stopped")
            raise
        finish("finished")


def _solve(
    plan: Plan,
    ledger: Ledger,
    parts: Parts,
    progress: Progress,
    address: str | None,
    workers: int | None,
) -> None:
    with ray_session(address, workers, plan.memory_bytes()) as most_workers:
        from .execution.driver import Driver  # Imports Ray, which the session must do first.

        # The report's libraries load while the workers' do, and not after the last solve.
        Thread(target=import_module, args=[f"{__package__}.report.page"]).start()
        Driver(plan, ledger, parts, progress, most_workers).run()
