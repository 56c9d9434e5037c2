"""A write happens wholly or not at all, and touches nothing that is not ours."""

import os
import subprocess
import sys

import pytest

from energygraph import InputError
from energygraph.atomic_writes import recover, write_file, write_folder


def ours(folder):
    return [file.name for file in folder.glob("*.ours")] or None


def save(folder, **files):
    with write_folder(folder, our_files=ours) as draft:
        for name, text in files.items():
            (draft / f"{name}.ours").write_text(text)


def contents(folder):
    return {str(file.relative_to(folder)): file.is_file() and file.read_text() for file in folder.rglob("*")}


def test_second_save_replaces_ours_and_keeps_the_rest(tmp_path, monkeypatch):
    folder = tmp_path / "deep" / "model"
    save(folder, a="1", b="1")
    (folder / "notes.txt").write_text("mine")
    monkeypatch.chdir(folder)
    save(".", a="2", c="2")
    assert contents(folder) == {"a.ours": "2", "c.ours": "2", "notes.txt": "mine"}
    assert os.listdir(folder.parent) == ["model"]


@pytest.mark.parametrize("name", ["model", "new"])
def test_failed_write_changes_nothing(tmp_path, name):
    save(tmp_path / "model", a="1")
    before = contents(tmp_path)
    with pytest.raises(KeyboardInterrupt), write_folder(tmp_path / name, our_files=ours) as draft:
        (draft / "a.ours").write_text("2")
        raise KeyboardInterrupt
    assert contents(tmp_path) == before


@pytest.mark.parametrize("moves", [0, 1])
def test_update_that_was_cut_off_is_finished(tmp_path, monkeypatch, moves):
    save(tmp_path, a="1", b="1", c="1")
    replace, allowed = os.replace, iter(range(moves))

    def crash(source, target):
        if next(allowed, None) is None:
            raise KeyboardInterrupt
        replace(source, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(os, "replace", crash)
        save(tmp_path, a="2", b="2")
    recover(tmp_path)
    assert contents(tmp_path) == {"a.ours": "2", "b.ours": "2"}


def test_what_is_not_ours_is_refused(tmp_path):
    (tmp_path / "thesis.txt").write_text("mine")
    for target in (tmp_path, tmp_path / "thesis.txt"):
        with pytest.raises(InputError, match="not an earlier save"):
            save(target, a="1")
        with pytest.raises(InputError, match="not an earlier save"), write_file(target, is_ours=lambda _: False):
            pass
    with pytest.raises(InputError, match="cannot be written"):
        save(tmp_path / "thesis.txt" / "below", a="1")
    with pytest.raises(InputError, match=r"thesis\.txt"), write_folder(tmp_path, our_files=lambda _: []) as draft:
        (draft / "thesis.txt").write_text("ours")
    assert contents(tmp_path) == {"thesis.txt": "mine"}


def test_file_is_replaced_only_on_success(tmp_path):
    with write_file(tmp_path / "f", is_ours=lambda _: True) as draft:
        draft.write_text("1")
    with pytest.raises(InputError, match="No space"), write_file(tmp_path / "f", is_ours=lambda _: True) as draft:
        draft.write_text("2")
        raise OSError(28, "No space left on device")
    assert contents(tmp_path) == {"f": "1"}


@pytest.mark.skipif(sys.platform == "win32", reason="has no locks on folders")
def test_draft_of_a_killed_process_is_cleared_and_that_of_a_running_one_is_not(tmp_path):
    script = (
        "import sys; from energygraph.atomic_writes import write_file\n"
        "with write_file(sys.argv[1], is_ours=bool): print(flush=True); input()"
    )
    command = [sys.executable, "-c", script, tmp_path / "theirs"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        save(tmp_path / "first", a="1")
        assert len(list(tmp_path.glob(".*"))) == 1
        child.kill()
    save(tmp_path / "second", a="1")
    assert sorted(os.listdir(tmp_path)) == ["first", "second"]


def test_draft_from_another_computer_is_cleared_only_when_it_is_old(tmp_path):
    for name in ("old", "new"):
        (tmp_path / f".energygraph-draft-{name}").mkdir()
    os.utime(tmp_path / ".energygraph-draft-old", (0, 0))
    save(tmp_path / "case", a="1")
    assert sorted(os.listdir(tmp_path)) == [".energygraph-draft-new", "case"]


def test_folder_that_another_save_made_meanwhile_is_updated(tmp_path):
    with write_folder(tmp_path / "case", our_files=os.listdir) as draft:
        (draft / "a").write_text("later")
        save(tmp_path / "case", b="earlier")
    assert {file.name: file.read_text() for file in (tmp_path / "case").iterdir()} == {"a": "later"}
