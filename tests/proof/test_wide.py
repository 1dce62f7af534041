from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.sparse import csr_array

from byzsec.proof.whole import denominator, numerators
from byzsec.proof.wide import Wide, product

# Numbers whose bits are all set make every sum as large as it can be.
NUMBERS = st.integers(0, 2**200) | st.sampled_from([0, 1, 2**28, 2**28 - 1, 2**56 - 1, 2**4200 - 1])
TABLES = st.lists(NUMBERS, min_size=6, max_size=6).map(lambda x: np.array(x, object).reshape(3, 2))


def plain(table):
    assert all(int(abs(limb).max()) <= table.bound <= 2**62 for limb in table.limbs)
    rows, columns = table.shape
    return [[table.item(row, column) for column in range(columns)] for row in range(rows)]


@given(TABLES, TABLES, TABLES, NUMBERS)
def test_arithmetic_equals_pythons(a, b, c, factor):
    x, y, z = map(Wide.of_integers, (a, b, c))
    table, expected = (x - y) * z * factor + x, (a - b) * c * factor + a
    assert plain(table) == plain(table.carried()) == expected.tolist()
    assert plain(table.positive_part()) == np.maximum(expected, 0).tolist()
    assert plain(table.column_sums(2)) == expected.sum(axis=1, keepdims=True).tolist()
    assert plain(Wide.joined([x, table], axis=1)) == np.hstack([a, expected]).tolist()
    assert plain(table.running_sums()) == expected.cumsum(axis=0).tolist()
    assert x.over(a.max() + 1) == pytest.approx((a / (a.max() + 1)).astype(float), rel=1e-13)
    assert table.extreme(np.min) == (expected.min(), *divmod(expected.argmin(), 2))
    assert table.extreme(np.max) == (expected.max(), *divmod(expected.argmax(), 2))


def test_no_run_of_operations_overflows():
    start = 2**84 - 1
    doubled = tripled = summed = Wide.of_integers(np.full((1, 5), start, object))
    for _ in range(80):
        doubled, tripled = doubled + doubled, tripled * 3
        summed = summed.column_sums(5).arranged(lambda limb: limb.repeat(5, 1))
    assert plain(doubled) == [[start * 2**80] * 5]
    assert plain(tripled) == [[start * 3**80] * 5]
    assert plain(summed) == [[start * 5**80] * 5]
    total, term = Wide.zeros(2, 1), Wide([np.full((1, 1), 2**48)], 2**48)
    for _ in range(2**15 + 1):
        total.add_at(slice(1, 2), term)
    for _ in range(3):
        total.add_at(slice(0, 1), Wide([np.full((1, 1), 2**62)], 2**62))
    assert plain(total) == [[3 * 2**62], [2**63 + 2**48]]


@given(TABLES, st.lists(NUMBERS, min_size=1, max_size=3), st.sampled_from([1, 2, 3000]))
def test_a_product_with_large_entries_equals_pythons(table, palette, repeats):
    palette, columns = np.array(palette, object), np.arange(3 * repeats) % 3
    matrix = csr_array((columns % len(palette), columns, [0, len(columns), len(columns)]), (2, 3))
    expected = palette[np.arange(3) % len(palette)] @ table * repeats
    assert plain(product(matrix, Wide.of_integers(table), palette)) == [list(expected), [0, 0]]


@pytest.mark.parametrize("entry", [3, -3, 2**30, -(2**30), 2**62 - 1, 1 - 2**62])
@pytest.mark.parametrize("kind", ["csr", "csc"])
def test_a_product_with_long_rows_equals_pythons(entry, kind):
    matrix = csr_array(np.full((1, 999), entry)).asformat(kind)
    table = Wide.of_integers(np.full((999, 1), 2**56 - 1, object)) * (2**28 - 1)
    assert plain(product(matrix, table)) == [[999 * entry * (2**56 - 1) * (2**28 - 1)]]


@given(
    arrays(np.float64, (2, 2), elements=st.floats(0, allow_infinity=False))
    | arrays(np.float32, (2, 2), elements=st.floats(0, 1, width=32))
)
def test_floats_become_the_fractions_that_they_are(table):
    exact, scale = [[Fraction(x) for x in row] for row in table.tolist()], denominator([table])
    assert scale == max(x.denominator for row in exact for x in row)
    assert plain(numerators(table, scale)) == [[x * scale for x in row] for row in exact]
