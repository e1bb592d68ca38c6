"""The pruning rules. They see only nets with no limits, whose objective is the makespan."""

from __future__ import annotations

from collections.abc import Collection

from petrisched.heuristics.operations import Operations
from petrisched.methods.pruning.gaps import GapRule
from petrisched.methods.pruning.rule import Rule
from petrisched.methods.pruning.surplus import SurplusRule

RULES: dict[str, type[Rule]] = {
    "surplus": SurplusRule,
    "gaps": GapRule,
}


def chained_rules(operations: Operations, without: Collection[str]) -> Rule | None:
    """The first of the rules that apply to this net, with the others linked behind it."""
    first = None
    for name, kind in reversed(RULES.items()):
        if name not in without and (rule := kind(operations)).applies:
            rule.next, first = first, rule
    return first
