"""One run from start to end: claim the folder, solve what is missing, and gather the tables."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from threading import Thread

from .answers.wording import counted
from .errors import RunError
from .execution.interrupts import interruptible, uninterrupted
from .execution.session import ray_session
from .findings import listed
from .inputs.scenario.scenario import Scenario
from .planning.agenda import Agenda, Run
from .planning.chains import with_inherited_fleets
from .planning.ledger import Ledger
from .planning.plan import Plan
from .results.files import DamagedError
from .results.folder import claim_folder
from .results.gather import gather
from .results.migrate import EarlierParts, with_earlier_dispatch
from .results.parts import Parts
from .results.stored_draws import with_stored_draws
from .terminal.progress import Progress


def run_study(
    scenario: Scenario,
    out: Path,
    address: str | None,
    workers: int | None,
    replace: bool,
    progress: Progress,
) -> None:
    plan = Plan(with_stored_draws(out, with_earlier_dispatch(out, scenario), progress.say))
    # Ray stops after the tables are written, since a scheduler's SIGKILL may be only seconds away.
    with (
        interruptible(),
        claim_folder(out, plan, replace, progress.say) as record,
        ExitStack() as ray,
    ):
        parts = Parts(out)
        ledger = _restored(out, plan, parts, progress.say)
        started = time.monotonic()

        def finish(ending: str) -> None:
            with uninterrupted():
                parts.check_in_place()
                parts.flush()
                # A stop can come between entering a solve in the ledger and saving its part.
                saved = ledger if ending == "finished" else parts.restore(plan)
                try:
                    gather(out, plan, saved, parts, progress.say)
                except (OSError, DamagedError) as error:
                    parts.check_in_place()
                    raise RunError(f"{error}; run the same command again") from error
                record.finish(ending, time.monotonic() - started, parts.saved)

        @cache
        def ray_started() -> tuple[int | None, bool]:
            session = ray_session(address, workers, plan.memory_bytes(), progress.say)
            found = ray.enter_context(session)
            # The report's libraries load while the workers' do, not after the last solve.
            Thread(target=import_module, args=[f"{__package__}.report.page"]).start()
            return found

        def solve(agenda: Agenda, work: list[Run]) -> None:
            most_workers, is_private = ray_started()
            from .execution.driver import Driver  # Imports Ray, which the session does first.

            driver = Driver(plan, ledger, agenda, parts, progress, most_workers)
            if not is_private:
                ray.callback(driver.dismiss_all)
            with closing(progress):
                driver.run(work)

        try:
            while True:  # Once for each step of the longest chain of fleets.
                agenda = Agenda(plan, ledger)
                if has_work := bool((work := agenda.first_runs()) or agenda.baselines):
                    progress.say(_state(plan, ledger))
                    solve(agenda, work)
                if not (later := with_inherited_fleets(plan, ledger)):
                    break
                parts.packs.flush()
                plan = Plan(later)
                ledger = parts.restore(plan)
            if not has_work:
                progress.say(_state(plan, ledger))
        except BaseException:
            with suppress(RunError):  # The first cause is the one to report.
                finish("stopped")
            raise
        finish("finished")


def _restored(out: Path, plan: Plan, parts: Parts, say: Callable[[str], None]) -> Ledger:
    ledger = parts.restore(plan)
    if (earlier := EarlierParts(out, plan, parts, ledger)).take_over():
        ledger = parts.restore(plan)
    for reason, count in earlier.solved_again.items():
        say(f"note: {count:,} stored solve(s) are solved again, since {reason}.")
    for remark in earlier.remarks:
        say(f"note: {remark}.")
    if damaged := sorted([*parts.damaged, *earlier.damaged]):
        say(
            f"warning: {len(damaged)} file(s) are damaged or outside their gap, so what they hold "
            f"is not used: {listed(damaged)}"
        )
        parts.set_aside_damaged()
    return ledger


def _state(plan: Plan, ledger: Ledger) -> str:
    scenario = plan.scenario
    solved = sum(ledger.is_solved(c, gw) for c in plan.swept for gw in plan.grid_gw(c))
    said = [
        f"{plan.points} points, {solved} already solved" * bool(plan.points),
        f"{len(ledger.missing_baselines())} of {len(plan.baselines)} baselines to solve",
        counted(len(scenario.portfolios), "portfolio") * bool(scenario.portfolios),
    ]
    if waiting := [variant.name for variant in scenario.variants if variant.is_waiting]:
        said.append(f"waiting for an earlier step's fleet: {listed(waiting)}")
    return f"{scenario.name}: {'; '.join(filter(None, said))}."
