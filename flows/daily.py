"""The daily flow: ingest, build, fan out, select, prove, audit, publish."""

import datetime as dt
from pathlib import Path
from typing import Any

from prefect import State, flow
from prefect.runtime import deployment, flow_run

from flows import tasks
from flows.endings import Outcome, fails_clearly, planned
from flows.fan_out import solve_in_tasks
from flows.forms import (
    HubFolder,
    OutFolder,
    SearchOverrides,
    chosen,
    hub_code,
    locate,
)
from flows.notifications import notify
from flows.progress import warn
from flows.tasks import whole
from flows.wording import closed_departures
from warehouse.clock import plan_date_at
from warehouse.config import HubConfig, Schedule, read_config
from warehouse.problems import BadInput
from warehouse.publication import Kind


def _run_name() -> str:
    hub, date = flow_run.parameters["hub"], flow_run.parameters.get("date")
    try:
        date = date or _date_due(read_config(Path(hub)))
    except BadInput:
        date = f"at {flow_run.scheduled_start_time:%Y-%m-%d %H:%M} UTC"
    return f"{hub_code(hub)} {date}"


@flow(
    name="daily-plan",
    flow_run_name=_run_name,
    persist_result=False,
    on_completion=[notify],
    on_failure=[notify],
    on_crashed=[notify],
)
@fails_clearly
def plan_day(
    hub: HubFolder,
    date: dt.date | None = None,
    out: OutFolder = "",
    search: SearchOverrides = None,
) -> State[Any]:
    """Plan one day and publish it. Started by a deployment, it never replaces a replan.

    Args:
        date: The plan date. If empty, the day that this run is scheduled for; the run then waits
            for that day's volumes.
    """
    folder, config, warehouse = locate(hub, out)
    kind: Kind = "scheduled" if deployment.id else "run"
    if kind == "scheduled":
        wait = config.schedule.replace(wait_min=0) if date else _wait(config)
        date = date or _date_due(config)
        held = tasks.ingest_when_ready(warehouse, folder, date, wait)
    else:
        date = date or _date_due(config)
        held = tasks.ingest(warehouse, folder, date)
    instance = tasks.build(whole(held), date)
    settings, dask = chosen(held.config, search)
    language = held.config.language

    if standing := warehouse.unchanged(instance, settings, kind=kind):
        warehouse.write_files(instance.hub, date, language)
        outcome = Outcome(standing, is_new=False)
    else:
        solution = solve_in_tasks(instance, settings, dask)
        verdict = tasks.audit(whole(instance), whole(solution))
        outcome = tasks.publish(
            warehouse,
            whole(instance),
            whole(settings),
            whole(solution),
            whole(verdict),
            kind=kind,
            language=language,
        )

    current = outcome.publication
    now = dt.datetime.now(dt.UTC)
    if current.kind != "replan" and (
        late := closed_departures(instance, current.solution.plan, now)
    ):
        warn(late)
    tasks.show_in_ui(whole(current))
    return planned(outcome)


def _date_due(config: HubConfig) -> dt.date:
    """The plan day that contains the run's scheduled time, however late it starts."""
    days_ahead = config.schedule.days_ahead if deployment.id else 0
    return plan_date_at(config, flow_run.scheduled_start_time) + dt.timedelta(days=days_ahead)


def _wait(config: HubConfig) -> Schedule:
    """Runs left over from an outage must not each wait for volumes of a day that has ended."""
    is_over = _date_due(config) < plan_date_at(config, dt.datetime.now(dt.UTC))
    return config.schedule.replace(wait_min=0) if is_over else config.schedule
