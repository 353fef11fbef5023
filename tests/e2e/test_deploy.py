"""The deployment files, as far as they can be checked without their engines.

Each file's command line is run for real, with its paths moved into a scratch folder and its
addresses moved to loopback.
"""

import configparser
import os
import re
import shlex
import shutil
import urllib.request

import pytest
import yaml

from support import hosting
from support.programs import OXO, OXO_ADVERSARY, ROOT, listening, run
from support.sweeps import results, sweep

DEPLOY = ROOT / "deploy"
UNIT = DEPLOY / "systemd" / "oxo.service"


def moved(words, folders, scratch):
    """The words, with these absolute folders made under `scratch`, and free loopback ports."""
    for folder in folders:
        (scratch / folder[1:]).mkdir(parents=True, exist_ok=True)
    mounts = re.compile(r"(^|[= ])(%s)/" % "|".join(folders))
    words = [mounts.sub(lambda found: f"{found[1]}{scratch}{found[2]}/", word) for word in words]
    return [re.sub(r"=[\d.]+:\d+$", "=127.0.0.1:0", word) for word in words]


def serving(words):
    flags = [part for word in words for part in word.split("=", 1)]
    return listening(OXO, *flags)


def plays_a_match(server):
    run(OXO_ADVERSARY, "connect", "--server", server.address, "--learner", "ons", "--adversary",
        "chaser", "--rounds", 10)


def manifest(name):
    """A file's objects by their kind."""
    text = (DEPLOY / "kubernetes" / name).read_text()
    return {item["kind"]: item for item in yaml.safe_load_all(text)}


def container_of(workload, scratch):
    """The workload's one container, and its command line moved into `scratch`."""
    spec = workload["spec"]
    pod = spec["template"]["spec"]
    [container] = pod["containers"]
    claims = [claim["metadata"] for claim in spec.get("volumeClaimTemplates", [])]
    mounts = container["volumeMounts"]
    assert {mount["name"] for mount in mounts} == {v["name"] for v in pod["volumes"] + claims}
    assert container["image"] == run(OXO, "--version").stdout.strip().replace(" ", ":")
    assert f"USER {pod['securityContext']['runAsUser']}:" in (DEPLOY / "Dockerfile").read_text()
    words = container.get("command") or container["args"]
    return container, moved(words, [mount["mountPath"] for mount in mounts], scratch)


def test_the_dockerfile_is_given_what_the_build_reads():
    lines = (DEPLOY / "Dockerfile.dockerignore").read_text().splitlines()
    kept = {line[1:] for line in lines if line.startswith("!")}
    assert {path.name for path in ROOT.iterdir()} >= kept
    assert {path.parent.name for path in ROOT.glob("*/CMakeLists.txt")} - {"tests"} <= kept
    assert {path.parts[-3] for path in ROOT.glob("[!bt]*/*/CMakeLists.txt")} <= kept
    text = (DEPLOY / "Dockerfile").read_text().replace("\\\n", "")
    for source in re.findall(r"^COPY (\S+)", text, re.M):
        assert (ROOT / source).exists()
    for command in re.findall(r"^RUN (?:--\S+)?(.*)", text, re.M):
        run("sh", "-n", "-c", command)


def test_the_compose_service_serves_and_is_published_on_loopback_alone(tmp_path):
    service = yaml.safe_load((DEPLOY / "compose.yaml").read_text())["services"]["server"]
    assert (DEPLOY / service["build"]["context"] / service["build"]["dockerfile"]).is_file()
    ports = re.findall(r":(\d+)", " ".join(service["command"]))
    assert service["ports"] == [f"127.0.0.1:{port}:{port}" for port in ports]
    folders = [volume.split(":")[1] for volume in service["volumes"]]
    with serving(moved(service["command"], folders, tmp_path)) as server:
        plays_a_match(server)
    assert len(results(tmp_path / "data" / "oxo.db")) == 1


def test_the_units_command_serves(tmp_path):
    unit = configparser.ConfigParser(strict=False)
    unit.read(UNIT)
    words = shlex.split(unit["Service"]["ExecStart"].replace("$OXO_FLAGS", ""))[1:]
    state = f"/var/lib/{unit['Service']['StateDirectory']}"
    with serving(moved(words, [state], tmp_path)) as server:
        plays_a_match(server)
    assert len(results(tmp_path / state[1:] / "oxo.db")) == 1


