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
    "sch": "2 1 0 0\n0 1 2 1 2 [0] [0]\n1 1 2 2 3 [1] [4]\n2 1 2 1 3 [-2] [3]\n3 1 0\n"
    "0 1 0 0\n1 1 4 1\n2 1 3 1\n3 1 0 0\n2\n",
    "flowshop": "3 2\n13 15 11\n16 12 12\n",
    "openshop": """number of jobs, number of machines, time seed, machine seed, upper bound, lower bound :
2 2 1166510396 164000672 19 18
processing times :
3 5
4 6
machines :
2 1
1 2
""",
    "mspdi": """<?xml version="1.0"?>
<Project xmlns="http://schemas.microsoft.com/project"><Tasks>
<Task><UID>0</UID><Name>All</Name><OutlineLevel>0</OutlineLevel><Duration>PT99H0M0S</Duration></Task>
<Task><UID>7</UID><Name>survey</Name><OutlineLevel>1</OutlineLevel><Duration>PT8H0M0S</Duration></Task>
<Task><UID>8</UID><IsNull>1</IsNull></Task>
<Task><UID>2</UID><Name>Build</Name><OutlineLevel>1</OutlineLevel><Duration>PT40H0M0S</Duration>
<PredecessorLink><PredecessorUID>7</PredecessorUID><Type>1</Type><LinkLag>1200</LinkLag></PredecessorLink>
</Task>
<Task><UID>3</UID><Name>façade</Name><OutlineLevel>2</OutlineLevel><Duration>PT16H0M0S</Duration></Task>
<Task><UID>4</UID><Name>roof</Name><OutlineLevel>2</OutlineLevel><Duration>PT24H0M0S</Duration></Task>
</Tasks><Resources>
<Resource><UID>1</UID><Name>Crew</Name><Type>1</Type><MaxUnits>1.00</MaxUnits></Resource>
<Resource><UID>2</UID><Name>Sand</Name><Type>0</Type></Resource>
</Resources><Assignments>
<Assignment><TaskUID>7</TaskUID><ResourceUID>-65535</ResourceUID><Units>1</Units></Assignment>
<Assignment><TaskUID>3</TaskUID><ResourceUID>1</ResourceUID><Units>0.5</Units></Assignment>
<Assignment><TaskUID>4</TaskUID><ResourceUID>1</ResourceUID><Units>1</Units></Assignment>
<Assignment><TaskUID>4</TaskUID><ResourceUID>2</ResourceUID><Units>12</Units></Assignment>
</Assignments></Project>
""",
    "gan": """<?xml version="1.0" encoding="UTF-8"?>
<project name="" version="3.0"><tasks>
<task id="7" name="survey" duration="8"><depend id="2" type="2" difference="2" hardness="Strong"/></task>
<task id="2" name="Build" duration="40">
<task id="3" name="façade" duration="16"/><task id="4" name="roof" duration="24"/>
</task>
</tasks><resources><resource id="1" name="Crew"/></resources><allocations>
<allocation task-id="3" resource-id="1" load="50.0"/><allocation task-id="4" resource-id="1" load="100.0"/>
</allocations></project>
""",
    "csv": 'task,duration,after,chef\ncapacity,,,2\nbuy eggs,1,,\nsauté,2,,1\nserve,3,"buy eggs, sauté",2\n',
}

RICH_TABLE = """ID,Task Name,Duration,Predecessors,Lag,Resource Names,Release,Deadline,Cost,Owner
1,survey,1.5 days,NA,,Ann[50%],1,,20,Di
2,Build,7 days,1,2,,,,,
3,  frame,P3D,,,"Ann,Bo",,30,5,
4,  frame,4d,3SS+1,,2 fitters,,,,
5,inspect,1 day,"2SS-1d;4-FF=P1D",,Bo,,,,Di

Resource,Max Units
fitters,300%
"""
"""A table with something of everything that the reader knows."""


def workbook(*sheets):
    """An openpyxl workbook with a sheet for each list of rows."""
    import openpyxl

    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet() if number else book.active
        for row in rows:
            sheet.append(row)
    return book


def refusal(text, format="tpn", **options):
    with pytest.raises(InputError) as caught:
        loads(text, format=format, **options)
    return caught.value
