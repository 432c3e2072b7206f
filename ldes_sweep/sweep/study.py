"""One run from start to end: claim the folder, solve what is missing, and gather the tables."""

import time
from contextlib import ExitStack, closing, suppress
from importlib import import_module
from pathlib import Path
from threading import Thread

from .errors import RunError
from .execution.interrupts import interruptible, uninterrupted
from .execution.session import ray_session
from .findings import listed
from .inputs.scenario.scenario import Scenario
from .planning.agenda import Agenda
from .planning.plan import Plan
from .results.files import DamagedError
from .results.folder import claim_folder
from .results.gather import gather
from .results.migrate import EarlierParts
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
    plan = Plan(with_stored_draws(out, scenario, progress.say))
    # Ray stops after the tables are written, since a scheduler's SIGKILL may be only seconds away.
    with (
        interruptible(),
        claim_folder(out, plan, replace, progress.say) as record,
        ExitStack() as ray,
    ):
        parts = Parts(out)
        ledger = parts.restore(plan)
        if (earlier := EarlierParts(out, plan, parts, ledger)).take_over():
            ledger = parts.restore(plan)
        for reason, count in earlier.solved_again.items():
            progress.say(f"note: {count:,} stored solve(s) are solved again, since {reason}.")
        for remark in earlier.remarks:
            progress.say(f"note: {remark}.")
        if damaged := sorted([*parts.damaged, *earlier.damaged]):
            progress.say(
                f"warning: {len(damaged)} part(s) are damaged or outside their gap, and "
                f"count as not solved: {listed(damaged)}"
            )
        solved = sum(ledger.is_solved(c, gw) for c in plan.questions for gw in plan.grid_gw(c))
        progress.say(
            f"{scenario.name}: {plan.points} points, {solved} already solved; "
            f"{len(ledger.missing_baselines())} of {len(plan.baselines)} baselines to solve."
        )
        started = time.monotonic()

        def finish(ending: str) -> None:
            with uninterrupted():
                parts.check_in_place()
                parts.packs.flush()
                # A stop can come between entering a solve in the ledger and saving its part.
                saved = ledger if ending == "finished" else parts.restore(plan)
                try:
                    gather(out, plan, saved, parts, progress.say)
                except (OSError, DamagedError) as error:
                    parts.check_in_place()
                    raise RunError(f"{error}; run the same command again") from error
                record.finish(ending, time.monotonic() - started, parts.saved)

        try:
            agenda = Agenda(plan, ledger)
            if (work := agenda.first_runs()) or agenda.baselines:
                session = ray_session(address, workers, plan.memory_bytes(), progress.say)
                most_workers, is_private = ray.enter_context(session)
                from .execution.driver import Driver  # Imports Ray, which the session does first.

                # The report's libraries load while the workers' do, not after the last solve.
                Thread(target=import_module, args=[f"{__package__}.report.page"]).start()
                driver = Driver(plan, ledger, agenda, parts, progress, most_workers)
                if not is_private:
                    ray.callback(driver.dismiss_all)
                with closing(progress):
                    driver.run(work)
        except BaseException:
            with suppress(RunError):  # The first cause is the one to report.
                finish("stopped")
            raise
        finish("finished")
