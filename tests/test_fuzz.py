import pytest

from tests.fuzz import PARSERS, fuzz


@pytest.mark.parametrize("name", PARSERS)
def test_the_first_cases_give_a_result_or_a_clear_error(name, tmp_path):
    assert fuzz(name, tmp_path, range(40)) == []
