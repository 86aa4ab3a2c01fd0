import errno
import os

import pytest

import soundshell as ss
from soundshell._files.output import TABLE_ENDINGS, check_output, whole_file, write_table


def test_a_failed_write_keeps_the_old_file_and_names_it(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("earlier")
    with pytest.raises(OSError, match=r"out\.csv"), whole_file(path) as file:
        file.write(b"half")
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
    assert [found.read_text() for found in tmp_path.iterdir()] == ["earlier"]


def test_a_link_and_its_targets_permissions_are_kept(tmp_path):
    target, link = tmp_path / "target.csv", tmp_path / "link.csv"
    target.touch(0o600)
    link.symlink_to(target)
    with whole_file(link) as file:
        file.write(b"new")
    assert link.is_symlink()
    assert (target.read_text(), target.stat().st_mode & 0o777) == ("new", 0o600)


@pytest.mark.parametrize("name", ["folder.csv", "absent/out.csv", "out", "x" * 300 + ".csv"])
def test_a_path_that_cannot_be_written_is_refused(tmp_path, name):
    (tmp_path / "folder.csv").mkdir()
    with pytest.raises(ss.InputError, match="output"):
        check_output("output", tmp_path / name, TABLE_ENDINGS)
    assert len(list(tmp_path.iterdir())) == 1


def test_a_line_break_in_an_input_stays_in_its_comment(capsys):
    write_table("-", "test", {"x": [0.1]}, inputs={"file": "a\nb", "unset": None})
    assert capsys.readouterr().out.splitlines()[3:] == ["# file = a b", "x", "0.1"]
