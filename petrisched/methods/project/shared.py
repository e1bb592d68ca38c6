"""What the methods on one project work out once. Each function is for `Problem.shared`."""

from __future__ import annotations

from typing import NamedTuple

from petrisched.methods.method import Problem
from petrisched.methods.project.implied import with_implied_resources
from petrisched.methods.project.instance import Instance
from petrisched.methods.project.prepare import Prepared, prepare, reverse
from petrisched.methods.project.time_windows import TimeWindows
from petrisched.structure.project import Project, as_project


class SharedProject(NamedTuple):
    prepared: Prepared
    forward: Instance
    backward: Instance
    windows: TimeWindows


def project_of(problem: Problem) -> Project | None:
    """The project that the net is, if the project methods are to solve it."""
    if problem.algorithm != "auto" or problem.start is not None:
        return None
    return as_project(problem.net, problem.control)


def shared_project(problem: Problem) -> SharedProject:
    project = problem.shared(project_of)
    assert project is not None
    if _bytes_for(project, copies=8) > problem.control.memory_limit:
        raise MemoryError
    prepared = prepare(project, problem.control)
    forward, backward = instances = _both_ways(prepared.project, problem)
    windows = TimeWindows(forward, problem.incumbent, prepared.unit, prepared.position)
    _add_heads(windows, instances, problem)
    return SharedProject(prepared, forward, backward, windows)


def sharpened(problem: Problem) -> tuple[Instance, Instance]:
    """The project with its implied resources, forward and backward."""
    shared = problem.shared(shared_project)
    if "implied" in problem.without:
        return shared.forward, shared.backward
    instances = _both_ways(with_implied_resources(shared.prepared.project), problem)
    _add_heads(shared.windows, instances, problem)
    return instances


def spare_memory(problem: Problem) -> int:
    """What is left for the methods' stores."""
    project = problem.shared(shared_project).prepared.project
    memory = problem.control.memory_limit - _bytes_for(project, copies=40 + 4 * problem.threads)
    if memory <= 0:
        raise MemoryError
    return memory


def _both_ways(project: Project, problem: Problem) -> tuple[Instance, Instance]:
    problem.control.checkpoint()
    forward = Instance(project)
    problem.control.checkpoint()
    return forward, Instance(reverse(project))


def _add_heads(windows: TimeWindows, instances: tuple[Instance, Instance], problem: Problem) -> None:
    problem.control.checkpoint()
    windows.add_heads(*(instance.heads("work-heads" not in problem.without) for instance in instances))


def _bytes_for(project: Project, copies: int) -> int:
    """About how much that many copies of the project's arrays take."""
    links = sum(map(len, project.successors))
    return copies * (len(project.durations) * (80 + 4 * len(project.capacities)) + 8 * links)
