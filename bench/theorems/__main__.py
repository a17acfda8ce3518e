"""Measures every claim, and writes theorems.md with its plots."""

from __future__ import annotations

import argparse
import dataclasses
import itertools
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import rc_context
from matplotlib.figure import Figure

from gpuruling.algorithms import ALGORITHMS
from gpuruling.ground.devices import Array

from .claims import CLAIMS, LOWER_BOUNDS
from .sweeps import TELLING, TOLERANCE, Claim, Curve, Sweep, growth, table_of, verdict

INTRODUCTION = f"""# The theorems, measured

`python -m bench.theorems` writes this page; do not edit it. Each sweep runs with practical constants on {{seeds}}
seeds, each with its own graph, and every set is verified. The figures are counts, so they do not depend on the machine.

*Growth* is the factor from the first value of the sweep to the last, along a fitted line: the mean, and the range over
the seeds. A bound holds if the mean is at most {TOLERANCE} times the bound's own growth, and the weaker bound that it
improves on grows at least {TELLING} times as much. It does not hold if every seed exceeds it, even with two further
logarithms where it is written Õ. A bound is a worst case, so holding here does not prove it. In the plots, bars span
the seeds, and the dashed line is the bound's shape, drawn through the first measurement.

Luby's algorithm runs beside each in the same model, or in `Congest` where it has no place in that model. **At the last
value it takes the fewer rounds in {{wins}} of the {{races}} sweeps that count rounds.**
"""


def baseline_of(claim: Claim, seeds: int) -> tuple[str, Array] | None:
    """Luby's algorithm in the same model, or for a stream's words, keeping every edge."""
    model = claim.sweep.point(claim.sweep.values[0]).options["model"]
    if claim.measure == "words" and repr(model) == "Streaming()":
        return "storing everything", table_of(claim.sweep, seeds, "edges")
    if claim.algorithm == "luby":
        return None

    def plain(value: float) -> Any:
        point = claim.sweep.point(value)
        fits = isinstance(point.options["model"], ALGORITHMS["luby"].models)
        return point._replace(options={"model": point.options["model"] if fits else ALGORITHMS["luby"].models[0]()})

    return "luby", table_of(dataclasses.replace(claim.sweep, point=plain), seeds, claim.measure, algorithm="luby")


def plot(axes: Any, sweep: Sweep, measure: str, tables: dict[str, Array], bound: Curve, *, is_anchored: bool) -> None:
    for name, table in tables.items():
        mean = table.mean(axis=0)
        spread = np.abs([mean - table.min(axis=0), table.max(axis=0) - mean])
        axes.errorbar(sweep.values, mean, spread, marker="o", markersize=3, capsize=2, label=name)
    shape = np.array([bound(x) for x in sweep.values], float)
    scale = next(iter(tables.values()))[:, 0].mean() / shape[0] if is_anchored else 1
    axes.plot(sweep.values, scale * shape, "k--", linewidth=1, label="the bound")
    axes.set(xlabel=sweep.variable, ylabel=measure, yscale="log", xscale="linear" if sweep.variable in "βε" else "log")
    axes.legend(fontsize=8, frameon=False)


def saved(figure: Figure, folder: Path, name: str) -> str:
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": name}):
        figure.savefig(
            folder / "theorems" / f"{name}.svg", metadata=dict.fromkeys(["Date", "Creator", "Type", "Format"])
        )
    return f"\n![The sweeps of {name}](theorems/{name}.svg)\n"


def describe(sweep: Sweep) -> str:
    return f"{sweep.variable} from {sweep.values[0]:,} to {sweep.values[-1]:,}; {sweep.setting}"


def spread_of(growths: list[float]) -> str:
    return f"×{np.mean(growths):.3g} ({min(growths):.3g} to {max(growths):.3g})"


def section(name: str, claims: list[Claim], seeds: int, folder: Path, luby_wins: list[bool]) -> list[str]:
    lines = [
        f"## {name}\n",
        "| claim | sweep | the bound's growth | measured growth | at the last value | verdict |",
        "|---" * 6 + "|",
    ]
    figure = Figure(figsize=(3.8 * len(claims), 2.8), layout="constrained")
    for claim, axes in zip(claims, figure.subplots(1, len(claims), squeeze=False)[0], strict=True):
        tables = {name: table_of(claim.sweep, seeds, claim.measure, algorithm=name, **claim.options)}
        tables |= dict(filter(None, [baseline_of(claim, seeds)]))
        plot(axes, claim.sweep, claim.measure, tables, claim.bound, is_anchored=True)
        if claim.measure.startswith("rounds") and len(tables) > 1:
            luby_wins.append(tables["luby"][:, -1].mean() < tables[name][:, -1].mean())
        growths, allowed = list(map(growth, tables[name])), growth([claim.bound(x) for x in claim.sweep.values])
        last = "; ".join(f"{who} {table[:, -1].mean():,.0f}" for who, table in tables.items())
        cells = (
            claim.claimed,
            describe(claim.sweep),
            f"×{allowed:.3g}",
            spread_of(growths),
            last,
            verdict(claim, growths),
        )
        lines.append(f"| {' | '.join(cells)} |")
        print(name, lines[-1], flush=True)
    return [*lines, *(f"\n{claim.note}" for claim in claims if claim.note), saved(figure, folder, name)]


def lower_bounds(seeds: int, cut: slice, folder: Path) -> list[str]:
    lines = [
        "## Lower bounds\n",
        "On the papers' own hard instances. Here the dashed line is the bound with the constant 1.\n",
    ]
    lines += ["| bound | sweep | its growth | our growth | our least cost, over the bound |", "|---" * 5 + "|"]
    figure = Figure(figsize=(7.6, 5.6), layout="constrained")
    for lower, axes in zip(LOWER_BOUNDS, figure.subplots(2, 2).flat, strict=True):
        sweep = dataclasses.replace(lower.sweep, values=lower.sweep.values[cut])
        tables = {run["algorithm"]: table_of(sweep, seeds, lower.measure, **run) for run in lower.runs}
        plot(axes, sweep, lower.measure, tables, lower.bound, is_anchored=False)
        axes.set_title(sweep.setting, fontsize=9)
        ours = "; ".join(f"{name} {spread_of(list(map(growth, table)))}" for name, table in tables.items())
        bound = np.array([lower.bound(x) for x in sweep.values])
        least = min((table / bound).min() for table in tables.values())
        lines.append(f"| {lower.claimed} | {describe(sweep)} | ×{growth(bound):.3g} | {ours} | {least:.2g} |")
        print(lines[-1], flush=True)
    return [*lines, saved(figure, folder, "lower_bounds")]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.theorems", description=__doc__)
    parser.add_argument("--folder", type=Path, default=Path("docs"))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--values", type=int, help="only so many of each sweep's values")
    arguments = parser.parse_args()
    cut, folder, seeds = slice(arguments.values), arguments.folder, arguments.seeds
    (folder / "theorems").mkdir(parents=True, exist_ok=True)
    claims = [dataclasses.replace(c, sweep=dataclasses.replace(c.sweep, values=c.sweep.values[cut])) for c in CLAIMS]
    lines: list[str] = []
    luby_wins: list[bool] = []
    for name, group in itertools.groupby(claims, lambda claim: claim.algorithm):
        lines += section(name, list(group), seeds, folder, luby_wins)
    lines.insert(0, INTRODUCTION.format(seeds=seeds, wins=sum(luby_wins), races=len(luby_wins)))
    (folder / "theorems.md").write_text("\n".join(lines + lower_bounds(seeds, cut, folder)), encoding="utf-8")


if __name__ == "__main__":
    main()
