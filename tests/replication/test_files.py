from pathlib import Path

import pytest

from malaria.replication.errors import UserError
from malaria.replication.files import listing, replace_folder


def folder(path, **contents):
    for name, text in contents.items():
        (path / name).parent.mkdir(parents=True, exist_ok=True)
        (path / name).write_text(text)
    return path


def read(path):
    return {name: (path / name).read_text() for name in listing(path)}


def test_our_stale_files_go_and_other_peoples_stay(tmp_path):
    site = tmp_path / "site"
    replace_folder(folder(tmp_path / "1", index="old", stale="old"), site)
    folder(site / "notes", mine="mine")
    for attempt in "23":
        replace_folder(folder(tmp_path / attempt, index="new"), site)
        assert read(site) == {"index": "new", "notes/mine": "mine"}
    assert list(tmp_path.iterdir()) == [site]


@pytest.mark.parametrize(("mine", "ours"), [("a", "a"), ("a/b", "a"), ("a", "a/b")])
def test_somebody_elses_file_is_never_overwritten(tmp_path, mine, ours):
    site = folder(tmp_path / "site", **{mine: "mine"})
    with pytest.raises(UserError, match="in the way"):
        replace_folder(folder(tmp_path / "new", **{ours: "ours"}), site)
    assert read(site) == {mine: "mine"}


def test_a_swap_that_fails_halfway_puts_the_old_folder_back(tmp_path, monkeypatch):
    site, rename = tmp_path / "site", Path.rename
    replace_folder(folder(tmp_path / "1", index="old"), site)

    def failing(path, target):
        if path.suffix == ".new":
            raise OSError("the disk went away")
        return rename(path, target)

    monkeypatch.setattr(Path, "rename", failing)
    with pytest.raises(OSError, match="disk"):
        replace_folder(folder(tmp_path / "2", index="new"), site)
    assert read(site) == {"index": "old"}
