import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.parametrize(
    ("folder", "others"), [("tests", "benchmarks"), ("benchmarks", "tests"), ("harness", "tests|benchmarks")]
)
def test_tests_and_benchmarks_share_only_the_harness(folder, others):
    importing = re.compile(rf"^\s*(from|import) ({others})\b", re.MULTILINE)
    assert [path.name for path in (ROOT / folder).rglob("*.py") if importing.search(path.read_text())] == []
