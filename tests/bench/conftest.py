import pytest

from bench.__main__ import main


@pytest.fixture
def bench(public_data, tmp_path, capsys):
    """Runs a command on results of its own, and gives the exit status and what was printed."""

    def call(*arguments):
        status = main([*map(str, arguments), "--results", str(tmp_path / "runs")])
        return status, "".join(capsys.readouterr())

    return call
