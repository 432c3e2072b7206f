"""Time a command and watch the memory and processor use of all its processes."""

import contextlib
import math
import subprocess
import sys
import time
from dataclasses import dataclass

import polars as pl
import psutil
import yaml


@dataclass
class Measurement:
    seconds: float
    cores_used: float
    peak_gb: float
    """All processes together."""
    driver_gb: float
    driver_cpu_seconds: float
    actor_gb: float
    baseline_gb: float
    output: str
    stopped: bool

    @property
    def worker_gb(self):
        return max(self.actor_gb, self.baseline_gb)


def measure(command, output_path, limit_s=math.inf):
    """A command that outlasts `limit_s` is killed."""
    cpu_seconds, peak_bytes, driver_bytes, actor_bytes = {}, 0, 0, 0
    baseline_bytes = 0
    with output_path.open("w+") as output:
        started = time.monotonic()
        driver = psutil.Popen(command, stdout=output, stderr=subprocess.STDOUT)
        while True:
            total_bytes = 0
            with contextlib.suppress(psutil.Error):
                for process in (driver, *driver.children(recursive=True)):
                    with contextlib.suppress(psutil.Error), process.oneshot():
                        resident = process.memory_info().rss
                        cpu_seconds[process.pid] = sum(process.cpu_times()[:2])
                        total_bytes += resident
                        title = " ".join(process.cmdline()[:1])
                        if process is driver:
                            driver_bytes = max(driver_bytes, resident)
                        elif "OpportunityActor" in title:
                            actor_bytes = max(actor_bytes, resident)
                        elif "solve_baseline" in title:
                            baseline_bytes = max(baseline_bytes, resident)
            peak_bytes = max(peak_bytes, total_bytes)
            if stopped := time.monotonic() - started > limit_s:
                driver.kill()
            with contextlib.suppress(psutil.TimeoutExpired):
                status = driver.wait(0.5)
                break
        seconds = time.monotonic() - started
        output.seek(0)
        text = output.read()
    if status != 0 and not stopped:
        raise RuntimeError(f"{command} ended with status {status}:\n{text[-3000:]}")
    return Measurement(
        seconds,
        sum(cpu_seconds.values()) / seconds,
        peak_bytes / 1e9,
        driver_bytes / 1e9,
        cpu_seconds[driver.pid],
        actor_bytes / 1e9,
        baseline_bytes / 1e9,
        text,
        stopped,
    )


def measure_command(arguments, scratch):
    return measure([sys.executable, "-m", "ldes_sweep", *arguments], scratch / "log")


def measure_study(content, scratch):
    """A whole `ldes-sweep run` of `scratch`/study.yaml into `scratch`/out. A second one resumes."""
    return measure_command(["run", saved(content, scratch), "--out", scratch / "out"], scratch)


def saved(content, scratch):
    (path := scratch / "study.yaml").write_text(yaml.safe_dump(content, sort_keys=False))
    return path


def figure(number):
    """To two digits, or to the nearest whole number from 10 up."""
    return f"{number:,.0f}" if number >= 9.95 else f"{number:#.2g}"


def solved_tables(out):
    """Of the points, of those off the grid, and of the baselines."""
    names = ("results", "refinements", "baselines")
    return [pl.read_parquet(out / f"{name}.parquet") for name in names]
