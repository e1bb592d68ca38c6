import csv
import io

import petrisched
from drawings import AWKWARD, awkward_net
from petrisched.render.labels import columns
from petrisched.render.text import schedule_csv, text_gantt


def test_the_text_chart_tells_firings_delays_and_instants_apart():
    net = petrisched.loads(
        "resource r = 1\nplace a = 2, b delay 1, c\n"
        "transition cut takes 2 uses r: a -> b\ntransition box: 2 * b -> c\ngoal c = 1"
    )
    assert text_gantt(petrisched.search(net), 30, True).splitlines() == [
        "cut  ########----    .",
        "     .       ########----",
        "box  .       .       .   *",
        "     0       2       4   5",
        "     - place delay",
    ]


def test_the_text_chart_keeps_to_its_width_with_wide_letters_and_huge_times():
    net = petrisched.loads("place a = 1, b\ntransition 切割 takes 2000000000: a -> b\ngoal b = 1")
    result = petrisched.search(net)
    assert max(map(columns, text_gantt(result, 40, False).splitlines())) <= 40
    assert text_gantt(result, 50, True).isascii()
    assert text_gantt(result, 20, False) is None


def test_a_large_schedule_has_no_text_chart():
    net = petrisched.loads("place a = 90, b\ntransition t takes 1: a -> b\ngoal b = 90")
    assert text_gantt(petrisched.search(net), 80, False) is None


def test_csv_keeps_names_and_disarms_formulas():
    heading, *rows = csv.reader(io.StringIO(schedule_csv(petrisched.search(awkward_net()))))
    assert heading == ["transition", "start", "end"]
    assert [row[0] for row in rows] == ["'=1+1" if name == "=1+1" else name for name in AWKWARD]
    assert rows[1][1:] == ["2", "4"]
