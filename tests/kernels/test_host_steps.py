"""The kernels for files and labels give what Arrow, NumPy and plain Python give."""

import contextlib

import agreement
import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import load_or_skip

from gpuruling.ground.errors import InputError
from gpuruling.ground.host import RowShape
from gpuruling.inputs.files.columns import Block
from gpuruling.inputs.files.records import Dialect
from gpuruling.inputs.files.text import Text
from gpuruling.labels.ids import as_text

NUMPY = agreement.NUMPY
words = st.one_of(st.integers(-3, 3), st.integers(-(2**63), 2**63 - 1))
strings = st.one_of(st.binary(max_size=3), st.text("ab\0", max_size=20).map(str.encode), st.binary(max_size=300))


@pytest.fixture(scope="module")
def cpu():
    return load_or_skip("cpu", 3)


@pytest.mark.parametrize("kind", ["hashes", "clustered", "strings", "one prefix"])
def test_many_keys_on_several_threads(cpu, kind):
    agreement.check_labels(cpu, kind, 150_000)


@given(
    st.one_of(
        st.lists(words).map(lambda x: np.array(x, np.int64)), st.lists(strings).map(lambda x: pa.array(x, pa.binary()))
    )
)
def test_any_keys(cpu, keys):
    agreement.check_keys(cpu, keys[1:])


def test_a_label_longer_than_a_slot_can_say(cpu):
    long = b"x" * 2**24
    agreement.check_keys(cpu, pa.array([long + b"a", long, long + b"a", long + b"b"] * 2, pa.large_binary()))


@given(st.lists(st.tuples(st.text(), strings, words, st.integers(0, 2**64 - 1)), min_size=1))
def test_codes(cpu, rows):
    text, binary, signed, unsigned = zip(*rows, strict=True)
    parts = [pa.array(text), pa.array(binary), np.array(signed, np.int64), np.array(unsigned, np.uint64)]
    np.testing.assert_array_equal(cpu.text_codes(parts[0]), NUMPY.text_codes(parts[0]), strict=True)
    for given_, is_tuple in (parts, True), (parts[1:2], False):
        np.testing.assert_array_equal(*(host.spelt_codes(given_, is_tuple=is_tuple) for host in (cpu, NUMPY)))


@pytest.mark.parametrize("n", [0, 1, 50, 200_000])
@pytest.mark.parametrize("spread", [1, 5, 2**63])
def test_positions(backend, n, spread):
    random, steps = np.random.default_rng(n), agreement.OnHost(load_or_skip(backend, 3))
    keys, ties = random.integers(-spread, spread, n), random.integers(0, 9, n, np.uint32)
    for more in None, ties:
        expected = np.argsort(np.lexsort([keys] if more is None else [more, keys])).astype(np.uint32)
        np.testing.assert_array_equal(steps.positions(keys, more), expected, strict=True)


@given(st.text("a7\n\r\0é", max_size=600))
def test_counting_lines(cpu, text):
    assert cpu.count_lines(text.encode() * 999) == NUMPY.count_lines(text.encode() * 999)


cells = st.one_of(
    st.sampled_from(["a", "7", "-7", "007", str(2**64 - 1), '"b"', '" c,""d"" "', "é"]),
    st.text('a1 \t",#\xa0\f', max_size=3),
)


@settings(max_examples=400)
@given(
    st.lists(st.lists(cells, min_size=2, max_size=3), min_size=1, max_size=4),
    st.sampled_from([",", "\t", None]),
    st.booleans(),
)
@pytest.mark.parametrize("name", ["numpy", "cpu"])
def test_a_splitter_that_answers_agrees_with_the_reader_of_single_rows(name, rows, delimiter, has_header):
    text = Text("t", "\n".join((delimiter or " ").join(row) for row in rows).encode())
    block = Block(text, Dialect(delimiter), 0, ["x", "y", "z"] if has_header else None)
    with contextlib.suppress(InputError):  # in its first row
        next(block.rows(), None)
        if columns := block._read_in_bulk([1, 0], 1, load_or_skip(name)):
            expected = outcome_of(lambda: [column.to_pylist() for column in block._read_row_by_row([1, 0], 1)])
            assert [as_text(column).to_pylist() for column in columns] == expected


def outcome_of(read):
    try:
        return read()
    except InputError as error:
        return error


def test_the_splitter_takes_padding_and_quotes_across_its_blocks(cpu):
    text = "".join(f' {v - 9} , "a""{v}" ,x,{2**64 - 1 - v}\n' + "\n" * (v % 999 == 0) for v in range(30_000)).encode()
    first, second, last = cpu.split_fields(text, 0, RowShape(",", 4, [0, 1, 3], 2))
    assert (first.tolist(), last.tolist()) == (list(range(-9, 29_991)), list(range(2**64 - 1, 2**64 - 30_001, -1)))
    assert second.to_pylist() == [f'a"{v}' for v in range(30_000)]
