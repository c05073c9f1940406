"""Where compiled kernels are kept."""

import tempfile
from pathlib import Path

from analyticlc import compiled


def refuse_writing(monkeypatch, allowed):
    create = tempfile.TemporaryFile

    def guarded(dir):
        if not any(Path(dir).is_relative_to(folder) for folder in allowed):
            raise PermissionError(dir)
        return create(dir=dir)

    monkeypatch.setattr(tempfile, "TemporaryFile", guarded)


def test_a_read_only_install_uses_the_users_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    refuse_writing(monkeypatch, [tmp_path])
    assert Path(compiled._cache_folder()).parent == tmp_path / "analyticlc"


def test_kernels_still_run_with_nowhere_to_write(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    refuse_writing(monkeypatch, [])
    monkeypatch.setattr(compiled, "_CACHE", compiled._cache_folder())
    assert compiled._CACHE is None
    assert compiled.stage(lambda x: 2 * x)(4.0) == 8.0


def test_a_change_to_any_kernel_changes_the_folder(monkeypatch, tmp_path):
    (tmp_path / "dynamics").mkdir()
    (tmp_path / "constants.py").write_text("G = 1")
    monkeypatch.setattr(compiled, "_PACKAGE", tmp_path)
    before = compiled._cache_folder()
    (tmp_path / "dynamics" / "callee.py").write_text("changed = True")
    assert compiled._cache_folder() != before
