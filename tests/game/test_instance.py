import pytest
from helpers import EXAMPLE, write

from arena import Board, InputError, Instance, Request, load_instance


def test_two_sources_may_be_two_segments_apart_but_a_ride_may_not_join_them():
    edges = [("o", "s", 5), ("o", "t", 5)]
    board = Board(time_limit=20, segments=4, origin="o", edges=edges)
    instance = Instance(board, [Request("s", "o", 0, 1), Request("t", "o", 0, 1)])
    assert instance.board.distance("s", "t") == 10
    with pytest.raises(InputError, match="largest segments that would do is 2"):
        Instance(board, [Request("s", "t", 0, 1)])


def test_one_segment_sets_no_bound():
    board = Board(time_limit=2, segments=1, origin="o", edges=[("o", "s", 50)])
    assert len(Instance(board, [Request("s", "o", 0, 1)]).requests) == 1


@pytest.mark.parametrize("limit", [20, 36, 97, 360])
def test_the_advice_is_the_most_segments_that_a_board_accepts(limit):
    def one_ride(segments, length):
        edges = [(0, 1, length)]
        board = Board(time_limit=limit, segments=segments, origin=0, edges=edges)
        return Instance(board, [Request(1, 0, 0, 1)])

    for length in range(2, limit + 2):
        fitting = [
            f for f in range(2, limit) if limit % f == 0 and limit // f >= length
        ]
        most = max(fitting, default=1)
        with pytest.raises(InputError, match=f"would do is {most}$"):
            one_ride(limit, length)
        assert one_ride(most, length).requests


def test_a_file_may_follow_advice_that_does_not_divide_its_time_limit():
    too_many = write("a.json", EXAMPLE | {"time_limit": 70, "segments": 9})
    with pytest.raises(InputError, match=r"do is 6 \(in a file it need not divide"):
        load_instance(too_many)
    advised = write("b.json", EXAMPLE | {"time_limit": 70, "segments": 6})
    assert load_instance(advised).board.segments == 6


@pytest.mark.parametrize(
    "change",
    [
        {"release": 0.0},
        {"release": -1},
        {"revenue": True},
        {"destination": 1.0},
        {"destination": 2},
    ],
    ids=str,
)
def test_a_bad_request_is_refused_even_with_the_right_id(change):
    board = Board.from_matrix([[0, 1], [1, 0]], time_limit=2, segments=1)
    good = Request(source=0, destination=1, release=0, revenue=1, id=0)
    with pytest.raises(InputError, match=r"requests\[0\]"):
        Instance(board, [good._replace(**change)])
