"""From an input, a job's needs and a budget to a plan; and from the plan to a graph that the steps can run on."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..ground.arguments import memory_size
from ..ground.budget import BYTES_PER_BUILT_ROW, SLACK, Budget
from ..ground.device_memory import Result, explains_device_memory
from ..ground.errors import DeviceMemoryError, EdgesChangedError, InputError
from ..ground.host import HostBackend
from ..ground.loading import automatic_name, load_backend, load_host_backend
from ..ground.process_memory import free_memory
from ..inputs.input import Form, Input, Opening
from ..labels.indexed import IndexedGraph
from ..sources.stream import ArrayStream
from ..steps.bulk import BulkSteps
from .needs import TO_BUILD, Needs

# A row may bring two vertices, and their ids may leave gaps.
BYTES_PER_ROW_IN_MEMORY = 200


@dataclass(frozen=True)
class Plan:
    form: Form
    """How the edges are held."""
    needs: Needs
    how: Opening
    is_bounded: bool
    """Whether `memory` bounds all that the run holds. It cannot if the input is in memory already."""
    may_move: bool
    """Whether the input is read on the host, and `run` chooses the backend by its size."""

    def __str__(self) -> str:
        return f"{self.form}, on {self.how.backend.name}"

    def read(self, given: Input) -> IndexedGraph:
        graph = given.stream(self.how) if self.form == "streamed" else given.read(self.how)
        return graph.counted() if self.needs.census else graph

    def run(self, graph: IndexedGraph, job: Callable[[Plan, IndexedGraph], Result]) -> Result:
        """The job on what was read. It starts again if a GPU that the plan chose proves too small, or a guess wrong."""
        own = self.how.backend
        if self.may_move and (name := automatic_name(graph.source.known_size)) != own.name:
            graph, gpu = graph.counted(), load_backend(name, self.how.workers[1], self.how.budget.memory)
            with contextlib.suppress(DeviceMemoryError):
                return explains_device_memory(job)(replace(self, how=replace(self.how, backend=gpu)), graph)
            warnings.warn("gpuruling is running on the CPU: the GPU has too little memory for this graph", stacklevel=1)
        if graph.census and isinstance(own, HostBackend):  # a GPU counts in fewer launches than it would save
            with contextlib.suppress(EdgesChangedError):  # an id lies beyond the guess
                return job(self, graph)
        return job(self, graph.counted())

    def shaped(self, graph: IndexedGraph) -> IndexedGraph:
        """What was read, in the form for the job."""
        if self.form == "built":
            graph = graph.built(self.how.backend)
        if self.needs.passes and self.form != "streamed":
            return replace(graph, source=ArrayStream(graph.source.columns(self.how.backend), self.how.budget))
        return graph

    def steps(self, graph: IndexedGraph, seed: int = 0) -> BulkSteps:
        """Only a stream's vertices count against `memory`; a graph in memory is there already."""
        budget, source = self.how.budget, graph.source
        memory = budget.memory if source.is_in_memory else budget.spare(source.n, graph.labels.nbytes)
        return BulkSteps.of(graph, self.how.backend, seed, memory)


def plan_for(
    given: Input,
    needs: Needs,
    backend: str = "auto",
    threads: int | None = None,
    memory: int | str | None = None,
    progress: bool = False,
) -> Plan:
    """It reads no more of a file than it takes to tell whether that fits."""
    budget = Budget(memory_size(memory), needs.bytes_per_vertex)
    is_on_host = not given.on_device
    loaded = load_backend(backend, threads, budget.memory, host_rows=0 if is_on_host else None)
    how = Opening(loaded, budget, (backend, threads), progress, needs.is_read_once, needs.must_know_all)
    form = "in memory" if given.form == "implied" and needs.pairs else given.form
    if form is None:
        lenient = replace(how, budget=replace(budget, slack=SLACK))
        is_streamed = needs.allows_streaming and _is_too_large(given, lenient)
        form, how = ("streamed", how) if is_streamed else ("in memory", lenient)
    if form == "streamed" and needs.refusal:
        raise InputError(needs.refusal)
    return Plan(
        "built" if needs.everything or (needs.adjacency and form == "in memory") else form,
        needs,
        how,
        given.is_bounded,
        may_move=backend == "auto" and is_on_host,
    )


def plan_to_build(given: Input, threads: int | None = None, progress: bool = False) -> Plan:
    """A graph is built where its data is."""
    return plan_for(given, TO_BUILD, "cuda" if given.on_device else load_host_backend().name, threads, None, progress)


def _is_too_large(given: Input, how: Opening) -> bool:
    """Without `memory`, a file should leave half of what is free. With it, so is a pipe, whose size nobody knows."""
    memory = how.budget.memory
    if memory is None:
        return bool(given.has_more_rows_than(free_memory() // 2 // BYTES_PER_BUILT_ROW, how))
    few = min(memory // BYTES_PER_BUILT_ROW, SLACK // BYTES_PER_ROW_IN_MEMORY // 2)
    return given.has_more_rows_than(max(memory // BYTES_PER_ROW_IN_MEMORY, few), how) is not False
