"""One published version of a day's plan, with everything needed to report on it."""

import datetime as dt
from dataclasses import dataclass
from typing import Literal

from acsp_engine.audit import Audit
from acsp_engine.problem import Instance
from acsp_engine.settings import Settings
from acsp_engine.solution import Solution

Kind = Literal["run", "scheduled", "backfill", "replan"]


@dataclass(frozen=True)
class Publication:
    plan_id: int
    version: int
    kind: Kind
    published_at: dt.datetime
    software_version: str
    language: Literal["en", "zh"]
    instance: Instance
    settings: Settings
    solution: Solution
    audit: Audit
    replan_now: int | None = None  # the minute of the plan day that a replan was made for
