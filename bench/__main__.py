"""Times gpuruling and its peers, verifies every result, and prints the ratios.

Exits with 1 if a result is not valid or, at full size, a target is missed.
"""

from __future__ import annotations

import argparse
import functools
import os
import statistics
import sys
from collections import defaultdict
from importlib import import_module
from typing import Any

import numpy as np

from gpuruling.ground.devices import Array, to_host
from gpuruling.ground.loading import load_backend, load_host_backend

from . import graphs, implied, real_ids, sizes
from .figures import report
from .jobs import DEFAULT_JOBS, JOBS, Job, Peer, plain_read
from .timing import Contender, checked_size, measure_in_turns

Ratios = dict[tuple[str, str, float | None, float], list[tuple[float, float]]]
"""By job, peer and targets; for each graph the speed-up, and our time in plain reads."""
SUITES = {
    "real-ids": real_ids.figures,
    "buckets": implied.of_buckets,
    "points": implied.of_points,
    "sizes": sizes.figures,
}


def ours_for(job: Job, inputs: graphs.Inputs, **where: Any) -> Contender:
    alpha, beta = job.options["alpha"], job.options["beta"]
    graph = inputs.graph if job.form == "graph" else inputs.pairs

    def solve() -> Array:
        members = job.run(inputs, **where)
        to_host(members[-1:])  # a GPU may still be at work
        return members

    return Contender(solve, lambda members: checked_size(job.name, graph, members, alpha, beta))


def theirs_for(peer: Peer, inputs: graphs.Inputs) -> Contender:
    getattr(inputs, peer.needs)
    return Contender(
        lambda: peer.run(inputs),
        lambda mask: checked_size(peer.name, inputs.graph, np.flatnonzero(mask), peer.distance + 1, peer.distance),
    )


def places(backend: str) -> dict[str, tuple[str, bool]]:
    """By the suffix of a job's name: the backend, and whether the input starts on the GPU."""
    backends = [backend] if backend != "auto" else [load_host_backend().name, load_backend().name]
    on_the_gpu = {" (cuda)": ("cuda", False), " (cuda, input there)": ("cuda", True)}
    on_the_host = {} if backends[0] == "cuda" else {"": (backends[0], False)}
    return on_the_host | (on_the_gpu if "cuda" in backends else {})


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    kinds = ", ".join(graphs.ALL)
    parser.add_argument("--scale", type=float, default=1, help="the share of each graph's vertices")
    parser.add_argument("--graphs", nargs="+", help=f"{kinds}, or the paths of files")
    parser.add_argument("--jobs", nargs="+", choices=[*JOBS, *SUITES])
    parser.add_argument("--avx2", action="store_true", help="use no wider vectors, as the targets assume")
    parser.add_argument("--repeats", type=int, default=7)
    parser.add_argument("--backend", default="auto", help="by default the CPU, and the GPU if there is one")
    parser.add_argument("--threads", type=int)
    return parser.parse_args()


def on_graphs(arguments: argparse.Namespace, jobs: list[Job]) -> bool:
    """Whether every target is met."""
    ratios: Ratios = defaultdict(list)
    for name in arguments.graphs:
        inputs = graphs.make(name, arguments.scale)
        print(f"{name}: {inputs.n:,} vertices, {inputs.graph.m:,} edges", flush=True)
        contenders: dict[Any, Contender] = {}
        for job in jobs:
            contenders[job.form] = Contender(functools.partial(plain_read, inputs, job.form))
            contenders[job.peer] = theirs_for(job.peer, inputs)
        runs = {}
        for suffix, (backend, starts_on_device) in places(arguments.backend).items():
            given = inputs.on_device() if starts_on_device else inputs
            for job in jobs:
                if not suffix or not ("backend" in job.options or (starts_on_device and job.form == "text_file")):
                    runs[row := (job.name + suffix, job.peer.name, None if suffix else job.target, job.least)] = job
                    contenders[row] = ours_for(job, given, backend=backend, threads=arguments.threads)
        timings = measure_in_turns(contenders, arguments.repeats)
        for row, job in runs.items():
            ours, theirs = timings[row], timings[job.peer]
            ratios[row].append((theirs.seconds / ours.seconds, ours.seconds / timings[job.form].seconds))
            print(
                f"  {row[0]:<31}{ours.seconds * 1000:8.2f} ms {ours.size:>10,} members    "
                f"{job.peer.name:<28}{theirs.seconds * 1000:9.2f} ms {theirs.size:>10,} members",
                flush=True,
            )

    return print_table(list(arguments.graphs), ratios, arguments.scale == 1)


def print_table(names: list[str], ratios: Ratios, is_full_size: bool) -> bool:
    """The mean is over the graphs that have targets, if they were all run."""
    has_targets = tuple(names[: len(graphs.WITH_TARGETS)]) == graphs.WITH_TARGETS
    averaged, are_met = len(graphs.WITH_TARGETS if has_targets else names), True
    titles = [*map(os.path.basename, names)]
    titles[averaged:averaged] = "geometric mean", "target", "plain reads"
    print(f"\n| job | peer | {' | '.join(titles)} |\n" + "|---" * (len(titles) + 2) + "|")
    for (job_name, peer_name, target, least), of_each_graph in ratios.items():
        speed_ups, in_reads = zip(*of_each_graph[:averaged], strict=True)
        mean, verdict = statistics.geometric_mean(speed_ups), ""
        if target and has_targets and is_full_size:
            are_met &= (is_met := mean >= target and min(of_each_graph)[0] >= least)
            verdict = f"{target}×, {'met' if is_met else 'MISSED'}"
        cells = [f"{speed_up:.1f}×" for speed_up, _ in of_each_graph]
        cells[averaged:averaged] = f"**{mean:.1f}×**", verdict, f"{statistics.geometric_mean(in_reads):.1f}"
        print(f"| {job_name} | {peer_name} | {' | '.join(cells)} |")
    return are_met


def main() -> None:
    arguments = parse_arguments()
    if arguments.avx2:
        import_module("gpuruling.kernels._native").limit_vectors(1)
    names = arguments.jobs or DEFAULT_JOBS + [*SUITES] * (arguments.graphs is None)
    arguments.graphs, jobs = arguments.graphs or graphs.ALL, [JOBS[name] for name in names if name in JOBS]
    are_met = not jobs or on_graphs(arguments, jobs)
    for name in filter(SUITES.__contains__, names):
        are_met &= report(name, SUITES[name](arguments.scale, arguments.repeats), arguments.scale)
    sys.exit(int(not are_met))


if __name__ == "__main__":
    main()