def test_the_operators_flags_override_the_units(tmp_path):
    unit = configparser.ConfigParser(strict=False)
    unit.read(UNIT)
    words = shlex.split(unit["Service"]["ExecStart"].replace("$OXO_FLAGS", ""))[1:]
    state = f"/var/lib/{unit['Service']['StateDirectory']}"
    with serving([*moved(words, [state], tmp_path), "--http", "127.0.0.2:0"]) as server:
        assert hosting.page_of(server).startswith("http://127.0.0.2:")


def test_the_image_can_trust_public_certificates():
    last_stage = (DEPLOY / "Dockerfile").read_text().rpartition("\nFROM ")[2]
    assert "ca-certificates" in re.search(r"apt-get install (.*)", last_stage)[1].split()


@pytest.mark.parametrize("ending, printed", [
    ("echo SuccessCriteriaMet Complete", "Complete"), ("echo FailureTarget Failed", "Failed"),
    ("exit 1", "")])
def test_the_documented_wait_ends_however_the_job_does(tmp_path, ending, printed):
    page = (ROOT / "docs" / "deploying.md").read_text()
    wait = re.search(r"apply -f \S+/sweep.yaml\n(.*?)kubectl apply", page, re.S)[1]
    # This kubectl reports no condition, then one that is not final, and then the ending.
    stand_ins = f"""
        sleep() {{ :; }}
        kubectl() {{
          echo >> calls
          case $(wc -l < calls) in 1) ;; 2) echo FailureTarget ;; *) {ending} ;; esac
        }}
    """
    assert printed in run("sh", "-c", stand_ins + wait, cwd=tmp_path, timeout=30).stdout
    assert (tmp_path / "calls").read_text() == "\n" * 3


def test_systemd_accepts_the_unit_and_rates_it_hardened(tmp_path):
    if not shutil.which("systemd-analyze"):
        pytest.skip("systemd-analyze is not installed")
    unit = tmp_path / UNIT.name
    unit.write_text(UNIT.read_text().replace("/usr/bin/oxo", "/bin/true"))
    assert UNIT.name not in run("systemd-analyze", "verify", unit).stderr
    run("systemd-analyze", "security", "--offline=true", "--threshold=20", unit)


def test_the_kubernetes_server_starts_and_answers_its_probe(tmp_path):
    objects = manifest("server.yaml")
    container, words = container_of(objects["StatefulSet"], tmp_path)
    labels = objects["StatefulSet"]["spec"]["template"]["metadata"]["labels"]
    assert objects["Service"]["spec"]["selector"] == labels
    ports = {port["name"]: port["containerPort"] for port in container["ports"]}
    assert {port["targetPort"] for port in objects["Service"]["spec"]["ports"]} == set(ports)
    assert {f"--listen=0.0.0.0:{ports['grpc']}",
            f"--http=0.0.0.0:{ports['http']}"} < set(container["args"])
    shutil.copy(DEPLOY / "competition.toml", tmp_path / "config")
    run("openssl", "req", "-x509", "-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes",
        "-subj", "/CN=localhost", "-keyout", "tls.key", "-out", "tls.crt", cwd=tmp_path / "tls")
    with serving(words) as server:
        page = server.wait_for(r"http://127\.0\.0\.1:\d+")[0]
        direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        with direct.open(page + container["readinessProbe"]["httpGet"]["path"]) as answer:
            assert answer.status == 200


def test_the_indexed_job_and_its_merge_play_the_whole_sweep(tmp_path):
    job = manifest("sweep.yaml")["Job"]
    container, words = container_of(job, tmp_path)
    [index] = container["env"]
    spec = shutil.copy(DEPLOY / "sweep.toml", tmp_path / "config")
    for shard in range(job["spec"]["completions"]):
        run(OXO, *[word.replace(f"$({index['name']})", str(shard)) for word in words])
    run(*container_of(manifest("merge.yaml")["Job"], tmp_path)[1],
        env={**os.environ, "PATH": f"{OXO.parent}:{os.environ['PATH']}"})
    left = sweep(spec, tmp_path / "results" / "sweep.db", "--dry-run").stdout
    assert left == "0 of 128 runs are to play\n"
