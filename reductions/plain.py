"""Any question about one path or tour as a plain s–t instance, which every solver of those takes.

A problem that visits all vertices becomes an undirected cycle, and that is opened into a path. A
longest path has its free ends tied. Then weights stand in for whatever is demanded.
"""

from __future__ import annotations

from lpdp.base.arrays import Array
from lpdp.instance import Instance, Path
from reductions.cycles import OpenCycle
from reductions.demands import WeighDemands
from reductions.free_ends import TieEnds
from reductions.problems.paths import PathProblem
from reductions.reduction import Reduction
from reductions.undirected_cycle import undirected_cycle


class PlainInstance(Reduction[Instance, Path, Array | None]):
    """From a path or cycle problem to an s–t instance without required vertices or edges.

    The original visits every vertex, if `spanning`, or else is a path whose ends differ. A path
    that is too light to meet every demand lifts to None.
    """

    def __init__(self, original: PathProblem, spanning: bool) -> None:
        self._opened: Reduction[Instance, Path, Array] = (
            undirected_cycle(original).then(OpenCycle) if spanning else TieEnds(original)
        )
        self._weighed = WeighDemands(self._opened.problem, tight=True)
        self.problem, self.offset = (
            self._weighed.problem,
            self._opened.offset + self._weighed.offset,
        )

    def lift(self, answer: Path) -> Array | None:
        path = self._weighed.lift(answer)
        return None if path is None else self._opened.lift(path)

    def problems(self) -> list[object]:
        return [*self._opened.problems()]
