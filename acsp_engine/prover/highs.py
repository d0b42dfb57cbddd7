"""HiGHS, quiet, on one thread, and held to a budget."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import highspy
import numpy as np

from acsp_engine.budget import Budget
from acsp_engine.compiled import Array

RELATIVE_GAP = 1e-9
ABSOLUTE_GAP = 1e-6


class Answer(NamedTuple):
    values: Array | None  # the best solution found
    bound: float


class Programme:
    """A linear programme in non-negative variables, built row by row and then column by column."""

    def __init__(self, budget: Budget, **options: Any) -> None:
        self._budget = budget
        self._highs = highspy.Highs()
        common = {
            "output_flag": False,
            "mip_rel_gap": RELATIVE_GAP / 2,
            "mip_abs_gap": ABSOLUTE_GAP / 2,
        }
        for name, value in (common | options).items():
            self._highs.setOptionValue(name, value)

    def add_rows(self, lower: Array, upper: Array) -> None:
        nothing = np.zeros(0, np.int32)
        self._highs.addRows(len(lower), lower, upper, 0, nothing, nothing, np.zeros(0))

    def add_columns(
        self, costs: list[float], entries: Iterable[Mapping[int, float]], upper: Array | None = None
    ) -> None:
        starts: list[int] = []
        rows: list[int] = []
        values: list[float] = []
        for column in entries:
            starts.append(len(rows))
            rows += column.keys()
            values += column.values()
        count = len(costs)
        bounds = np.zeros(count), np.full(count, np.inf) if upper is None else upper
        matrix = np.array(starts, np.int32), np.array(rows, np.int32), np.array(values, float)
        self._highs.addCols(count, np.array(costs, float), *bounds, len(rows), *matrix)

    def solve_relaxed(self) -> tuple[float, Array, Array] | None:
        """The optimum, its solution and the rows' duals; None if the solve did not finish."""
        self._run()
        if self._highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        solution = self._highs.getSolution()
        return (
            self._highs.getObjectiveValue(),
            np.array(solution.col_value),
            np.array(solution.row_dual),
        )

    def solve_whole(self, integers: int, start: Array | None = None) -> Answer:
        """Solve with the first so many variables whole numbers, from a start if there is one."""
        highs, first = self._highs, np.arange(integers, dtype=np.int32)
        highs.changeColsIntegrality(integers, first, np.ones(integers, np.uint8))
        if start is not None:
            highs.setSolution(integers, first, start)
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(self._budget.is_spent))
        self._run()
        info, status = highs.getInfo(), highs.getModelStatus()
        found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
        trusted = (
            highspy.HighsModelStatus.kOptimal,
            highspy.HighsModelStatus.kTimeLimit,
            highspy.HighsModelStatus.kInterrupt,
        )
        return Answer(
            values=np.array(highs.getSolution().col_value) if found else None,
            bound=info.mip_dual_bound if status in trusted else -np.inf,
        )

    def _run(self) -> None:
        # HiGHS's clock runs on from one solve to the next.
        self._highs.setOptionValue(
            "time_limit", self._highs.getRunTime() + self._budget.seconds_left
        )
        self._highs.run()
