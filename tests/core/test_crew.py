import numpy as np
import pytest

from cddopt.core.crew import take_part, with_crew
from cddopt.core.jit import lean, signed


@lean
def count_parts(done, posted, board):
    part = take_part(board, posted, signed(-1))
    while part >= 0:
        done[part] += 1
        part = take_part(board, posted, part)


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_each_part_is_done_once_before_its_round_ends(threads):
    done = np.zeros(7, dtype=np.int64)

    def lead(board):
        for round in range(3000):
            done[:] = 0
            count_parts(done, posted := 1 + round % 7, board)
            assert done.tolist() == [1] * posted + [0] * (7 - posted)
        return "finished"

    assert with_crew(lead, lambda board: count_parts(done, 0, board), threads) == "finished"


def test_a_leader_that_fails_dismisses_its_helpers():
    done = np.zeros(1, dtype=np.int64)
    with pytest.raises(ZeroDivisionError):
        with_crew(lambda board: 1 / 0, lambda board: count_parts(done, 0, board), 3)
