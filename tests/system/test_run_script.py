"""`./run` in a scratch checkout, whose one requirement is a local wheel and whose `elicitree` only reports."""

import json
import shutil
import sys
import tarfile
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.processes import ROOT, command

REPORT = """
import json, os, sys, pinned
print(json.dumps({"version": pinned.VERSION, "arguments": sys.argv[1:], "folder": os.getcwd()}))
sys.exit(7)
"""


def pin(checkout, version, name="runtime"):
    wheel, info = checkout / f"pinned-{version}-py3-none-any.whl", f"pinned-{version}.dist-info"
    files = {
        "pinned.py": f"VERSION = {version}",
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: pinned\nVersion: {version}\n",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    }
    files[f"{info}/RECORD"] = "".join(f"{path},,\n" for path in [*files, f"{info}/RECORD"])
    with zipfile.ZipFile(wheel, "w") as archive:
        for path, text in files.items():
            archive.writestr(path, text)
    (checkout / "requirements" / f"{name}.txt").write_text(f"--no-index\n-f {checkout.as_uri()}\npinned=={version}\n")


def run(script, *arguments, cwd=None):
    return command("", *arguments, program=[sys.executable, script], cwd=cwd, PYTHONPATH="")


def report(finished):
    assert finished.returncode == 7, finished.stderr
    return json.loads(finished.stdout)


@pytest.fixture(scope="module")
def checkout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run") / "my études"
    (folder / "requirements").mkdir(parents=True)
    shutil.copy(ROOT / "run", folder)
    for module in ("elicitree", "pytest"):
        (folder / f"{module}.py").write_text(REPORT)
    return folder


def test_two_that_start_together_install_once(checkout):
    pin(checkout, 1)

    with ThreadPoolExecutor() as pool:
        both = list(pool.map(run, [checkout / "run"] * 2))

    assert [report(finished)["version"] for finished in both] == [1, 1]
    assert sum("installing" in finished.stderr for finished in both) == 1


def test_new_pins_are_installed_once_and_the_rest_is_kept(checkout):
    pin(checkout, 2)
    report(run(checkout / "run"))
    (checkout / ".venv" / "mine").touch()
    pin(checkout, 3)

    assert report(run(checkout / "run"))["version"] == 3
    assert run(checkout / "run").stderr == ""
    assert (checkout / ".venv" / "mine").exists()


def test_a_link_in_another_folder_passes_on_the_arguments_and_that_folder(checkout, tmp_path):
    pin(checkout, 3)
    (tmp_path / "link").symlink_to(checkout / "run")
    (tmp_path / "pinned.py").write_text("VERSION = 'from the working folder'")

    finished = run("link", "analyse", "a b.yaml", cwd=tmp_path)

    assert report(finished) == {"version": 3, "arguments": ["analyse", "a b.yaml"], "folder": str(tmp_path)}


def test_tests_run_in_the_checkout_with_their_own_pins(checkout):
    pin(checkout, 3, "test")

    finished = run(checkout / "run", "test", "-k", "pump")

    assert "test.txt" in finished.stderr
    assert report(finished) == {"version": 3, "arguments": ["-k", "pump"], "folder": str(checkout)}


def test_an_interrupted_installation_is_completed(checkout):
    pin(checkout, 4)
    report(run(checkout / "run"))
    for unwritten in ("installed-runtime.txt", "**/pinned.py", "**/pinned-4.dist-info/INSTALLER"):
        next((checkout / ".venv").glob(unwritten)).unlink()

    assert report(run(checkout / "run"))["version"] == 4


def test_a_failed_installation_says_so_and_is_tried_again(checkout):
    pin(checkout, 5)
    next(checkout.glob("pinned-5-*.whl")).unlink()

    failed = run(checkout / "run")
    pin(checkout, 5)

    assert (failed.returncode, failed.stdout) == (1, "")
    assert "could not be installed" in failed.stderr
    assert report(run(checkout / "run"))["version"] == 5


def test_a_package_without_a_wheel_is_not_compiled(checkout, tmp_path):
    pin(checkout, 6)
    next(checkout.glob("pinned-6-*.whl")).unlink()
    (tmp_path / "setup.py").write_text("raise SystemExit('compiling')")
    with tarfile.open(checkout / "pinned-6.tar.gz", "w:gz") as source:
        source.add(tmp_path, "pinned-6")

    failed = run(checkout / "run")

    assert failed.returncode == 1 and "No matching distribution found for pinned==6" in failed.stderr
    assert "is not built for Python" in failed.stderr


@pytest.mark.parametrize(
    ("system", "machine", "build", "named"),
    [
        ("Darwin", "x86_64", "macosx-10.13-universal2", "Intel Macs"),
        ("Windows", "ARM64", "win-arm64", "Windows on ARM"),
    ],
)
def test_a_platform_without_wheels_is_told_so_before_anything_is_made(tmp_path, system, machine, build, named):
    shutil.copy(ROOT / "run", tmp_path)
    elsewhere = (
        "import platform, runpy, sysconfig\n"
        f"platform.system, platform.machine = lambda: {system!r}, lambda: {machine!r}\n"
        f"sysconfig.get_platform = lambda: {build!r}\n"
        "runpy.run_path('run', run_name='__main__')"
    )

    failed = run("-c", elsewhere, "demo", cwd=tmp_path)

    assert (failed.returncode, len(failed.stderr.splitlines())) == (1, 1) and named in failed.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["run"]
