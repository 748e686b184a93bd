import gc
import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from firesim import cli

# `python -m pytest` puts the repository first on the path, where dispersion/ would hide tests/dispersion/.
sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != Path(__file__).resolve().parents[1]]

# The tests' processes already use every core, so threads in the linear algebra library would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Searching the libraries' and the tests' many objects for garbage took a tenth of the suite's time.
gc.set_threshold(200_000, 20, 100)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session")
def shared():
    """The folder of field data and other programs' results, which is kept outside the repository."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the field data in ../shared")
    return folder


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """A function that saves text or bytes and gives the path, whose name says nothing of the format."""
    path = tmp_path_factory.mktemp("files") / "input.txt"

    def save(content):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Run a command in an empty folder, and give its exit code, output and errors."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cli, "_prepare_process", lambda: None)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["firesim", *arguments])
        with pytest.raises(SystemExit) as stop:
            cli.main()
        return stop.value.code, *capsys.readouterr()

    return call
