import pytest

from cddopt import InputError
from cddopt.core.parameters import parse_settings, split_settings

VALUES = {"3": 3, "0.5": 0.5, "true": True, "null": None, '"7"': "7", "fast": "fast", "NaN": "NaN", "": ""}


@pytest.mark.parametrize("in_brackets", [False, True])
def test_a_value_is_json_or_else_text(in_brackets):
    for text, value in VALUES.items():
        assert parse_settings([f"key = {text}"], in_brackets) == {"key": value}


@pytest.mark.parametrize("in_brackets", [False, True])
def test_a_key_may_come_twice_only_with_one_value(in_brackets):
    assert parse_settings(["a=1", "a = 1"], in_brackets) == {"a": 1}
    with pytest.raises(InputError, match='"a" is given twice'):
        parse_settings(["a=1", "b=1", "a=2"], in_brackets)


def test_lists_keep_the_meaning_that_each_form_was_released_with():
    assert parse_settings(["key=[1]"]) == {"key": "[1]"}
    assert parse_settings(["key=[1]"], in_brackets=True) == {"key": [1]}


def test_a_comma_within_a_json_value_does_not_end_it():
    pairs = split_settings('sizes=[1,2], by = {"a":1,"b":[2,3]},name="x,y",rule=3opt,open=[1,last=2')
    assert parse_settings(pairs, in_brackets=True) == {
        "sizes": [1, 2],
        "by": {"a": 1, "b": [2, 3]},
        "name": "x,y",
        "rule": "3opt",
        "open": "[1",
        "last": 2,
    }
