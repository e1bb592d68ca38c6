"""The same net in a finer unit of time."""

from dataclasses import replace

from petrisched.model.limits import Closed, Deadline, LongestStay, Release


def scaled(net, factor):
    """Every time and cost is `factor` times as large, and so is the optimum."""

    def limit(x):
        if isinstance(x, Closed):
            return replace(x, start=x.start * factor, end=x.end * factor)
        return replace(x, time=x.time * factor) if isinstance(x, LongestStay | Release | Deadline) else x

    def term(x):
        return replace(x, weight=x.weight * factor) if x.kind == "count" else replace(x, due=x.due * factor)

    return replace(
        net,
        places=tuple(p._replace(delay=p.delay * factor) for p in net.places),
        transitions=tuple(t._replace(duration=t.duration * factor) for t in net.transitions),
        limits=tuple(map(limit, net.limits)),
        objective=tuple(map(term, net.objective)),
    )
