import json
import re
import shutil
import socket
from importlib.resources import files

import jsonschema
import pytest
import yaml

import ldes_sweep
from ldes_sweep.sweep.cli import main
from tests.support.cluster import ADDRESS, RAY, Cluster
from tests.support.data import ROOT
from tests.support.namespaces import needs_namespaces
from tests.support.studies import Running, assert_same_answers, edit_study, titled


@pytest.fixture
def cluster():
    cluster = Cluster()
    try:
        cluster.start_node("--head", "--port=6379", "--num-cpus=0", "--dashboard-host=127.0.0.1")
        yield cluster
    finally:
        cluster.close()


@needs_namespaces
def test_nodes_join_and_are_lost_and_then_a_job_is_submitted(cluster, long_study, tmp_path):
    assert cluster.run("-c", "import ldes_sweep", python=cluster.python).returncode != 0
    with Running(long_study.path, tmp_path / "out", "--address", ADDRESS, cluster=cluster) as run:
        first = cluster.start_worker()
        run.wait_for_points(3)
        # Held still, the first node can finish nothing more: the rest is the newcomer's.
        (actor,) = run.wait_until(lambda: titled(first.children(recursive=True), "Actor.solve"))
        actor.suspend()
        second = cluster.start_worker()
        run.wait_until(lambda: titled(second.children(recursive=True), "OpportunityActor"))
        cluster.lose(first)
        assert run.finish() == 0, run.output
    assert "A node was lost or cut off while solving" in run.output
    assert "A worker was lost" not in run.output
    assert_same_answers(run.out, long_study.out)

    cluster.start_worker()
    upload = shutil.copytree(
        long_study.path.parent, tmp_path / "job", ignore=shutil.ignore_patterns("out")
    )
    wind = {"scale": {"technology": "wind", "column": "invest_cost_per_mw_yr"}, "choice": [1, 2]}
    uncertainty = {"draws": 2, "parameters": {"wind": wind}}
    trials = {"replay": {"power_gw": 1, "samples": 30}, "capacity_credit": {"power_gw": 1}}
    edit_study(upload / "scenario.yaml", {"power_gw": [0, 1, 2]}, uncertainty=uncertainty, **trials)
    shutil.copytree(ROOT / "ldes_sweep", upload / "ldes_sweep")
    job = [cluster.python, "-m", "ldes_sweep", "run", "scenario.yaml", "--address", "auto"]
    submit = [*RAY, "job", "submit", "--address=http://127.0.0.1:8265", "--working-dir", upload]
    submit.append('--runtime-env-json={"excludes": ["*.log"]}')
    submitted = cluster.run(*submit, "--", *job, "--out", tmp_path / "job-out")
    assert submitted.returncode == 0, submitted.stdout + submitted.stderr
    assert_same_answers(tmp_path / "job-out", long_study.out, at_gw=[0.0, 1.0, 2.0])
    results = ldes_sweep.open_results(tmp_path / "job-out")
    unchanged = results.draw_results.join(results.draws.filter(wind=1), on="draw")
    costs = results.results["system_cost_usd_yr"].to_list()
    assert unchanged["system_cost_usd_yr"].to_list() == pytest.approx(costs, rel=2e-6)
    assert results.adequacy.select("status", "samples").rows() == [("optimal", 30)] * 2
    assert results.capacity_credit.filter(technology="geothermal")["marginal_credit"][
        0
    ] == pytest.approx(1)


@needs_namespaces
def test_a_wrong_token_or_version_gives_one_clear_message(cluster, study, tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import ray\nray.__version__ = '2.0.0'\n")
    run = ["-m", "ldes_sweep", "run", study, "--out", tmp_path / "out", "--address", ADDRESS]
    for environment, words in (
        ({"RAY_AUTH_TOKEN": "0" * 64}, "token is missing or wrong"),
        ({"PYTHONPATH": str(tmp_path)}, "must have the cluster's versions"),
    ):
        refused = cluster.run(*run, **environment)
        assert refused.returncode == 2, refused.stderr
        _, message = refused.stderr.splitlines()
        assert words in message


def test_an_unreachable_or_malformed_address(study, tmp_path, capsys):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{closed.getsockname()[1]}"
        for given, words in ((address, "cannot be reached"), ("127.0.0.1", "must be HOST:PORT")):
            assert (
                main(["run", str(study), "--out", str(tmp_path / "out"), "--address", given]) == 2
            )
            assert words in capsys.readouterr().err


def test_the_cloud_configuration():
    config = yaml.safe_load((ROOT / "cluster.yaml").read_text())
    jsonschema.validate(
        config, json.loads((files("ray") / "autoscaler/ray-schema.json").read_text())
    )
    nodes = config["available_node_types"]
    assert nodes[config["head_node_type"]]["resources"]["CPU"] == 0
    assert nodes["worker"]["min_workers"] == 0
    assert nodes["worker"]["node_config"]["InstanceMarketOptions"]["MarketType"] == "spot"
    for node in nodes.values():
        assert "ubuntu/server/24.04" in node["node_config"]["ImageId"]
        assert node["node_config"]["BlockDeviceMappings"][0]["Ebs"]["VolumeSize"] >= 32
    assert "--constraint" in " ".join(config["setup_commands"])
    assert re.findall(r"--dashboard-host=(\S+)", " ".join(config["head_start_ray_commands"])) == [
        "127.0.0.1"
    ]
