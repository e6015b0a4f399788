"""From a DRAT proof to LRAT: for each step, the clauses whose unit propagation proves it.

The proof is walked backwards from the empty clause, as in drat-trim (Wetzler, Heule and Hunt), so
steps and cuts that nothing needs are dropped. In kernels, the literal x is 2x and its negation
2x + 1. A clause watches its first two literals; watch 2c + k is clause c's on its literal k.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hcp.solvers.witnesses import tuning
from lpdp.base.arrays import Array, Ints, Mask
from lpdp.base.intrinsics import stopped
from lpdp.base.jit import helper, lean_kernel
from lpdp.base.limits import LimitReached, Limits

_NONE = -1


class _Proof(NamedTuple):
    literals: Ints
    start: Ints  # where each clause starts in `literals`, and where the last ends
    units: Ints  # the clauses of one literal, in order. Their deletion is ignored
    revived: Ints  # the longer clauses, the last to be deleted first
    deaths: Ints  # for each clause, how many had been made when it was deleted
    needed: Mask  # for each clause, whether the empty clause rests on it
    hint_counts: Ints  # for each step, the number of its hints


class _Work(NamedTuple):
    first_watch: Ints  # for each literal
    next_watch: Ints  # for each watch
    true: Mask  # for each literal
    reason: Ints  # for each variable, the clause that forced it
    involved: Mask  # for each variable, whether the contradiction rests on it
    trail: Ints  # the true literals, in order
    revivals: Ints  # one number: how many of `revived` have been passed


def hinted(
    numbers: Array, deaths: Array, first_cut: int, first_step: int, limits: Limits
) -> tuple[list[int], list[str]]:
    """Return the cuts that the proof needs, counted from 0, and its steps as lines of LRAT.

    `numbers` and `deaths` are what `tracing.trace` gives. The cuts begin at clause `first_cut`, and
    the proof at clause `first_step`.
    """
    total, signed = len(deaths), numbers[numbers != 0].astype(np.int64)
    start = np.append(0, np.flatnonzero(numbers == 0) - np.arange(total))
    sizes, variables = np.diff(start), int(abs(signed).max()) + 1
    longer = np.flatnonzero(sizes > 1)
    proof = _Proof(
        2 * abs(signed) + (signed < 0),
        start,
        np.flatnonzero(sizes == 1),
        longer[np.argsort(-deaths[longer], kind="stable")],
        deaths.astype(np.int64),
        np.arange(total) == total - 1,
        np.zeros(total, np.int64),
    )
    hints = _all_hints(proof, variables, first_step, limits)
    proof.needed[:first_cut] = True
    number, stops = proof.needed.cumsum(), proof.hint_counts.cumsum()
    lines = []
    for c in (np.flatnonzero(proof.needed[first_step:]) + first_step).tolist():
        limits.check()
        own = number[hints[stops[c] - proof.hint_counts[c] : stops[c]]].tolist()
        clause = signed[start[c] : start[c + 1]].tolist()
        lines.append(" ".join(map(str, (number[c], *clause, 0, *own, 0))))
    return np.flatnonzero(proof.needed[first_cut:first_step]).tolist(), lines


def _all_hints(proof: _Proof, variables: int, first_step: int, limits: Limits) -> Array:
    work = _Work(
        np.full(2 * variables, _NONE),
        np.full(2 * len(proof.deaths), _NONE),
        np.zeros(2 * variables, np.bool_),
        np.zeros(variables, np.int64),
        np.zeros(variables, np.bool_),
        np.zeros(variables, np.int64),
        np.zeros(1, np.int64),
    )
    block, blocks = np.empty(tuning.HINT_BLOCK + variables, np.int64), []
    step, held = len(proof.deaths) - 1, len(proof.literals)
    while step >= first_step:
        step, used = _walk_back(proof, work, step, first_step, block, limits.flag)
        limits.check()
        if used == _NONE:
            raise LimitReached("a step of the SAT solver's proof does not follow by propagation")
        blocks.append(block[:used].astype(np.int32))
        if (held := held + used) * tuning.HINT_BYTES > limits.memory:
            raise LimitReached("the SAT proof reached the memory limit")
    return np.concatenate(blocks)[::-1]


@lean_kernel
def _walk_back(
    proof: _Proof, work: _Work, step: int, first_step: int, hints: Ints, flag: Ints
) -> tuple[int, int]:
    """Write the hints of each needed step, from `step` backwards, while there is room.

    Returns the next step and the number of hints, which is -1 if a step does not follow.
    """
    used = 0
    while step >= first_step and used + len(work.trail) < len(hints) and not stopped(flag, 1000):
        if proof.needed[step]:
            _revive(proof, work, step)
            size, conflict = _refute(proof, work, step)
            if conflict == _NONE:
                return step, _NONE
            before, used = used, _cite(proof, work, conflict, hints, used)
            for at in range(size - 1, -1, -1):
                variable = work.trail[at] >> 1
                if work.involved[variable] and work.reason[variable] != _NONE:
                    used = _cite(proof, work, work.reason[variable], hints, used)
                work.involved[variable] = work.true[work.trail[at]] = False
            proof.hint_counts[step] = used - before
        step -= 1
    return step, used


@helper
def _cite(proof: _Proof, work: _Work, clause: int, hints: Array, used: int) -> int:
    """Append a clause to the hints, and mark it and its variables as needed."""
    hints[used], proof.needed[clause] = clause, True
    for at in range(proof.start[clause], proof.start[clause + 1]):
        work.involved[proof.literals[at] >> 1] = True
    return used + 1


@helper
def _revive(proof: _Proof, work: _Work, step: int) -> None:
    """Watch the clauses that were deleted only after this step."""
    for at in range(work.revivals[0], len(proof.revived)):
        clause = proof.revived[at]
        if proof.deaths[clause] <= step:
            return
        work.revivals[0] += 1
        for k in range(2):
            literal, watch = proof.literals[proof.start[clause] + k], 2 * clause + k
            work.next_watch[watch], work.first_watch[literal] = work.first_watch[literal], watch


@helper
def _assign(work: _Work, size: int, literal: int, reason: int) -> int:
    if work.true[literal]:
        return size
    work.true[literal], work.reason[literal >> 1], work.trail[size] = True, reason, literal
    return size + 1


@helper
def _refute(proof: _Proof, work: _Work, step: int) -> tuple[int, int]:
    """Take a step's literals as false. Returns the trail's size, and a clause that fails."""
    size = 0
    for at in range(proof.start[step], proof.start[step + 1]):
        if not work.true[proof.literals[at]]:
            size = _assign(work, size, proof.literals[at] ^ 1, _NONE)
    assumed = size
    for clause in proof.units:
        if clause >= step:
            break
        if work.true[proof.literals[proof.start[clause]] ^ 1]:
            return size, clause
        size = _assign(work, size, proof.literals[proof.start[clause]], clause)
    # The units are the same from step to step, so following them seldom helps, and comes last.
    head, unit, given, conflict = 0, assumed, size, _NONE
    while conflict == _NONE:
        head = given if head == assumed else head
        if head < size:
            literal, head = work.trail[head], head + 1
        elif unit < given:
            literal, unit = work.trail[unit], unit + 1
        else:
            break
        size, conflict = _propagate(proof, work, step, literal ^ 1, size)
    return size, conflict


@helper
def _propagate(proof: _Proof, work: _Work, step: int, false: int, size: int) -> tuple[int, int]:
    """Visit the clauses that watch a literal that has become false."""
    literals, previous, watch = proof.literals, _NONE, work.first_watch[false]
    while watch != _NONE:
        clause, following = watch >> 1, work.next_watch[watch]
        begin, end = proof.start[clause], proof.start[clause + 1]
        own, other = begin + (watch & 1), literals[begin + 1 - (watch & 1)]
        leaves = clause >= step  # not yet made, and so never needed again
        if not leaves and not work.true[other]:
            at = begin + 2
            while at < end and work.true[literals[at] ^ 1]:
                at += 1
            if at < end:
                new, leaves = literals[at], True
                literals[own], literals[at] = new, false
                work.next_watch[watch], work.first_watch[new] = work.first_watch[new], watch
            elif work.true[other ^ 1]:
                return size, clause
            else:
                size = _assign(work, size, other, clause)
        if not leaves:
            previous = watch
        elif previous == _NONE:
            work.first_watch[false] = following
        else:
            work.next_watch[previous] = following
        watch = following
    return size, _NONE
