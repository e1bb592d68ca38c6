"""Nets with awkward names, and ways to read pictures back."""

from xml.etree import ElementTree

from petrisched import Firing, NetBuilder, Result
from petrisched.model.replay import objective_value, verify

SVG = "{http://www.w3.org/2000/svg}"
AWKWARD = [
    "<1,0,2>",
    "job:1",
    "a & b </script>",
    "$x$",
    "=1+1",
    "back\\slash\\N\\",
    "切割",
    '&amp; "quoted"',
    "<!-- <img src=x onerror=alert(1)>",
    "two  spaces ${title}",
]


def awkward_net():
    """A chain in which each awkward name is both a place and the transition that empties it."""
    net = NetBuilder("</title> & $x$")
    resource = net.resource("<b>r</b>", 1)
    for number, (name, after) in enumerate(zip(AWKWARD, [*AWKWARD[1:], "done"], strict=True)):
        net.place(name, int(number == 0))
        net.transition(name, takes=2, uses=resource, inputs=name, outputs=after)
    net.goal(net.place("done"), 1)
    return net.build()


def result_of(net, *starts):
    """A result that calls the schedule with these (transition, start) optimal."""
    schedule = tuple(Firing(name, start, start + net.transition(name).duration) for name, start in starts)
    makespan = verify(net, schedule)
    value = objective_value(net, schedule, makespan)
    facts = {"stopped_by": None, "method": "by hand", "expanded": 0, "seconds": 0}
    return Result(
        status="optimal",
        makespan=makespan,
        lower_bound=value,
        objective=value,
        schedule=schedule,
        net=net,
        **facts,
    )


def texts(svg):
    """Each line of text that the picture shows."""
    return [text.text for text in ElementTree.fromstring(svg).iter(f"{SVG}text")]


def texts_by_key(svg):
    found = {}
    for group in ElementTree.fromstring(svg).iterfind(f".//{SVG}g[@data-key]"):
        found.setdefault(group.get("data-key"), []).extend(text.text for text in group.iter(f"{SVG}text"))
    return found
