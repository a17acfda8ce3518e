"""Plans, for inputs that cannot even be read."""

import pytest

import gpuruling as gr
from gpuruling.algorithms import ALGORITHMS
from gpuruling.inputs.input import Input
from gpuruling.plan.needs import TO_BUILD, to_solve, to_verify
from gpuruling.plan.plan import plan_for


class Unread(Input):
    def __init__(self, form, rows=None):
        self.form, self.rows = form, rows

    def has_more_rows_than(self, limit, how):
        return None if self.rows is None else self.rows > limit

    def read(self, how):
        raise AssertionError("a plan reads nothing")


def solving(algorithm="greedy", alpha=2, beta=2, **options):
    return to_solve(ALGORITHMS[algorithm], alpha, beta, **options)


@pytest.mark.parametrize(
    ("needs", "in_memory", "large_file"),
    [
        (solving(), "in memory", "streamed"),
        (solving(beta=9), "built", "streamed"),
        (solving(alpha=3), "built", "streamed"),
        (solving(alpha=3, has_priority=True), "built", "built"),
        (solving(order="low_degree"), "built", "built"),
        (solving("luby", model=gr.models.Congest()), "built", "built"),
        (solving("luby", alpha=3, model=gr.models.Streaming()), "in memory", "streamed"),
        (solving("one_pass"), "in memory", "streamed"),
        (solving("constant_round"), "built", "built"),
        (to_verify(2, 1), "in memory", "streamed"),
        (to_verify(3, 2), "built", "streamed"),
        (TO_BUILD, "built", "built"),
    ],
)
def test_the_form(needs, in_memory, large_file):
    def form(given, memory=None):
        return plan_for(given, needs, "numpy", memory=memory).form

    assert form(Unread("in memory"), "1MB") == form(Unread(None, 10**4), "1MB") == form(Unread(None)) == in_memory
    assert form(Unread(None, 10**6), "1MB") == form(Unread(None, 10**14)) == form(Unread(None), "1GB") == large_file
    assert form(Unread("built")) == "built"
    if not needs.refusal:
        assert form(Unread("streamed")) == ("built" if needs is TO_BUILD else "streamed")


def test_what_cannot_run_on_a_stream_is_refused_before_a_pass():
    with pytest.raises(gr.InputError, match="ghaffari needs the whole graph"):
        plan_for(Unread("streamed"), solving("ghaffari"))


def test_it_reads_as_a_line():
    assert str(plan_for(Unread("in memory"), solving(alpha=3), "numpy")) == "built, on numpy"
