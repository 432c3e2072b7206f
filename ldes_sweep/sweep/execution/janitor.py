"""A helper process that clears up after a private Ray, even if the driver is killed.

It reads process ids from standard input. When that closes, which the driver's death also does, it
ends those processes and removes the folder named on its command line.
"""

import shutil
import signal
import sys
import time
from contextlib import suppress

import psutil


def _is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.Error):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def _main(folder: str) -> None:
    for name in ("SIGTERM", "SIGHUP"):  # Schedulers send these to every process of a job.
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    processes = []
    for line in sys.stdin:
        with suppress(psutil.Error):
            processes.append(psutil.Process(int(line)))  # Safe from a later reuse of the id.
    for process in processes:
        with suppress(psutil.Error):
            process.kill()
    deadline = time.monotonic() + 5
    while any(map(_is_alive, processes)) and time.monotonic() < deadline:
        time.sleep(0.01)
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _main(sys.argv[1])
