"""The border's Schur update, against dense algebra on the same matrix."""

import numpy as np
import pytest

from ldes_sweep.model.interior import block_tridiagonal, low_rank_border
from ldes_sweep.model.interior.blocks import packed_size

ROWS, STEPS = 12, 300


def random_chain(seed, slow_rows, decisions):
    """Each row is a store. The slow ones pass on nearly all that they hold."""
    random = np.random.default_rng(seed)
    within = [(i, j) for i in range(ROWS) for j in range(i, ROWS)]
    onward = [(i, i) for i in range(ROWS)]
    sides = [(i, j) for i in range(ROWS) for j in range(decisions)]
    links = random.uniform(0.01, 0.02, (ROWS, STEPS))
    links[:slow_rows] *= 1e7
    mixing = random.normal(size=(STEPS, ROWS, 2 * ROWS))
    blocks = mixing @ mixing.transpose(0, 2, 1)
    blocks[:, range(ROWS), range(ROWS)] += (links + np.roll(links, 1, axis=1)).T
    entries = np.vstack(
        [[blocks[:, i, j] for i, j in within], -links, random.normal(size=(len(sides), STEPS))]
    )
    numbers = iter(range(len(entries)))
    tables = (np.array([(next(numbers), *at) for at in own]) for own in (within, onward, sides))
    return block_tridiagonal.Pattern(ROWS, 0, ROWS, *tables), entries


def update_by_dense_algebra(pattern, entries, decisions):
    upper = np.zeros((STEPS * ROWS + decisions,) * 2)
    starts = np.arange(STEPS) * ROWS
    for series, i, j in pattern.within:
        upper[starts + i, starts + j] = entries[series] / (1 + (i == j))
    for series, i, j in pattern.onward:
        upper[starts + i, np.roll(starts, -1) + j] = entries[series]
    for series, i, j in pattern.to_decisions:
        upper[starts + i, STEPS * ROWS + j] = entries[series]
    whole, inner = upper + upper.T, slice(ROWS, STEPS * ROWS)
    side = np.delete(whole[inner], inner, axis=1)
    return side.T @ np.linalg.solve(whole[inner, inner], side)


@pytest.mark.parametrize(
    ("slow_rows", "decisions", "carried"), [(0, 8, 0), (2, 5, 3), (4, 3, 5), (12, 3, 12)]
)
def test_only_what_has_faded_is_left_behind(slow_rows, decisions, carried, monkeypatch):
    pattern, entries = random_chain(slow_rows, slow_rows, decisions)
    factorise, modes = block_tridiagonal.factorise, []
    monkeypatch.setattr(
        block_tridiagonal, "factorise", lambda *a: (modes.append(a[3]), factorise(*a))
    )
    schur_update = low_rank_border.factorise(
        pattern, entries, decisions, np.zeros((STEPS, packed_size(ROWS)))
    )
    expected = update_by_dense_algebra(pattern, entries, decisions)
    scale = np.sqrt(np.outer(expected.diagonal(), expected.diagonal()))
    assert schur_update / scale == pytest.approx(np.triu(expected) / scale, abs=1e-10)
    assert min(modes) == carried
