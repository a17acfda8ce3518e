"""A comparison as one HTML page. It has no script and loads nothing, and its pictures are images within it."""

from __future__ import annotations

import base64
import io
import warnings
from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING

import numpy as np

from ..api.result import RulingSet
from ..ground.errors import InputError
from ..outputs.drawing import matplotlib
from .run import HEADINGS, Run

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_DRAWN = 500
COSTS = "messages", "peak_words"
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem; color: #222 }
h1 { overflow-wrap: anywhere } .wide { overflow-x: auto }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .6rem; text-align: right; white-space: nowrap }
:is(th, td):nth-child(-n + 2) { text-align: left }
th { border-bottom: 2px solid #444 } tr:nth-child(even) { background: #f3f4f6 }
img { max-width: 100%; display: block; margin: auto }
"""


def page_of(name: str, summary: str, runs: list[Run], example: RulingSet) -> str:
    name, done = name.encode(errors="replace").decode(), [run for run in runs if run.cost is not None]
    rows = [_row("th", HEADINGS), *(_row("td", run._cells()) for run in done)]
    parts = [f"<h1>{escape(name)}</h1>", f"<p>{escape(summary)}. Words are the most on one machine.</p>"]
    parts.append(f'<div class="wide"><table>{"".join(rows)}</table></div>')
    if left_out := [
        f"<li>{escape(f'{run.algorithm} in {run.model}: {run.reason}')}</li>" for run in runs if run.reason
    ]:
        parts.append(f"<h2>Could not run</h2><ul>{''.join(left_out)}</ul>")
    parts.append("<h2>A set and its clusters</h2>" + _drawing(example))
    for model in dict.fromkeys(run.model for run in done):
        figure = _progress([run for run in done if run.model == model])
        parts.append(f"<h2>{escape(model)}</h2>" + _image(figure, f"Live vertices and cost over time in {model}"))
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{escape(name)}</title><style>{STYLE}</style></head><body>\n" + "\n".join(parts) + "\n</body></html>\n"
    )


def _row(tag: str, cells: Sequence[str]) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"


def _drawing(example: RulingSet) -> str:
    figure = matplotlib("figure").Figure(figsize=(7, 6), layout="constrained")
    if not 0 < example._steps.count(example._steps.vertices) <= MOST_DRAWN:
        return f"<p>Only a graph of 1 to {MOST_DRAWN} vertices is drawn.</p>"
    try:
        example.plot(ax=figure.subplots())
    except InputError as error:
        return f"<p>{escape(str(error))}</p>"
    caption = "<p>The members of greedy's set are ringed, and each vertex has the colour of its nearest.</p>"
    return caption + _image(figure, "The graph, with members and clusters coloured")


def _progress(runs: list[Run]) -> Figure:
    """The runs of one model: who is still live, and what has been spent."""
    costs = [run.cost for run in runs if run.cost is not None]
    clock = "passes" if costs[0].rounds is None else "rounds"
    spent = next(name for name in COSTS if getattr(costs[0], name) is not None)
    figure: Figure = matplotlib("figure").Figure(figsize=(10, 3.2), layout="constrained")
    live, paid = figure.subplots(1, 2, sharex=True)
    for number, (run, cost) in enumerate(zip(runs, costs, strict=True)):
        times = np.cumsum([0, *(getattr(step, clock) for step in cost.steps)])
        amounts = np.array([0, *(getattr(step, spent) for step in cost.steps)])
        style = {"color": f"C{number}", "linestyle": ("-", "--", ":")[number % 3]}
        live.step(times, [*(step.live for step in cost.steps), 0], where="post", label=run.algorithm, **style)
        paid.step(times, np.cumsum(amounts) if spent == "messages" else amounts, where="pre", **style)
    longest = max(getattr(cost, clock) for cost in costs)
    for axes, title in (
        (live, "live vertices"),
        (paid, "messages so far" if spent == "messages" else "words on the fullest machine"),
    ):
        axes.set(title=title, xlabel=clock, xscale="symlog" if longest > 100 else "linear", yscale="symlog")
        axes.set_xlim(left=0)
        axes.set_ylim(bottom=0)
        axes.grid(alpha=0.25)
    figure.legend(loc="outside right center", frameon=False, fontsize=9)
    return figure


def _image(figure: Figure, description: str) -> str:
    # The browser draws the text, with its own fonts for a label that Matplotlib's lack.
    with warnings.catch_warnings(), matplotlib("style").context({"svg.fonttype": "none", "svg.hashsalt": "gpuruling"}):
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(
            picture := io.BytesIO(), format="svg", metadata=dict.fromkeys(["Date", "Creator", "Type", "Format"])
        )
    encoded = base64.b64encode(picture.getvalue()).decode()
    return f'<img alt="{escape(description)}" src="data:image/svg+xml;base64,{encoded}">'
