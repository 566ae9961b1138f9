import gymnasium
import pytest
from helpers import on_line

from arena import Algorithm, InputError, Move, Wait, demonstrate
from arena.policies.layout import WAIT_SEGMENT, WAIT_TICK


def test_any_wait_can_be_expressed_but_not_any_move():
    class Wanderer(Algorithm):
        def act(self, view):
            return Wait(7) if view.time == 0 else Move("b")

    env = gymnasium.make("arena:ROLDARP-v0", adversary=on_line())
    steps = demonstrate(Wanderer, env)
    actions = [next(steps).action for _ in range(3)]
    assert actions == [WAIT_SEGMENT, WAIT_TICK, WAIT_TICK]  # 5 + 1 + 1 ticks
    with pytest.raises(InputError, match="at time 7"):
        next(steps)
