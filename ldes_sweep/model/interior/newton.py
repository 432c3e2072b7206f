"""The Newton system: normal equations in the hourly duals, bordered by the decisions.

Eliminating the hourly columns and their bounds' duals leaves, for the changes dy of the hourly
rows' duals, dz of the decisions and dq of the first-stage rows' duals,

    M dy  + B dz           = r_rows
    B' dy - H dz + G' dq   = r_decisions
            G dz           = r_first_stage

M = A Theta A' is the normal matrix, where A has the hourly rows and Theta is the columns' diagonal
scaling. It joins each step only to the steps beside it, and the last to the first. An upper bound
that depends on a decision is no row of M, but enters B and H.

The order of elimination is: rows with few neighbours, for all steps at once; steps 1 onwards, by
block-tridiagonal Cholesky; and the border of step 0, dz and dq, by LU of its dense Schur
complement.
"""

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs

from ..arrays import Floats, Ints
from . import block_tridiagonal, low_rank_border
from .blocks import packed_size
from .column_kernels import assemble
from .jit import kernel
from .sparsity import Sparsity
from .stepwise import StepProgram

_RELATIVE_REGULARISATION, _DUAL_REGULARISATION = 1e-15, 2e-9
"""They keep M's diagonal above rounding. One scales it; the other, over a price, is added."""
_PRIMAL_REGULARISATION = 2e-14
"""Times a typical price, it is added to 1 / Theta. A larger one would hold seasonal stores back."""
_MOST_BOOST = 1e6


