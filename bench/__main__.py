"""Times gpuruling and its peers on the five graphs, verifies every result, and prints the ratios.

Exits with 1 if a result is not valid or, at full size, a target is missed.
"""

from __future__ import annotations

import argparse
import statistics
import sys
from collections import defaultdict
from typing import Any

import numpy as np

from gpuruling.backend import Array, load_backend, load_host_backend
from gpuruling.devices import to_host

from . import graphs
from .jobs import JOBS, Job, Peer
from .timing import Timing, checked_size, measure


def time_ours(job: Job, inputs: graphs.Inputs, repeats: int, **where: Any) -> Timing:
    alpha, beta = job.options["alpha"], job.options["beta"]

    def solve() -> Array:
        members = job.run(inputs, **where)
        to_host(members[-1:])  # a GPU may still be at work
        return members

    return measure(solve, lambda members: checked_size(job.name, job.source(inputs), members, alpha, beta), repeats)


def places(backend: str) -> dict[str, tuple[str, bool]]:
    """By the suffix of a job's name: the backend, and whether the input starts on the GPU."""
    backends = [backend] if backend != "auto" else [load_host_backend().name, load_backend().name]
    on_the_gpu = {" (cuda)": ("cuda", False), " (cuda, input there)": ("cuda", True)}
    on_the_host = {} if backends[0] == "cuda" else {"": (backends[0], False)}
    return on_the_host | (on_the_gpu if "cuda" in backends else {})


def time_peer(peer: Peer, inputs: graphs.Inputs, repeats: int) -> Timing:
    return measure(
        lambda: peer.run(inputs),
        lambda mask: checked_size(peer.name, inputs.graph, np.flatnonzero(mask), peer.distance + 1, peer.distance),
        repeats,
    )


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="the share of each graph's vertices")
    parser.add_argument("--graphs", nargs="+", choices=graphs.NAMES, default=graphs.NAMES)
    parser.add_argument("--jobs", nargs="+", choices=JOBS, default=list(JOBS))
    parser.add_argument("--ids", choices=["int32", "int64"], default="int32", help="the edge array's type")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--backend", default="auto", help="by default the CPU, and the GPU if there is one")
    parser.add_argument("--threads", type=int)
    return parser.parse_args()


def main() -> None:
    arguments = parse_arguments()
    jobs = [JOBS[name] for name in arguments.jobs]
    ratios: dict[tuple[str, str, float | None], list[float]] = defaultdict(list)
    for name in arguments.graphs:
        inputs = graphs.make(name, arguments.scale, arguments.ids)
        print(f"{name}: {inputs.n:,} vertices, {inputs.graph.m:,} edges", flush=True)
        peers = {peer: time_peer(peer, inputs, arguments.repeats) for peer in dict.fromkeys(j.peer for j in jobs)}
        for suffix, (backend, starts_on_device) in places(arguments.backend).items():
            given = inputs.on_device() if starts_on_device else inputs
            for job in jobs:
                ours = time_ours(job, given, arguments.repeats, backend=backend, threads=arguments.threads)
                theirs, target = peers[job.peer], None if suffix else job.target
                ratios[job.name + suffix, job.peer.name, target].append(theirs.seconds / ours.seconds)
                print(
                    f"  {job.name + suffix:<27}{ours.seconds * 1000:8.2f} ms {ours.size:>10,} members    "
                    f"{job.peer.name:<25}{theirs.seconds * 1000:9.2f} ms {theirs.size:>10,} members",
                    flush=True,
                )

    print(f"\n| job | peer | {' | '.join(arguments.graphs)} | geometric mean | target |")
    print("|---" * (len(arguments.graphs) + 4) + "|")
    targets_apply = arguments.scale == 1 and set(arguments.graphs) == set(graphs.NAMES)
    missed = False
    for (job_name, peer_name, target), of_each_graph in ratios.items():
        mean, verdict = statistics.geometric_mean(of_each_graph), ""
        if target and targets_apply:
            missed |= mean < target
            verdict = f"{target}×, {'met' if mean >= target else 'MISSED'}"
        cells = " | ".join(f"{ratio:.1f}×" for ratio in of_each_graph)
        print(f"| {job_name} | {peer_name} | {cells} | **{mean:.1f}×** | {verdict} |")
    sys.exit(int(missed))


if __name__ == "__main__":
    main()
