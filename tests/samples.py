"""A small file of each format, for the readers' tests."""

import pytest

from petrisched import InputError, loads
from support import ROOT

SAMPLES = {
    "tpn": """# Crêpes
net café
param n = 2
param times = [[1, 2], [3 * n, 4]]
resource pan = 1
place "pâte à crêpes" = n, done delay 1
for i in 0..len(times) - 1 {
  if i % 2 == 0 and not n < 0 {
    transition fry[i] takes sum(t for t in times[i]) uses pan: "pâte à crêpes" -> done
  } else {
    transition fry[i] takes times[i, 0]: 2 * "pâte à crêpes" -> done for k in 1..2
  }
}
goal done >= n
""",
    "sm": (ROOT / "models" / "house.sm").read_text(encoding="utf-8"),
    "mm": """****
jobs (incl. supersource/sink ): 2
- renewable : 1 R
- nonrenewable : 1 N
- doubly constrained : 0 D
PRECEDENCE RELATIONS:
jobnr. #modes #successors successors
1 2 1 2
2 1 0
REQUESTS/DURATIONS:
jobnr. mode duration R 1 N 1
1 1 2 3 4
  2 5 1 0
2 1 0 9 1
RESOURCEAVAILABILITIES:
R 1 N 1
3 14
****
""",
    "rcp": "3 1\n2\n0 7 2 2 3\n4 2 0\n3 1 0\n",
    "jobshop": "2 2\n0 3 1 2\n1 4 0 1\n",
    "fjs": "2 2 1.5\n2 2 1 3 2 5 1 2 4\n1 1 1 6\n",
    "csv": 'task,duration,after,chef\ncapacity,,,2\nbuy eggs,1,,\nsauté,2,,1\nserve,3,"buy eggs, sauté",2\n',
}


def refusal(text, format="tpn", **options):
    with pytest.raises(InputError) as caught:
        loads(text, format=format, **options)
    return caught.value