class NewtonSystem:
    """The Newton system of one program. Each iteration factorises it once, and solves it often."""

    def __init__(self, program: StepProgram, first_stage_rows: Floats) -> None:
        """Analyse the sparsity and allocate the factors. `first_stage_rows` is the matrix G."""
        self._sparsity = sparsity = Sparsity(program)
        self._first_stage_rows, size = first_stage_rows, sparsity.pattern.rows
        self._entries = np.zeros((sparsity.count, program.steps))
        self._inverses = np.zeros((program.steps, packed_size(size)))
        self._work = block_tridiagonal.workspace_for(size, 0)
        self._boost = 1.0
        self._lines = np.zeros((2 * sparsity.rows + first_stage_rows.shape[1], program.steps))

    def factorise(self, state: Floats, decision_weights: Floats, price: float) -> None:
        """Assemble, regularise and factorise the system at the columns' `state`.

        `decision_weights` is the diagonal that the decisions' own bounds add to H, and `price` is a
        typical dual, which scales the regularisation.
        """
        sparsity, entries, pattern = self._sparsity, self._entries, self._sparsity.pattern
        entries.fill(0)
        for series, values in sparsity.constants:
            entries[series] = values
        self.primal_regularisation = self._boost * _PRIMAL_REGULARISATION * price
        assemble(
            state,
            self.primal_regularisation,
            sparsity.terms,
            np.empty_like(state[0, :3]),
            entries.ravel(),
        )
        entries[sparsity.diagonal] *= 1 + _RELATIVE_REGULARISATION
        entries[: sparsity.rows] += _DUAL_REGULARISATION / price
        _subtract_quotients(sparsity.eliminations, entries, entries)
        entries[sparsity.to_own_step] += np.roll(entries[sparsity.from_next_step], 1, axis=1)
        self._links = np.ascontiguousarray(entries[pattern.onward[:, 0]].T)
        schur_update = low_rank_border.factorise(
            pattern, entries, len(sparsity.bordering), self._inverses
        )
        self._factorise_border(schur_update, decision_weights)

    def regularise_more(self) -> None:
        """Raise the primal regularisation of later factorisations, because a solve was inaccurate.

        That happens when a seasonal store's Theta is so large that rounding drowns all the others.
        """
        self._boost = min(30 * self._boost, _MOST_BOOST)

    def _factorise_border(self, schur_update: Floats, decision_weights: Floats) -> None:
        """Form the Schur complement on step 0, the decisions and their rows, and take its LU.

        `schur_update` is the upper triangle of what eliminating the other steps subtracts from it.
        """
        sparsity, entries, pattern = self._sparsity, self._entries, self._sparsity.pattern
        size, end = pattern.rows, pattern.rows + len(decision_weights)
        upper = np.zeros((end + len(self._first_stage_rows),) * 2)
        upper[: pattern.padding, : pattern.padding] = np.eye(pattern.padding)
        series, i, j = pattern.within.T
        upper[i, j] = entries[series, 0]
        series, i, j = pattern.to_decisions.T
        upper[i, size + sparsity.bordering[j]] = entries[series, 0]
        series, i, j = sparsity.among_decisions.T
        upper[size + i, size + j] = entries[series].sum(axis=1)
        border = np.append(np.arange(size - pattern.linked, size), size + sparsity.bordering)
        upper[np.ix_(border, border)] -= schur_update
        upper[size:end, size:end] -= np.diag(decision_weights)
        upper[size:end, end:] = self._first_stage_rows.T
        scale = 1 / np.sqrt(np.abs(upper.diagonal()[:end]) + 1e-30)
        self._scale = np.append(scale, 1 / np.sqrt(self._first_stage_rows**2 @ scale[size:] ** 2))
        whole = (upper + np.triu(upper, 1).T) * np.outer(self._scale, self._scale)
        whole[end:, end:] = 1e-14 * np.eye(
            len(self._first_stage_rows)
        )  # Those rows may be dependent.
        self._factors = dgetrf(whole, overwrite_a=True)[:2] if len(whole) else None

    def solve(
        self, rows: Floats, decisions: Floats, first_stage: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Return (dy, dz, dq) for the three right-hand sides. `rows` and dy are rows by steps."""
        sparsity, entries, lines, m = self._sparsity, self._entries, self._lines, len(rows)
        lines[:m], lines[m:] = rows, 0
        _subtract_quotients(sparsity.forward, entries, lines)
        lines[:m, 1:] += lines[m : 2 * m, :-1]
        lines[:m, 0] += lines[m : 2 * m, -1]
        dense, padding = np.zeros((sparsity.pattern.rows, lines.shape[1])), sparsity.pattern.padding
        dense[padding:] = lines[sparsity.dense]
        dense, decisions, first_stage = self._solve_dense(
            dense, decisions + lines[2 * m :].sum(axis=1), first_stage
        )
        lines[sparsity.dense] = dense[padding:]
        for row in sparsity.small:
            lines[row] /= entries[row]
        lines[m : 2 * m, :-1], lines[m : 2 * m, -1] = lines[:m, 1:], lines[:m, 0]
        lines[2 * m :] = decisions[:, None]
        _subtract_quotients(sparsity.backward, entries, lines)
        return lines[:m].copy(), decisions, first_stage

    def _solve_dense(
        self, rows: Floats, decisions: Floats, first_stage: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """Return (dy, dz, dq) of the system that remains once the small rows are eliminated.

        One block-tridiagonal solve gives the Schur complement's right-hand side, and so the
        border's unknowns. A second, with those known, gives the other steps'. `rows` and
        `decisions` are overwritten.
        """
        pattern, bordering, links = self._sparsity.pattern, self._sparsity.bordering, self._links
        (_, here, there), size = pattern.onward.T, pattern.rows
        inner = self._solve_tridiagonal(rows)
        first, effects = rows[:, 0].copy(), np.zeros(len(bordering))
        if len(here):
            first -= np.bincount(here, links[0] * inner[there, 1], size)
            first -= np.bincount(there, links[-1] * inner[here, -1], size)
        inner[:, 0] = 0
        _add_effects_on_decisions(pattern.to_decisions, self._entries, inner, effects)
        decisions[bordering] -= effects
        found = self._scale * np.concatenate([first, decisions, first_stage])
        if self._factors:
            found = self._scale * dgetrs(*self._factors, found)[0]
        first, decisions, first_stage = np.split(found, [size, size + len(decisions)])
        _subtract_effects_on_rows(pattern.to_decisions, self._entries, decisions[bordering], rows)
        if len(here):
            rows[:, 1] -= np.bincount(there, links[0] * first[here], size)
            rows[:, -1] -= np.bincount(here, links[-1] * first[there], size)
        rows[:, 0] = first
        return self._solve_tridiagonal(rows), decisions, first_stage

    def _solve_tridiagonal(self, rows: Floats) -> Floats:
        """Return the solution for steps 1 onwards, without the border. Step 0 passes through."""
        by_step = rows.T.copy()
        block_tridiagonal.solve(
            self._sparsity.pattern, self._links, self._inverses, by_step, self._work
        )
        return by_step.T.copy()


@kernel
def _subtract_quotients(tasks: Ints, entries: Floats, lines: Floats) -> None:
    """Do sparse Gaussian elimination or substitution, for all steps at once.

    Each task is four indices, for `lines[target] -= entries[entry] * lines[source] /
    entries[pivot]`.
    """
    for target, entry, source, pivot in tasks:
        out, first, second, divisor = lines[target], entries[entry], lines[source], entries[pivot]
        for t in range(len(out)):
            out[t] -= first[t] * second[t] / divisor[t]


@kernel
def _add_effects_on_decisions(sides: Ints, entries: Floats, rows: Floats, out: Floats) -> None:
    """Add B' times `rows` to `out`. `sides` lists B's entries as (series, row, decision)."""
    for series, row, decision in sides:
        entry, values, total = entries[series], rows[row], 0.0
        for t in range(len(values)):
            total += entry[t] * values[t]
        out[decision] += total


@kernel
def _subtract_effects_on_rows(
    sides: Ints, entries: Floats, decisions: Floats, rows: Floats
) -> None:
    """Subtract B times `decisions` from `rows`. `sides` lists B as (series, row, decision)."""
    for series, row, decision in sides:
        entry, out, value = entries[series], rows[row], decisions[decision]
        for t in range(len(out)):
            out[t] -= entry[t] * value
