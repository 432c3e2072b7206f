"""The command that measures the performance page resumes, and writes only what it measured."""

import pytest

from tests.benchmarks import suite
from tests.benchmarks.compare import check_agreement
from tests.benchmarks.record import Record

_PAGE = "Before\n<!-- measured times -->\n| Old |\n|---|\n| 9 |\n\nAfter\n"


def test_a_stopped_measurement_resumes_and_its_rows_replace_the_pages(tmp_path):
    def rows_of(name, stop_at=None):
        if name == stop_at:
            raise KeyboardInterrupt
        return [("times", {"Study": name, "Seconds": str(len(name))}), ("other", {"A": "b"})]

    path, names = tmp_path / "record.json", ["one", "three"]
    with pytest.raises(KeyboardInterrupt):
        Record(path, names).measure(["three", "one"], lambda name: rows_of(name, "one"))
    assert (record := Record(path, names)).lacking() == ["one"]
    assert record.measure(record.lacking(), rows_of) == []
    table = "| Study | Seconds |\n|---|---|\n| one | 3 |\n| three | 5 |\n"
    assert record.written_into(_PAGE) == f"Before\n<!-- measured times -->\n{table}\nAfter\n"


def test_a_benchmark_that_fails_loses_its_old_rows_and_stops_no_other(tmp_path):
    def rows_of(name):
        costs = (1, 1.00001 if name == "wrong" else 1.000001)
        check_agreement({"cost_usd_yr": cost, "stopped": False} for cost in costs)
        return []

    path, names = tmp_path / "record.json", ["wrong", "right"]
    Record(path, names).measure(["wrong"], lambda _: [])
    assert Record(path, names).measure(names, rows_of) == ["wrong"]
    assert Record(path, names).lacking() == ["wrong"]


def test_a_benchmark_runs_in_a_process_of_its_own(tmp_path):
    ((table, row),) = suite.rows_of("machine", tmp_path)
    assert (table, row["ray"]) == ("machine", suite.version("ray"))


def test_nothing_is_fetched_unless_that_is_asked_for(monkeypatch, capsys):
    monkeypatch.setattr("sys.argv", ["benchmarks"])
    with pytest.raises(SystemExit):
        suite.main()
    assert "--from --fetch is required" in capsys.readouterr().err
