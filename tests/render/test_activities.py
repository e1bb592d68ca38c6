import pytest

import petrisched
from petrisched import Firing
from petrisched.model.replay import schedule_of
from petrisched.render.activities import Activities, stacked
from petrisched.render.gantt_chart import suited_rows
from petrisched.render.timeline import load_of
from random_nets import KINDS, solved_nets

LINE = """
resource lathe = 1, mill = 1
place raw = 2, turning delay 2, milling delay 5, done
transition load: raw, lathe -> turning
transition move: turning, mill -> milling, lathe
transition unload: milling -> done, mill
goal done = 2
"""
PRESS = """
place fresh = 1, red_die, blue_die, red = 1, blue = 1, done
transition mount takes 1: fresh -> red_die
transition to_blue takes 2: red_die -> blue_die
transition to_red takes 2: blue_die -> red_die
transition stamp_red takes 3 uses red_die: red -> done
transition stamp_blue takes 4 uses blue_die: blue -> done
goal done = 2
"""


def played(text, moves):
    net = petrisched.loads(text)
    return Activities(net, schedule_of(net, [net.transition_index[name] for name in moves.split()]))


def brief(steps):
    return [(*step[:4], *step.cause[:1]) for step in steps if step.end > step.start]


def test_a_part_of_a_lot_is_followed_and_says_why_it_waits():
    line = played(LINE, "load move load unload move unload")
    assert line.flow.names == ["raw #1", "raw #2"]
    assert brief(line.of_parts()[1]) == [
        ("waiting", 0, 2, "raw", "waits for lathe"),
        ("delay", 2, 4, "turning"),
        ("blocking", 4, 7, "turning", "waits for mill"),
        ("delay", 7, 12, "milling"),
    ]


def test_a_machines_block_bears_the_name_of_the_step_that_it_does():
    line = played(LINE, "load move load unload move unload")
    assert [brief(line.of_hold(hold)) for hold in line.holds["mill"]] == [
        [("delay", 2, 7, "milling")],
        [("delay", 7, 12, "milling")],
    ]


def test_a_hold_ends_with_the_firing_that_follows_its_own_part():
    net = petrisched.loads(
        "resource r = 2\nplace a = 1, b = 1, slow delay 9, fast delay 1\n"
        "transition in_a: a, r -> slow\ntransition in_b: b, r -> fast\n"
        "transition out_a: slow -> r\ntransition out_b: fast -> r"
    )
    schedule = [Firing("in_a", 0, 0), Firing("in_b", 0, 0), Firing("out_b", 1, 1), Firing("out_a", 9, 9)]
    holds = Activities(net, schedule).holds["r"]
    assert [(hold.first, hold.start, hold.end) for hold in holds] == [(0, 0, 9), (1, 0, 1)]


def test_a_one_token_machine_has_work_and_changeovers():
    press = played(PRESS, "mount stamp_red to_blue stamp_blue")
    (machine,) = press.machines
    assert brief(press.of_states(machine)) == [
        ("changeover", 0, 1, "mount"),
        ("firing", 1, 4, "stamp_red"),
        ("changeover", 4, 6, "to_blue"),
        ("firing", 6, 10, "stamp_blue"),
    ]
    assert press.flow.names == ["red", "blue"]


def test_a_machine_is_called_by_its_states_and_a_part_waits_for_the_one_that_it_needs():
    press = played(PRESS, "mount stamp_red to_blue stamp_blue")
    assert press.machines[0].name == "fresh/red_die/blue_die"
    assert brief(press.of_parts()[1])[0] == ("waiting", 0, 6, "blue", "waits for blue_die")


def test_a_part_stays_with_its_machine_when_another_only_works_on_it():
    cell = played(
        "place raw = 2, empty = 1, cold, warm, done, off = 1, on, used, order\n"
        "transition load takes 1: raw, empty -> cold\ntransition call takes 1: off -> on, order\n"
        "transition heat takes 1: cold, on -> warm, used\ntransition reset: used -> off\n"
        "transition unload takes 1: warm, order -> empty, done",
        "load call heat reset unload",
    )
    assert [stay.place for stay in cell.flow.stays if stay.place in ("warm", "used")] == ["warm"]


def test_a_tank_is_a_machine_that_holds_its_parts():
    line = played(
        "place raw = 2, tank delay 3 capacity 1, done\ntransition dip: raw -> tank\n"
        "transition lift: tank -> done",
        "dip lift dip lift",
    )
    (tank,) = line.machines
    assert list(map(brief, line.of_contents(tank))) == [[("delay", 0, 3, "tank")], [("delay", 3, 6, "tank")]]


def test_pallets_are_machines_and_budgets_are_no_parts():
    cell = played(
        "place raw = 2, money = 9, pallet = 2, on, painted, done\n"
        "transition load takes 1: raw, pallet -> on\n"
        "transition paint takes 1: on, 4 * money -> painted\n"
        "transition unload takes 1: painted -> done, pallet",
        "load load paint paint unload unload",
    )
    assert [machine.name for machine in cell.machines] == ["pallet"]
    assert cell.flow.names == ["raw #1", "raw #2"]


def test_parts_keep_their_rows_through_a_batch():
    oven = played(
        "place raw = 2, baked, done\ntransition bake takes 5: 2 * raw -> 2 * baked\n"
        "transition pack takes 1: baked -> done",
        "bake pack pack",
    )
    assert [[step.name for step in row] for row in oven.of_parts()] == [["bake", "pack"]] * 2


def test_the_pieces_of_a_split_lot_are_parts_of_their_own():
    saw = played(
        "place log = 1, plank, done\ntransition saw takes 1: log -> 2 * plank\n"
        "transition sand takes 1: plank -> done",
        "saw sand sand",
    )
    assert saw.flow.names == ["log", "plank #1", "plank #2"]


@pytest.mark.parametrize("kind", KINDS)
def test_stacked_holds_fill_the_load_and_their_steps_lie_within_them(kind):
    for net, optimum in solved_nets(kind, 12):
        schedule = petrisched.search(net).schedule or ()
        activities = Activities(net, schedule)
        for name, holds in activities.holds.items():
            if net.place(name).resource:
                load, pieces = load_of(net, schedule, name), stacked(holds, net.place(name).tokens)
                for moment in range(optimum or 0):
                    units = [
                        low + n for h, low in pieces if h.start <= moment < h.end for n in range(h.units)
                    ]
                    in_use = next((units for since, units in reversed(load) if since <= moment), 0)
                    assert len(set(units)) == len(units) == in_use
            for hold in holds:
                assert (
                    sum(step.end - step.start for step in activities.of_hold(hold)) == hold.end - hold.start
                )


@pytest.mark.parametrize(
    ("model", "rows"),
    [
        ("bakery.tpn", "part"),
        ("robot_cell.tpn", "part"),
        ("print_shop.tpn", "part"),
        ("house.sm", "transition"),
    ],
)
def test_the_default_rows_suit_the_net(models, model, rows):
    net = petrisched.load(models / model)
    assert suited_rows(Activities(net, petrisched.search(net).schedule)) == rows


def test_a_flexible_shop_is_by_machine_and_its_parts_are_its_jobs(tmp_path):
    (tmp_path / "shop.fjs").write_text("2 2\n2 2 1 3 2 4 1 2 2\n2 1 2 3 2 1 2 2 5\n")
    net = petrisched.load(tmp_path / "shop.fjs")
    activities = Activities(net, petrisched.search(net).schedule)
    assert (suited_rows(activities), sorted(activities.flow.names)) == ("machine", ["j1", "j2"])
