"""The whole solve in one call: fan out the seeds, select the best run, prove."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, as_completed

from acsp_engine import steps
from acsp_engine.problem import Instance
from acsp_engine.settings import Settings
from acsp_engine.solution import Run, Solution


def solve(
    instance: Instance,
    settings: Settings | None = None,
    *,
    on_run: Callable[[Run], object] | None = None,
) -> Solution:
    """Find the cheapest plan for one day, and prove it if there is time.

    `on_run` is called with each search run as it ends. Raises `Unsupported` if the algorithm does
    not know one of the instance's rules, and `NoPlan` if all its runs end infeasible.
    """
    settings = settings or Settings()
    steps.check_supported(instance, settings)
    steps.warm_up()
    stop = threading.Event()
    # Compiled code cannot see Ctrl-C, so it all runs on other threads while this one waits.
    with ThreadPoolExecutor(settings.threads) as pool:
        try:
            started = time.perf_counter()
            searches = [
                pool.submit(steps.search, instance, settings, seed, stop=stop)
                for seed in settings.seeds
            ]
            for finished in as_completed(searches):
                if on_run:
                    on_run(finished.result())
            runs = [each.result() for each in searches]
            seconds = time.perf_counter() - started if runs else 0.0
            return pool.submit(
                steps.conclude, instance, settings, runs, search_seconds=seconds, stop=stop
            ).result()
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
