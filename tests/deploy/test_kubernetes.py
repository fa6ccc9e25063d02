"""A real API server, with its validation and admission. It has no kubelet, so no pod runs."""

import asyncio
import base64
import json
import os
import ssl
import subprocess
from contextlib import ExitStack, suppress

import aiohttp
import pytest

from fieldstream.api.tokens import Tokens
from runtime.seal import Seal
from runtime.settings import Settings
from tests.certificates import self_signed
from tests.deploy import shell
from tests.deploy.chart import CHART, EVERYTHING, WEBHOOK, helm
from tests.deploy.programs import program
from tests.live import OFFSET, die_with_parent, eventually

PORT = 6443 + OFFSET + 800
URL, TOKEN = f"https://127.0.0.1:{PORT}", "token-for-the-tests"
CORE, APPS = "/api/v1/namespaces/telemetry", "/apis/apps/v1/namespaces/telemetry"
JOB = "/apis/batch/v1/namespaces/telemetry/jobs/fieldstream-migrate"
CUSTOM = {
    "keda.sh/v1alpha1": ("ScaledObject", "TriggerAuthentication"),
    "monitoring.coreos.com/v1": ("ServiceMonitor", "PrometheusRule"),
}


def commands(folder, cert, key):
    clients, peers = (f"http://127.0.0.1:{PORT + n}" for n in (1, 2))
    (folder / "tokens.csv").write_text(f"{TOKEN},admin,admin,system:masters\n")
    yield (
        program("etcd"),
        f"--data-dir={folder}/etcd",
        f"--listen-client-urls={clients}",
        f"--advertise-client-urls={clients}",
        f"--listen-peer-urls={peers}",
        f"--initial-advertise-peer-urls={peers}",
        f"--initial-cluster=default={peers}",
    )
    yield (
        program("kube-apiserver"),
        f"--etcd-servers={clients}",
        "--bind-address=127.0.0.1",
        "--advertise-address=127.0.0.1",
        "--endpoint-reconciler-type=none",
        f"--secure-port={PORT}",
        f"--tls-cert-file={cert}",
        f"--tls-private-key-file={key}",
        f"--token-auth-file={folder}/tokens.csv",
        "--authorization-mode=RBAC",
        "--service-account-issuer=https://localhost",
        f"--service-account-key-file={cert}",
        f"--service-account-signing-key-file={key}",
        "--service-cluster-ip-range=10.96.0.0/24",
    )


@pytest.fixture
async def call(tmp_path):
    cert, key = self_signed(tmp_path)
    config = {
        "clusters": [{"name": "t", "cluster": {"server": URL, "certificate-authority": str(cert)}}],
        "users": [{"name": "t", "user": {"token": TOKEN}}],
        "contexts": [{"name": "t", "context": {"cluster": "t", "user": "t"}}],
        "current-context": "t",
    }
    (tmp_path / "config").write_text(json.dumps(config))
    (tmp_path / "config").chmod(0o600)
    connector = aiohttp.TCPConnector(ssl=ssl.create_default_context(cafile=cert))
    headers = {"Authorization": f"Bearer {TOKEN}"}
    async with aiohttp.ClientSession(URL, connector=connector, headers=headers) as http:

        async def call(method, path, body=None):
            async with http.request(method, path, json=body) as reply:
                text = await reply.text()
                return reply.status, json.loads(text) if text.startswith("{") else text

        with ExitStack() as stack, (tmp_path / "servers.log").open("w") as log:
            for each in commands(tmp_path, cert, key):
                process = subprocess.Popen(each, stdout=log, stderr=log, preexec_fn=die_with_parent)
                stack.enter_context(process)
                stack.callback(process.kill)
            await eventually(lambda: call("GET", "/readyz"), lambda seen: seen[0] == 200, 120)
            yield call


async def prepare(call):
    """The operators' own definitions are not ours to copy, so these take any content."""
    labels = {f"pod-security.kubernetes.io/{each}": "restricted" for each in ("enforce", "warn")}
    made = [
        ("/api/v1/namespaces", {"metadata": {"name": "telemetry", "labels": labels}}),
        (f"{CORE}/serviceaccounts", {"metadata": {"name": "default"}}),
    ]
    anything = {"openAPIV3Schema": {"type": "object", "x-kubernetes-preserve-unknown-fields": True}}
    for api, kinds in CUSTOM.items():
        group, version = api.split("/")
        versions = [{"name": version, "served": True, "storage": True, "schema": anything}]
        for kind in kinds:
            names = {"kind": kind, "plural": f"{kind.lower()}s"}
            spec = {"group": group, "scope": "Namespaced", "names": names, "versions": versions}
            body = {"metadata": {"name": f"{names['plural']}.{group}"}, "spec": spec}
            made.append(("/apis/apiextensions.k8s.io/v1/customresourcedefinitions", body))
    for path, body in made:
        status, answer = await call("POST", path, body)
        assert status == 201, answer
    for api in CUSTOM:
        await eventually(lambda api=api: call("GET", f"/apis/{api}"), lambda seen: seen[0] == 200)


async def admitted(call, spec):
    pod = {"metadata": {"generateName": "pod-"}, "spec": spec}
    return await call("POST", f"{CORE}/pods?dryRun=All", pod)


