"""The package as a user installs it. To need no network, its dependencies are borrowed from this environment."""

import os
import re
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from studies.examples import SUMMARIES
from tests.processes import ROOT, demo
from tests.system.scenes import SMALL, Visitor, create, lead_api, results_of, start_run

OFFLINE = ["--quiet", "--no-deps", "--no-build-isolation", "--no-index", "--no-cache-dir"]


def output_of(*arguments, cwd):
    env = {name: value for name, value in os.environ.items() if not name.startswith(("PYTHONPATH", "GIT_"))}
    return subprocess.run(arguments, cwd=cwd, env=env, stdout=subprocess.PIPE, text=True, check=True).stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree, committed to a scratch repository."""
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("needs git and a clone")
    folder = tmp_path_factory.mktemp("repository")
    for name in output_of("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard", cwd=ROOT).split("\0"):
        if (ROOT / name).is_file():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy(ROOT / name, folder / name)
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false"]
    for step in (["init", "--quiet"], ["add", "."], [*author, "commit", "--quiet", "--no-verify", "-m", "Snapshot"]):
        output_of("git", *step, cwd=folder)
    return folder


def built_wheel(repository, folder):
    output_of(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder, cwd=repository)
    return next(folder.glob("*.whl"))


def install(requirement, folder):
    venv.create(folder, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": folder, "platbase": folder})
    # The .pth files of a folder named here are not read, so the checkout stays out of sight.
    Path(paths["purelib"], "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    python = shutil.which("python", path=paths["scripts"])
    assert output_of(python, "-c", "import importlib.util as u; print(u.find_spec('engine'))", cwd=folder) == "None\n"
    output_of(python, "-m", "pip", "install", *OFFLINE, requirement, cwd=folder)
    return shutil.which("elicitree", path=paths["scripts"])


def lend_compiled_kernels(folder):
    """Numba takes them for a file of the same size and age, and otherwise compiles it afresh."""
    engine = next(folder.glob("**/site-packages/engine"))
    for compiled in (ROOT / "engine").rglob("*.nb[ic]"):
        place = compiled.relative_to(ROOT / "engine")
        module = place.parent.with_name(f"{place.name.partition('.')[0]}.py")
        if (engine / module).exists():
            (engine / place.parent).mkdir(exist_ok=True)
            shutil.copy(compiled, engine / place)
            shutil.copystat(ROOT / "engine" / module, engine / module)


def test_the_wheel_holds_what_is_installed_from_git(repository, tmp_path):
    output_of(sys.executable, "-m", "pip", "wheel", *OFFLINE, f"git+{repository.as_uri()}", cwd=tmp_path)
    (from_git,) = tmp_path.glob("*.whl")

    assert from_git.read_bytes() == built_wheel(repository, tmp_path / "built").read_bytes()


def test_the_installed_demo_serves_styled_pages_and_finishes_a_run(repository, data, tmp_path):
    installed = {"program": [install(built_wheel(repository, tmp_path), tmp_path / "venv")], "PYTHONPATH": ""}
    lend_compiled_kernels(tmp_path / "venv")

    with demo(data, **installed) as server:
        lead = Visitor()
        pages = lead.open(server.lead_link) + Visitor().open(server.expert_link)
        api = lead_api(server, data / "demo", **installed)
        examples = api.get("studies/")["results"]
        runs = [run for study in examples for run in api.get(f"studies/{study['id']}/runs/")["results"]]
        assert len(examples) == len(SUMMARIES) + 1
        assert len(runs) >= 4 and {run["status"] for run in runs} == {"done"}
        pages += lead.open(examples[-1]["url"])

        served = set()
        for address in set(re.findall(r'"(/static/[^"]+)"', pages)):
            assert lead.open(address)
            served.add(lead.content_type)
        assert {"text/css", "text/javascript"} <= served
        assert "TOP" in results_of(api, start_run(api, create(api, SMALL)))["gates"]
        assert not re.search("warning|error", server.output, re.IGNORECASE)
