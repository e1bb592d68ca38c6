"""The layouts of job shops, flow shops and open shops, and telling them apart."""

import pytest

from petrisched import Arc, InputError, load, loads, search
from samples import SAMPLES

JOB_SHOP = "2 3\n0 3 1 2 2 5\n2 4 0 1 1 6\n"
FLOW_SHOP = "3 2\n0 13 1 16\n0 15 1 12\n0 11 1 12\n"
TAILLARD = "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n2 3 84 39 12 11\n"
FLOW_HEAD = "number of jobs, number of machines, initial seed, upper bound and lower bound :\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "shop.txt").write_text(text)
        return load(tmp_path / "shop.txt", **options)

    return read


def routes(net):
    """Each operation with its duration and the position of its machine."""
    return [(t.name, t.duration, net.place_index[t.inputs[0].place]) for t in net.transitions]


@pytest.mark.parametrize(
    ("text", "pairs"),
    [
        (TAILLARD + "Times\n3 2 5\n4 1 6\nMachines\n1 2 3\n3 1 2\n", JOB_SHOP),
        ("2 3\n3 2 5\n4 1 6\n1 2 3\n3 1 2\n", JOB_SHOP),
        ("2 3\n1 3 2 2 3 5\n3 4 1 1 2 6\n", JOB_SHOP),
        ("2 3\n0 3 1 2\n2 5 -1 -1\n2 4 0 1 1 6 -1 -1\n", JOB_SHOP),
        ("Two jobs of a 2x3 shop\n" + JOB_SHOP, JOB_SHOP),
        (JOB_SHOP.replace("2 3\n", "2\n3\n", 1), JOB_SHOP),
        (JOB_SHOP.replace("2 3\n", "2 3 13\n", 1), JOB_SHOP),
        (SAMPLES["flowshop"], FLOW_SHOP),
        (FLOW_HEAD + "3 2 873654221 52 50\nprocessing times :\n13 15 11\n16 12 12\n", FLOW_SHOP),
        (FLOW_HEAD + "2 2 8 5 5\nprocessing times :\n1 2\n3 4\n", "2 2\n0 1 1 3\n0 2 1 4\n"),
    ],
)
def test_layout_gives_the_operations_of_the_pairs(read, text, pairs):
    assert routes(read(text)) == routes(loads(pairs, format="jobshop"))


@pytest.mark.parametrize("text", ["2 3\n0 3 1 2 -1 -1\n1 4 -1 -1\n", "2 2\n0 3 1 2\n1 4 -1 -1\n"])
def test_jobs_may_differ_in_length(read, text):
    assert routes(read(text)) == [("j1_o1", 3, 0), ("j1_o2", 2, 1), ("j2_o1", 4, 1)]


def test_flow_shop_may_have_a_row_for_each_job_or_be_in_pairs(read):
    for text in ("3 2\n13 16\n15 12\n11 12\n", FLOW_SHOP):
        assert read(text, format="flowshop") == read(SAMPLES["flowshop"])
    with pytest.raises(InputError, match="no flow shop"):
        read(JOB_SHOP, format="flowshop")


def test_job_of_an_open_shop_is_on_one_machine_at_a_time_in_any_order(read):
    net = read("2 2\n5 3\n4 6\n", format="openshop")
    assert net.transition("j2_o1")[1:3] == (4, (Arc("m0"), Arc("j2"), Arc("j2_o1_start")))
    assert search(net).makespan == 10
    assert routes(read(SAMPLES["openshop"]))[:2] == [("j1_o1", 3, 1), ("j1_o2", 5, 0)]


def test_flexible_shop_may_number_its_machines_from_0(read):
    net = read("2 2 1.5\n2 2 0 3 1 5 1 1 4\n1 1 0 6\n")
    assert net.transition("j1_o1_m0").inputs[0] == Arc("m0")
    assert [r[1:] for r in routes(net)] == [r[1:] for r in routes(loads(SAMPLES["fjs"], format="fjs"))]


@pytest.mark.parametrize(
    ("text", "formats"),
    [
        ("2 2\n5 3\n4 6\n", ("flowshop", "openshop")),
        ("3 2\n13 16\n15 12\n11 12\n", ("flowshop", "openshop")),
        ("2 2\n1 1 1 3\n1 1 1 4\n", ("fjs", "jobshop")),
        ("1 2\nprocessing times :\n3 5\nmachines :\n2 1\n", ("jobshop", "openshop")),
    ],
)
def test_file_that_reads_in_two_ways_names_both(read, text, formats):
    with pytest.raises(InputError, match="give --format {} or --format {}".format(*formats)):
        read(text)
    assert read(text, format=formats[0]) != read(text, format=formats[1])


def test_job_shop_that_is_cut_short_is_no_table_of_times(read):
    with pytest.raises(InputError, match="cut short"):
        read("4 2\n0 3 1 2\n1 4 0 1\n")


def test_one_of_taillards_instances_is_chosen_by_its_number(read):
    text = "".join(f"{FLOW_HEAD}2 1 8 5 5\nprocessing times :\n{time} 2\n" for time in (7, 8, "x9"))
    with pytest.raises(InputError, match="3 instances; choose one with --set instance=1"):
        read(text)
    net = read(text, params={"instance": 2})
    assert (net.transitions[0].duration, net.params) == (8, {"instance": 2})
    with pytest.raises(InputError, match=r"shop\.txt:12:"):
        read(text, params={"instance": 3})
