"""Fetching, against a server on loopback; and the examples, against the cases with known costs."""

import csv
import hashlib
import shutil
import socket
import subprocess
import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from threading import Thread

import polars as pl
import pytest
from openpyxl import Workbook

import ldes_sweep
from ldes_sweep.sweep.cli import main
from ldes_sweep.sweep.examples import catalogue, fetching
from tests.support.data import CASES, DATA, needs_data
from tests.support.studies import edit_study, names_of

_OAHU = "A comment on 'BEGIN_DATA',,,,\nBEGIN_DATA,,,,\nyear,month,day,hour,value\n"


@pytest.fixture
def served(tmp_path, monkeypatch):
    """Made-up files stand for the public ones. Yields their folder, and the paths asked for."""
    site, asked = tmp_path / "site", []
    (folder := site / "owner/repo/abc/a folder").mkdir(parents=True)
    for key, values in {"demand": (600.04, 500), "solar": (0, 1.2), "wind": (0.12345, 0.5)}.items():
        rows = (f"2006,1,1,{hour},{value}\n" for hour, value in enumerate(values, 1))
        (folder / f"{key}.csv").write_text("\ufeff" + _OAHU + "".join(rows), "utf-8")
    book = Workbook()
    book.active.title = "time input"
    for row in ((None, "demand", "PV", "wind"), (0, 1.5, 0, 0.2), (1, 0.5, 0.7, 0.1)):
        book.active.append(row)
    book.save(folder / "workbook.xlsx")
    templates = shutil.copytree(fetching.TEMPLATES, tmp_path / "templates")
    with (templates / "sources.csv").open("w", newline="") as table:
        writer = csv.writer(table)
        writer.writerow(["example", "key", "repository", "commit", "path", "sha256", "bytes"])
        for path in sorted(folder.iterdir()):
            example, content = "oahu" if path.suffix == ".csv" else "conus", path.read_bytes()
            place = "owner/repo", "abc", f"a folder/{path.name}"
            writer.writerow(
                [example, path.stem, *place, hashlib.sha256(content).hexdigest(), len(content)]
            )

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            asked.append(self.path)

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=site)) as server:
        Thread(target=server.serve_forever, args=[0.01]).start()
        monkeypatch.setattr(fetching, "TEMPLATES", templates)
        monkeypatch.setattr(fetching, "HOST", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setattr(fetching.pooch, "os_cache", lambda name: tmp_path / "cache")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield folder, asked
        server.shutdown()


def init(folder, example, *options):
    return main(["init", str(folder), "--example", example, *map(str, options)])


def test_files_are_announced_fetched_once_and_made_into_a_study(served, tmp_path, capsys):
    assert init(tmp_path / "first", "oahu") == 0
    assert f"{fetching.HOST}/owner/repo/abc/a%20folder/wind.csv" in capsys.readouterr().out
    assert pl.read_csv(tmp_path / "first/case/hourly.csv").rows() == [
        ("2006-01-01 00:00", 600, 0, pytest.approx(0.1234, abs=2e-4)),
        ("2006-01-01 01:00", 500, 1, 0.5),
    ]
    assert "**Credit.**" in (tmp_path / "first/README.md").read_text()
    assert init(tmp_path / "second", "oahu") == 0
    assert "Fetching" not in capsys.readouterr().out
    assert len(served[1]) == 3
    next((tmp_path / "cache").iterdir()).write_text("damaged")
    assert init(tmp_path / "third", "oahu") == 0
    assert len(served[1]) == 4


@pytest.mark.parametrize(
    ("fault", "words"), [("changed", "checksum"), ("gone", "404"), ("offline", "cannot be")]
)
def test_a_failed_fetch_names_the_other_way_and_leaves_nothing(
    served, tmp_path, monkeypatch, capsys, fault, words
):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        if fault == "changed":
            (served[0] / "wind.csv").write_text("another")
        elif fault == "gone":
            (served[0] / "wind.csv").unlink()
        else:
            monkeypatch.setattr(fetching, "HOST", f"http://127.0.0.1:{closed.getsockname()[1]}")
        assert init(tmp_path / "study", "oahu") == 2
    said = capsys.readouterr().err
    assert words in said
    assert "--from" in said
    assert not (tmp_path / "study").exists()
    assert not list(tmp_path.glob("cache/*wind*"))


def test_from_finds_files_by_their_checksums_and_fetches_nothing(served, tmp_path, capsys):
    (own := tmp_path / "downloads/deep/er").mkdir(parents=True)
    assert init(tmp_path / "study", "conus", "--from", own.parents[1]) == 2
    assert "has no unchanged copy of" in capsys.readouterr().err
    shutil.copy(served[0] / "workbook.xlsx", own / "file (1)")
    assert init(tmp_path / "study", "conus", "--from", own.parents[1]) == 0
    assert init(tmp_path / "study", "conus") == 2
    assert served[1] == []
    system = ldes_sweep.load_scenario(tmp_path / "study/scenario.yaml").variants[0].system
    assert system.demand_mw.tolist() == [675_000, 225_000]
    said = " ".join(ldes_sweep.load_scenario(tmp_path / "study/scenario.yaml").warnings)
    assert "hydrogen is for its discharging power alone; its energy and charging power are" in said


@pytest.mark.parametrize("stop", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_study_that_cannot_be_finished_leaves_nothing(tmp_path, monkeypatch, capsys, stop):
    def write_text(path, *arguments, write=Path.write_text, **options):
        write(path, *arguments, **options)
        if "hourly.csv" in path.name:
            raise stop

    monkeypatch.setattr(Path, "write_text", write_text)
    assert main(["init", str(tmp_path / "new/study")]) != 0
    assert list(tmp_path.iterdir()) == []
    assert ("hourly.csv: cannot be written" in capsys.readouterr().err) == isinstance(stop, OSError)


def test_a_kill_while_a_study_is_written_leaves_none_that_can_be_run(tmp_path):
    script = """
import os, pathlib, sys
from ldes_sweep.sweep.cli import main
def write_text(path, text, write=pathlib.Path.write_text, **options):
    if "hourly.csv" in path.name:
        write(path, "".join(text.splitlines(True)[:169]))
        os._exit(9)
    write(path, text, **options)
pathlib.Path.write_text = write_text
main(["init", sys.argv[1]])
"""
    assert subprocess.run([sys.executable, "-c", script, tmp_path], check=False).returncode == 9
    assert main(["check", str(tmp_path / "scenario.yaml")]) != 0
    assert main(["init", str(tmp_path)]) == 0
    assert ldes_sweep.load_scenario(tmp_path / "scenario.yaml").variants[0].system.steps == 336
    assert list(tmp_path.rglob(".*")) == []


def test_the_list_names_each_example_and_a_slip_gets_a_guess(capsys, tmp_path):
    assert main(["init", "--list"]) == 0
    assert [line.split()[0] for line in capsys.readouterr().out.splitlines()] == list(
        catalogue.READERS
    )
    assert all(map(fetching.files_of, catalogue.READERS))
    assert init(tmp_path, "") == init(tmp_path, "conus", "--list") == init(tmp_path, "conos") == 2
    assert "did you mean 'conus'?" in capsys.readouterr().err


def example(name, folder):
    assert init(folder / name, name, "--from", DATA) == 0
    return folder / name / "scenario.yaml"


@needs_data
@pytest.mark.parametrize(
    ("name", "case", "keys"),
    [
        ("conus", "conus", {"solver": None}),
        ("oahu", "oahu-14-years", {"years": None, "replay": None, "price_cap_per_mwh": None}),
    ],
)
def test_an_example_is_the_same_problem_as_its_known_case(tmp_path, name, case, keys):
    own = ldes_sweep.load_scenario(edit_study(example(name, tmp_path), **keys))
    known = ldes_sweep.load_scenario(CASES / case / "study.yaml")
    assert names_of(own)[own.variants[0].name][0] == names_of(known)["reference"][0]


@needs_data
def test_the_test_system_has_its_known_costs_with_and_without_its_network(tmp_path):
    study = edit_study(example("rts-gmlc", tmp_path), hours=336)
    point = ldes_sweep.solve_point(study, 4, variant="perfect units").result
    assert point["baseline_cost_usd_yr"] == pytest.approx(779789132, rel=3e-6)
    assert point["system_cost_usd_yr"] == pytest.approx(589399422, rel=3e-6)
    rates = {
        u.name: u.forced_outage_rate
        for u in ldes_sweep.load_scenario(study).variants[1].system.generators
    }
    assert (rates["121_NUCLEAR_1"], rates["101_CT_1"], rates["pv_1"]) == (0.12, 0.1, 0)
    on_one_node = (
        ldes_sweep.solve_point(edit_study(study, case=str(case), variants=None, replay=None), 4)
        for case in ("one-node", CASES / "rts-gmlc")
    )
    own, known = (point.result["system_cost_usd_yr"] for point in on_one_node)
    assert own == pytest.approx(known, rel=3e-6)


@needs_data
def test_california_has_cambiums_shapes_and_the_bundled_means(tmp_path):
    own, bundled = (
        ldes_sweep.load_scenario(source).variants[0].system
        for source in (example("california", tmp_path), "california-synthetic")
    )
    for name, values in bundled.series.items():
        assert own.series[name].mean() == pytest.approx(values.mean(), rel=1e-4)
    assert own.demand_mw[0] / own.demand_mw.mean() == pytest.approx(27348.4 * 8760 / 297.75e6, 1e-4)
    assert "Offshore wind is synthetic" in own.note


@needs_data
def test_nigeria_is_the_problem_that_the_importer_writes(tmp_path):
    imported = ldes_sweep.import_pypsa(DATA / "pypsa/nigeria-11.nc", tmp_path / "imported")
    own, known = map(ldes_sweep.load_scenario, (example("nigeria", tmp_path), imported.scenario))
    assert names_of(own) == names_of(known)
