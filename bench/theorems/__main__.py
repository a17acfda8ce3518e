"""Measures every claim, and writes theorems.md with its plots."""

from __future__ import annotations

import argparse
import itertools
import warnings
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from gpuruling.algorithms import ALGORITHMS
from gpuruling.ground.devices import Array
from gpuruling.models import Beeping, Congest
from gpuruling.outputs.drawing import draw_curves

from .claims import CLAIMS, EVERYTHING, LUBY
from .sweeps import SMALLEST_MACHINE, Contender, Measurements
from .verdicts import FAILS, HOLDS, TOLERANCE, Claim, growth, verdict, wins_from

OPENING = """# The theorems, measured

Of {claims} claims, {hold} hold, {fail} do not, and for {open} these sizes cannot tell. Each has a *control*: a real run
without the idea, which must fail the same [test](#the-test) on the same graphs.
"""
RACES = """
## From which size a paper wins

Against Luby's algorithm in the same model (in `Congest` for a beeping one), or against storing every edge. A win counts
from the value after which the mean cost stays lower. Luby's set is an MIS, which is more than most of these give.
"""
METHOD = f"""
## The test

`python -m bench.theorems` writes this page; do not edit it. Each sweep goes through `gr.sweep`, with practical
constants on {{seeds}} seeds. A seed draws its own graph, and every set is verified. The figures are counts, so they do
not depend on the machine. Rounds in `Congest` and `Beeping` leave out the [barriers](models.md#barriers).

*Growth* is the factor from the first value of a sweep to the last, along a fitted line: the mean, and the range over
the seeds. A run passes if its mean is at most {TOLERANCE} times the bound's own growth, and fails if every seed exceeds
that. Every Õ is allowed one logarithm of n. A claim holds if its run passes, its control fails, and the run is the
cheaper at the last value. For a lower bound all this is mirrored, and the control solves an easier problem. A bound is
a worst case for large n, so a verdict here neither proves nor refutes it.

In MPC the peak words mostly show how the input is laid out. So the measure there is the smallest machine on which the
run ends, found by bisection to within a fifth. In the plots, bars span the seeds, and the dashed line is the bound's
shape, drawn through the first measurement.
"""


class Finding(NamedTuple):
    claim: Claim
    costs: Array
    control: Array
    baseline: tuple[str, Array] | None

    @property
    def verdict(self) -> str:
        return verdict(self.claim.shape, self.costs, self.control, is_lower=self.claim.is_lower)

    @property
    def section(self) -> str:
        return "Lower bounds" if self.claim.is_lower else self.claim.run.options["algorithm"]


def baseline_of(claim: Claim) -> Contender | None:
    if claim.is_lower or claim.run == LUBY or claim.measure == SMALLEST_MACHINE:
        return None
    if claim.measure == "words":
        return EVERYTHING
    is_beeping = claim.axis.point(claim.axis.values[0]).model == Beeping()
    return LUBY._replace(options=LUBY.options | {"model": Congest()}) if is_beeping else LUBY


def examined(claim: Claim, measurements: Measurements) -> Finding:
    baseline = baseline_of(claim)
    costs = measurements.of(claim.axis, claim.measure, [claim.run, claim.control, baseline or claim.run])
    finding = Finding(claim, costs[0], costs[1], baseline and (baseline.title, costs[2]))
    print(*verdict_row(finding), sep="; ", flush=True)
    return finding


def table(headings: str, rows: list[list[str]]) -> str:
    lines = [headings, " | ".join(["---"] * (headings.count("|") + 1)), *map(" | ".join, rows)]
    return "".join(f"| {line} |\n" for line in lines)


def figure_of(value: float) -> str:
    return f"{value:.3g}" if value < 999.5 else f"{value:,.0f}"


def growths(costs: Array) -> str:
    each = growth(costs)
    return f"×{figure_of(each.mean())} ({figure_of(each.min())} to {figure_of(each.max())})"


def verdict_row(found: Finding) -> list[str]:
    claim, bound = found.claim, f"×{figure_of(float(growth(found.claim.shape)))}"
    return [claim.run.title, claim.claimed, claim.control.title, bound, *map(growths, found[1:3]), found.verdict]