async def play_controller(call, seen):
    """Marks the migration's Job as done, and the test's Pod, for which helm waits."""
    now = "2030-01-01T00:00:00Z"
    done = [{"type": each, "status": "True"} for each in ("SuccessCriteriaMet", "Complete")]
    ends = {
        JOB: {"succeeded": 1, "startTime": now, "completionTime": now, "conditions": done},
        f"{CORE}/pods/fieldstream-test": {"phase": "Succeeded"},
    }
    while True:
        for path, end in ends.items():
            status, found = await call("GET", path)
            if status == 200 and found["metadata"]["uid"] not in seen:
                status, _ = await call("PUT", f"{path}/status", found | {"status": end})
                if status == 200:
                    seen[found["metadata"]["uid"]] = found
        await asyncio.sleep(0.2)


async def play_rollouts(call):
    """Marks each workload as rolled out, for which `helm install --wait` waits."""
    reasons = {"Available": "MinimumReplicasAvailable", "Progressing": "NewReplicaSetAvailable"}
    conditions = [{"type": t, "status": "True", "reason": r} for t, r in reasons.items()]
    counts = "replicas readyReplicas updatedReplicas availableReplicas currentReplicas".split()
    budgets = "/apis/policy/v1/namespaces/telemetry/poddisruptionbudgets"
    while True:
        for path in (f"{APPS}/deployments", f"{APPS}/statefulsets", budgets):
            for each in (await call("GET", path))[1]["items"]:
                name, generation = each["metadata"]["name"], each["metadata"]["generation"]
                if each["status"].get("observedGeneration") != generation:
                    each["status"]["observedGeneration"] = generation
                    if path != budgets:
                        each["status"] |= dict.fromkeys(counts, each["spec"]["replicas"])
                        each["status"]["conditions"] = conditions
                    await call("PUT", f"{path}/{name}/status", each)
        await asyncio.sleep(0.2)


@pytest.mark.slow
async def test_the_commands_of_the_docs(call, tmp_path):
    """But for `docker`: no image is built or pushed."""
    (install,), (restart,) = (
        shell.blocks("docs/deploying.md"),
        shell.inline("docs/operations.md", "kubectl"),
    )
    prelude = f"""
        docker() {{ test -f Dockerfile; }}
        helm() {{ {program("helm")} "$@"; }}
        kubectl() {{ {program("kubectl")} "$@"; }}
        kubectl config set-context --current --namespace telemetry
    """
    await prepare(call)
    playing = asyncio.gather(play_controller(call, {}), play_rollouts(call))
    try:
        source, config = shell.checkout(tmp_path / "source"), tmp_path / "config"
        said = await shell.run(
            prelude + install + restart, source, KUBECONFIG=config, HOME=tmp_path
        )
    finally:
        playing.cancel()
        with suppress(asyncio.CancelledError):
            await playing
    assert said.count(" restarted\n") == 10
    secret = (await call("GET", f"{CORE}/secrets/fieldstream"))[1]["data"]
    given = {name.replace("-", "_"): base64.b64decode(v).decode() for name, v in secret.items()}
    assert Seal.of(Settings.load(**given))
    assert Tokens(Settings.load(**given))


@pytest.mark.slow
async def test_install_upgrade_and_rollback_under_the_restricted_profile(call, tmp_path):
    async def run(*args, examples=(), values=None):
        env = os.environ | {"KUBECONFIG": str(tmp_path / "config")}
        args = *args, "--namespace=telemetry", "--timeout=60s"
        done = await asyncio.to_thread(helm, *args, examples=examples, values=values, env=env)
        assert done.returncode == 0, done.stderr
        assert "PodSecurity" not in done.stderr

    async def running():
        """Each workload's image. Only a pod is held to the profile, so each is tried as one."""
        images = []
        for kind in ("deployments", "statefulsets"):
            for each in (await call("GET", f"{APPS}/{kind}"))[1]["items"]:
                spec = each["spec"]["template"]["spec"]
                status, answer = await admitted(call, spec)
                assert status == 201, answer
                images.append(spec["containers"][0]["image"].rpartition(":")[2])
        return images

    await prepare(call)
    status, answer = await admitted(call, {"containers": [{"name": "lax", "image": "lax"}]})
    assert (status, "restricted" in answer["message"]) == (403, True)
    hooks = {}
    controller = asyncio.create_task(play_controller(call, hooks))
    try:
        await run(
            "install", "fieldstream", CHART, examples=["minimal"], values={"image": {"tag": "1"}}
        )
        assert await running() == ["1"] * 10
        newer = {"image": {"tag": "2"}, "roles": {"sink-webhook": WEBHOOK}}
        await run("upgrade", "fieldstream", CHART, examples=EVERYTHING, values=newer)
        assert await running() == ["2"] * 11
        await run("test", "fieldstream")
        await run("rollback", "fieldstream", 1)
        assert await running() == ["1"] * 10
    finally:
        controller.cancel()
        with suppress(asyncio.CancelledError):
            await controller
    assert [each["kind"] for each in hooks.values()] == ["Job", "Job", "Pod"]
    for job in list(hooks.values())[:2]:
        assert (await admitted(call, job["spec"]["template"]["spec"]))[0] == 201
