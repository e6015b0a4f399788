"""A linear program in HiGHS, which keeps its basis as rows, columns and bounds change."""

from __future__ import annotations

import math
from enum import Enum
from typing import Any

import highspy
import numpy as np

from hcp.solvers.cutting import tuning
from lpdp.base.arrays import Array
from lpdp.base.limits import Limits, TooWide
from lpdp.base.work import spend

_STATUS = highspy.HighsModelStatus
_ENDLESS = 2**31 - 1
_ENTRY_BYTES, _LINE_BYTES = 100, 500  # for a nonzero, and for a row or column, with the factors


class Outcome(Enum):
    OPTIMAL = "optimal"
    CUT_OFF = "above the objective's limit"
    INFEASIBLE = "infeasible"
    UNFINISHED = "out of time or pivots"
    FAILED = "numerical trouble"


_OUTCOMES = {
    _STATUS.kOptimal: Outcome.OPTIMAL,
    _STATUS.kObjectiveBound: Outcome.CUT_OFF,
    _STATUS.kInfeasible: Outcome.INFEASIBLE,
    _STATUS.kTimeLimit: Outcome.UNFINISHED,
    _STATUS.kIterationLimit: Outcome.UNFINISHED,
}


class Program:
    """A linear program that is minimised. It starts with one empty equation for each of `values`.

    Raises `TooWide` where it would outgrow the memory limit. It runs on one thread.
    """

    def __init__(
        self, values: Array, limits: Limits, options: dict[str, int] = tuning.HIGHS
    ) -> None:
        self._limits = limits
        self._highs: Any = highspy.Highs()  # its stubs lack some of its methods
        self._set(output_flag=False, presolve="off", solver="simplex", threads=1)
        self._set(**options)
        starts = np.zeros(len(values), np.int32)
        self._highs.addRows(len(values), values, values, 0, starts, starts[:0], np.empty(0))

    def _set(self, **options: Any) -> None:
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def room(self) -> int:
        """The number of further entries that the memory limit allows."""
        highs = self._highs
        lines = highs.getNumRow() + highs.getNumCol()
        return (self._limits.memory - _LINE_BYTES * lines) // _ENTRY_BYTES - highs.getNumNz()

    def _reserve(self, lines: int, entries: int) -> None:
        if entries + lines * _LINE_BYTES // _ENTRY_BYTES > self.room():
            raise TooWide("the linear program needs more than the memory limit")

    def add_columns(self, costs: Array, lower: Array, upper: Array, matrix: Any) -> None:
        """Add columns whose entries are `matrix`, in scipy's compressed sparse column form."""
        self._reserve(len(costs), matrix.nnz)
        parts = matrix.indptr[:-1], matrix.indices, matrix.data
        self._highs.addCols(len(costs), costs, lower, upper, matrix.nnz, *parts)

    def add_rows(self, starts: Array, columns: Array, entries: Array, least: Array) -> None:
        """Add rows, in compressed sparse row form, whose sums must be at least `least`."""
        self._reserve(len(least), len(entries))
        most = np.full(len(least), math.inf)
        self._highs.addRows(len(least), least, most, len(entries), starts[:-1], columns, entries)

    def drop_rows(self, rows: Array) -> None:
        self._highs.deleteRows(len(rows), rows)

    def drop_columns(self, columns: Array) -> None:
        self._highs.deleteCols(len(columns), columns)

    def set_bounds(self, columns: Array, lower: Array, upper: Array) -> None:
        self._highs.changeColsBounds(len(columns), columns, lower, upper)

    def solve(self, seconds: float, limit: float = math.inf, pivots: int = _ENDLESS) -> Outcome:
        """Go on with the dual simplex method, at most until the objective passes `limit`.

        It does about `seconds` of work, which is counted by pivots. HiGHS does not see `Limits`.
        """
        self._limits.check()
        highs = self._highs
        each = tuning.PIVOT_SECONDS[0] + tuning.PIVOT_SECONDS[1] * highs.getNumNz()
        pivots = min(
            pivots,
            int(min(seconds / each, self._limits.remaining() / each, _ENDLESS / 2))
            + tuning.LEAST_PIVOTS,
        )
        late = highs.getRunTime() + self._limits.seconds_left() + tuning.LEAST_SLICE
        self._set(time_limit=late, objective_bound=float(limit), simplex_iteration_limit=pivots)
        if highs.run() == highspy.HighsStatus.kError:
            self._set(threads=0)  # HiGHS insists on the number that this thread first ran it with
            highs.run()
        made = highs.getInfoValue("simplex_iteration_count")[1]
        spend(each * (tuning.START_PIVOTS + max(made, 0)))
        return _OUTCOMES.get(highs.getModelStatus(), Outcome.FAILED)

    def restart(self) -> None:
        """Forget the basis."""
        self._highs.clearSolver()

    def objective(self) -> float:
        return self._highs.getObjectiveValue()

    def solution(self) -> tuple[Array, Array]:
        """Return the columns' values and the rows' duals, or zeros if HiGHS has none."""
        found, highs = self._highs.getSolution(), self._highs
        values, duals = np.array(found.col_value), np.array(found.row_dual)
        if len(values) != highs.getNumCol() or len(duals) != highs.getNumRow():
            return np.zeros(highs.getNumCol()), np.zeros(highs.getNumRow())
        return values, duals

    def ray(self) -> Array:
        """Duals that show the program to be infeasible, or zeros."""
        _, found, ray = self._highs.getDualRay()
        return ray if found else np.zeros(self._highs.getNumRow())

    def basic(self) -> tuple[Array, Array]:
        """Return the basic columns and the basic rows. Dropping a basic row keeps the basis."""
        numbers = self._highs.getBasicVariables()[1]
        return numbers[numbers >= 0], -1 - numbers[numbers < 0]

    def basis(self) -> Any:
        return self._highs.getBasis()

    def restore(self, basis: Any) -> None:
        self._highs.setBasis(basis)
