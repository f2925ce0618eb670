import os
import subprocess
import sys
from pathlib import Path

import pytest
from oracle import ROOT

import allanpsd as ap

RAFS = ROOT / "examples/rafs.csv"
needs_full_device = pytest.mark.skipif(not Path("/dev/full").exists(), reason="no device that is always full")


def failure(*arguments, **options):
    done = subprocess.run([sys.executable, "-m", "allanpsd", *arguments], stderr=subprocess.PIPE, text=True, **options)
    assert done.returncode == 2
    assert len(done.stderr.splitlines()) == 1
    return done.stderr


@needs_full_device
def test_standard_output_on_a_full_disk():
    with Path("/dev/full").open("w") as full:
        assert "standard output: No space left" in failure("derive", "1/sqrt(tau)", stdout=full)


@needs_full_device
@pytest.mark.parametrize(("option", "name"), [("-o", "s.json"), ("-o", "s.csv.gz"), ("--plot", "s.png")])
def test_a_file_on_a_full_disk(command, tmp_path, option, name):
    (tmp_path / name).symlink_to("/dev/full")
    assert f"cannot write {name}: No space left" in command("convert", RAFS, option, name, status=2)


@pytest.mark.skipif(os.name != "posix", reason="needs a closed descriptor")
def test_closed_standard_output():
    assert "standard output is closed" in failure("limits", preexec_fn=lambda: os.close(1))


@pytest.mark.parametrize("arguments", [["loop.csv"], [RAFS, "-o", "loop.csv"], [RAFS, "-o", "loop.csv/s.json"]])
def test_a_loop_of_links(command, tmp_path, arguments):
    (tmp_path / "loop.csv").symlink_to("loop.csv")
    assert "symbolic links" in command("convert", *arguments, status=2)


def test_a_read_only_file_is_kept(command, write, rafs):
    path = write("precious", "kept.json")
    path.chmod(0o444)
    assert "read-only" in command("convert", RAFS, "-o", path, status=2)
    with pytest.raises(ap.InputError, match="read-only"):
        ap.convert(rafs).save(path)
    assert path.read_text() == "precious"
