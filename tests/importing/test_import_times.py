import re
from datetime import timedelta

import pytest
from trip_logs import GAME, HEADER, MORNING, ROW, game, imported, log, said

from arena import InputError


@pytest.mark.parametrize(
    ("name", "time", "words"),
    [
        (
            "seconds since midnight",
            lambda start, release: 25200 + 60 * release,
            "07:00 (seconds",
        ),
        (
            "seconds from zero",
            lambda start, release: 60 * release,
            "00:00 (seconds from zero",
        ),
        ("minutes", lambda start, release: release, "(minutes from zero"),
        ("clock digits", lambda start, release: f"{start:%H%M}", "07:00 (hhmm"),
        (
            "compact",
            lambda start, release: f"{start:%Y%m%d%H%M%S}",
            "2023-10-17 07:00 (yyyy",
        ),
        (
            "short compact",
            lambda start, release: f"{start:%y%m%d%H%M%S}",
            "2023-10-17 07:00 (yy",
        ),
    ],
)
def test_what_a_number_of_time_counts_comes_from_its_values(name, time, words):
    def row(a, b, start, release, seconds, **_):
        return f"{a},{b},{time(start, release)},{seconds}"

    done = imported(log("from,to,time,duration", row))
    assert (
        game(done) == GAME
        and words in said(done)
        and "Durations are in seconds" in said(done)
    )


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("from,to,time,trip_duration", "{a},{b},{start},{minutes}"),
        ("from,to,time,duration", "{a},{b},{start},{minutes}:00"),
        ("from,to,time,duration", "{a},{b},{start},0:{minutes:02}"),
        (HEADER + ",duration_sec", ROW + ",{minutes}"),
    ],
)
def test_the_unit_of_durations_comes_from_their_values(header, row):
    assert game(imported(log(header, row))) == GAME


def test_two_plausible_readings_stop_and_name_the_option():
    text = log("from,to,time,duration", lambda a, b, start, **_: f"{a},{b},{start},120")
    with pytest.raises(
        InputError, match="--duration-unit seconds or --duration-unit minutes"
    ):
        imported(text)
    assert game(imported(text, duration_unit="seconds"))[0] == (0, 2)
    with_distance = text.replace("duration", "duration,km").replace(",120", ",120,0.9")
    assert game(imported(with_distance))[0] == (0, 2)

    text = "from,to,time\n" + "".join(f"A,B,{70 * number}\n" for number in range(40))
    with pytest.raises(InputError, match="--time-unit seconds or --time-unit minutes"):
        imported(text)
    assert game(imported(text, time_unit="minutes"))[1] == (70, 10)


def test_a_header_that_the_values_contradict_is_not_believed():
    with pytest.raises(InputError, match=r"last 18 seconds.*--duration-unit"):
        imported(log("from,to,time,trip_seconds", "{a},{b},{start},{minutes}"))


def test_clock_times_may_run_past_midnight():
    night = log(row="{a},{b},{start:%H:%M},{end:%H:%M}", first=MORNING.replace(hour=22))
    assert game(imported(night)) == GAME
    assert game(imported(night, start="00:18"))[:2] == GAME[:2]


@pytest.mark.parametrize("hours", [1, -1])
def test_a_duration_is_preferred_across_a_clock_change(hours):
    def row(a, b, start, end, seconds, **_):
        return (
            f"{a},{b},{start},{end + timedelta(hours=hours * (b == 'Mill'))},{seconds}"
        )

    assert game(imported(log(HEADER + ",tripduration", row))) == GAME


@pytest.mark.parametrize("columns", [{}, {"time": "requested_at"}])
def test_release_is_at_the_request_and_travel_is_from_the_pick_up(columns):
    text = log(HEADER + ",requested_at", ROW + ",{asked}")
    text = text.replace(",2023-10-17 07:12:00\n", ",\n")  # hailed in the street
    done = imported(text, columns=columns, start="2023-10-17 06:49")
    assert game(done) == [GAME[0], (34, 12), *GAME[2:]] and "pick-up: 1 of 18" in said(
        done
    )


def test_fares_that_cannot_be_read_are_shown():
    with pytest.raises(
        InputError, match=r"'price' holds values such as 'band Mill'.*--revenue"
    ):
        imported(log(HEADER + ",price", ROW + ",band {a}"))
    done = imported(
        log(HEADER + ",price", ROW + ",{fare} kr").replace("6.5 kr", "gratis", 1)
    )
    assert done.dropped == {"no readable fare": 1} and "'gratis'" in said(done)
    assert done.instance.requests[0].revenue == 9 * done.instance.scale.revenue


def advised(done, flag):
    return float(re.search(rf"{flag} ([\d.]+)", " ".join(done.warnings))[1])


def test_the_advice_on_a_poor_game_mends_it():
    short = log(
        "from,to,time,minutes",
        lambda a, b, release, minutes, **_: f"{a},{b},07:{release // 23:02},{minutes}",
    )
    assert not imported(short, hours=advised(imported(short), "--hours")).warnings
    hours = advised(imported(log(), hours=1.5), "--hours")
    assert imported(log(), hours=hours).instance.board.segments == 3

    benchmark = (
        "1 9 1\n0 0 0 0 0 100 0 0 0\n1 0 5 1 40 90 0 0 2\n2 0 50 -1 0 100 0 1 0\n"
    )
    limit = advised(imported(benchmark), "--time-limit")
    assert imported(benchmark, time_limit=limit).instance.board.segments == 3


def test_most_rows_dropped_is_a_warning():
    (warning,) = imported(log() + "Mill,Quay,later,\n" * 19).warnings
    assert "19 of 37" in warning and "--time" in warning
