import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import TypeAdapter, ValidationError

from flexdesk_shared.messages.columns import Column

READINGS = TypeAdapter(Column[int | None])


@given(st.lists(st.none() | st.sampled_from([0, 128, -128]) | st.integers(-(10**12), 10**12)))
def test_a_column_is_the_list_that_it_was_made_from(watts):
    column = Column(READINGS.validate_json(json.dumps(watts)).packed)
    assert list(column) == [column[at] for at in range(len(column))] == watts
    assert column[1:] == watts[1:]
    assert column.missing == watts.count(None)
    assert json.loads(READINGS.dump_json(column)) == watts


def test_bytes_that_look_like_a_null_across_two_values_are_not_one():
    assert Column.of([0, 128]).missing == 0


@pytest.mark.parametrize("text", ["[1.5]", '["a"]', f"[{2**63}]", f"[null, {-(2**64)}]", "3"])
def test_what_is_not_a_list_of_watts_is_refused(text):
    with pytest.raises(ValidationError):
        READINGS.validate_json(text)


def test_a_column_that_may_have_no_gaps_refuses_a_null():
    with pytest.raises(ValidationError):
        TypeAdapter(Column[int]).validate_json("[1, null]")
