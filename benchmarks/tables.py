"""Rows of runs as Markdown: the figures of a side, where one side beats another, and wrong answers."""

import math
from collections import defaultdict
from statistics import fmean

from runs import answer

_MOST_NAMED = 12


class Results:
    """Rows by set, file and side."""

    def __init__(self, rows):
        self.rows = rows
        self.sets = list(dict.fromkeys(row.set for row in rows))
        self.sides = list(dict.fromkeys(row.side for row in rows))
        self.files = defaultdict(dict)
        for row in rows:
            self.files[row.set, row.file][row.side] = row

    def of(self, sets, side):
        return [row for row in self.rows if row.set in sets and row.side == side]

    def best(self, row):
        """The least objective that expected.csv or any side gives for the row's file."""
        found = [other.objective for other in self.files[row.set, row.file].values()]
        return min((value for value in (row.known_upper, *found) if value is not None), default=None)

    def over_best(self, rows):
        """The mean distance above the best known, and how many files that have a schedule got none."""
        feasible = [row for row in rows if self.best(row) is not None]
        found = [row for row in feasible if row.objective is not None]
        distances = [(row.objective - self.best(row)) / max(1, self.best(row)) for row in found]
        missing = len(feasible) - len(found)
        return _percent(distances) + (f", {missing} with no schedule" if missing else "")

    def bound_under(self, rows):
        return _percent([1 - (row.lower_bound or 0) / self.best(row) for row in rows if self.best(row)])

    def print_wins(self, winner, loser):
        """Name the files on which one side has a proof, a schedule or a bound that the other lacks."""
        wins = defaultdict(list)
        for (name, file), runs in self.files.items():
            if winner in runs and loser in runs and (why := advantage(runs[winner], runs[loser])):
                wins[name].append(f"`{file.rpartition('.')[0]}` ({why})")
        print(f"\nWhere {winner} wins:" + ("\n" if wins else " nowhere."))
        for name, files in wins.items():
            more = f", and {len(files) - _MOST_NAMED} more" if len(files) > _MOST_NAMED else ""
            print(f"- `{name}`: {', '.join(files[:_MOST_NAMED])}{more}")

    def print_faults(self):
        """Name each wrong answer and each run that failed, and return the exit code."""
        faults = [(row, fault) for row in self.rows if (fault := self._fault(row))]
        print(f"\nWrong answers and failed runs: {len(faults)}.")
        for row, fault in faults:
            print(f"- `{row.set}/{row.file}`: {row.side} {answer(row)}{fault}")
        return 1 if faults else 0

    def _fault(self, row):
        best = self.best(row)
        if row.status == "failed":
            return "."
        if row.objective is not None and row.known_infeasible:
            return ", but no schedule exists."
        if row.objective is not None and row.objective < (row.known_lower or 0):
            return f", below the known bound {row.known_lower}."
        if best is not None and (row.status == "infeasible" or (row.lower_bound or 0) > best):
            return f", but a schedule of {best} is known."
        return None


def advantage(row, other):
    """What the first run has over the second on one file, if anything."""
    if other.proved or row.status == "failed":
        return None
    if row.objective is not None and row.objective < (
        math.inf if other.objective is None else other.objective
    ):
        proof = "proves " if row.proved else ""
        return f"{proof}{row.objective} against {'none' if other.objective is None else other.objective}"
    if row.proved:
        return "proof"
    if (row.lower_bound or 0) > (other.lower_bound or 0):
        return f"bound {row.lower_bound} against {other.lower_bound}"
    return None


def proofs(rows):
    return sum(row.proved for row in rows)


def total_seconds(rows):
    return sum(row.seconds or 0 for row in rows)


def print_table(header, lines, text_columns=1):
    print(f"| {' | '.join(header)} |")
    print("|---" * text_columns + "|--:" * (len(header) - text_columns) + "|")
    for line in lines:
        print(f"| {' | '.join(map(str, line))} |")


def _percent(shares):
    return f"{fmean(shares):.2%}" if shares else "-"