def race_row(found: Finding, name: str, baseline: Array) -> list[str]:
    claim, axis = found.claim, found.claim.axis
    first = wins_from(axis.values, found.costs, baseline)
    since = f"{axis.variable} = {first or 0:,}" + ", the first tried" * (first == axis.values[0])
    ratio = f"×{figure_of(found.costs[:, -1].mean() / baseline[:, -1].mean())}"
    paper = ALGORITHMS[found.section].source
    return [paper, claim.run.title, claim.measure, name, str(axis), "never, here" if first is None else since, ratio]


def section(name: str, findings: list[Finding], folder: Path) -> str:
    figure, file = Figure(figsize=(4.4 * len(findings), 2.9)), name.lower().replace(" ", "_")
    figure.subplots_adjust(
        left=0.26 / len(findings), right=1 - 0.06 / len(findings), bottom=0.17, top=0.97, wspace=0.45
    )
    rows = []
    for (claim, costs, control, _), axes in zip(
        findings, figure.subplots(1, len(findings), squeeze=False)[0], strict=True
    ):
        values, runs = claim.axis.values, {claim.run.title: costs, claim.control.title: control}
        curves = {who.replace("`", ""): dict(zip(values, runs[who].T.tolist(), strict=True)) for who in runs}
        axes.plot(values, claim.shape * costs[:, 0].mean() / claim.shape[0], "k--", linewidth=1, label="the bound")
        draw_curves(curves, claim.axis.variable, claim.measure.split()[0], axes)
        axes.set_xticks(ticks := [values[0], values[len(values) // 2], values[-1]], [f"{x:,}" for x in ticks])
        if axes.get_yscale() == "log":
            axes.yaxis.set_major_locator(LogLocator(2, numticks=5))
        axes.yaxis.set_major_formatter("{x:,.0f}")  # typesetting powers would take most of the time
        axes.minorticks_off()
        rows.append(
            [claim.claimed, claim.measure, str(claim.axis), *(f"{c[:, -1].mean():,.0f}" for c in runs.values())]
        )
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": name}):
        figure.savefig(
            folder / "theorems" / f"{file}.svg", metadata=dict.fromkeys(["Date", "Creator", "Type", "Format"])
        )
    notes = "".join(f"\n{found.claim.note}\n" for found in findings if found.claim.note)
    details = table("claim | measure | sweep | at the last value | the control there", rows)
    return f"\n## {name}\n\n{details}{notes}\n![The sweeps of {name}](theorems/{file}.svg)\n"


def page(findings: list[Finding], seeds: int, folder: Path) -> str:
    verdicts = Counter(found.verdict for found in findings)
    hold, fail, claims = verdicts[HOLDS], verdicts[FAILS], len(findings)
    races = [race_row(found, *found.baseline) for found in findings if found.baseline]
    papers = [row[0] for row in races]
    parts = [
        OPENING.format(claims=claims, hold=hold, fail=fail, open=claims - hold - fail) + "\n",
        table(
            "run | claim | control | the bound's growth | the run's | the control's | verdict",
            list(map(verdict_row, findings)),
        ),
        RACES + "\n",
        table(
            "paper | run | in | against | sweep | wins from | cost at the last value",
            sorted(races, key=lambda row: papers.index(row[0])),
        ),
        METHOD.format(seeds=seeds),
        *(section(name, list(group), folder) for name, group in itertools.groupby(findings, lambda f: f.section)),
    ]
    return "".join(parts)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.theorems", description=__doc__)
    parser.add_argument("--folder", type=Path, default=Path("docs"))
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--shrink", action="store_true", help="two values of each sweep, on at most 512 vertices")
    parser.add_argument("--cache", type=Path, help="a file of measurements to go on from, while the code is the same")
    arguments = parser.parse_args()
    warnings.filterwarnings("ignore", "one_pass_spanner stores the whole graph")  # as its lower bound says it must
    (arguments.folder / "theorems").mkdir(parents=True, exist_ok=True)
    measurements = Measurements(arguments.seeds, arguments.cache)
    claims = [claim._replace(axis=claim.axis.shrunk()) if arguments.shrink else claim for claim in CLAIMS]
    text = page([examined(claim, measurements) for claim in claims], arguments.seeds, arguments.folder)
    (arguments.folder / "theorems.md").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
