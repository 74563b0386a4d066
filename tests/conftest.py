import pytest

import fmskit
from fmskit.cli import main
from fmskit.search.warm_up import warm_up


@pytest.fixture(scope="session")
def compiled():
    warm_up()


@pytest.fixture(scope="session")
def ex11():
    return fmskit.load("EX11")


@pytest.fixture(scope="session")
def ex11_result(ex11):
    return fmskit.solve(ex11, "cp")


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs the command line in a scratch folder; gives the status, output and error text."""
    monkeypatch.chdir(tmp_path)

    def command(*arguments):
        try:
            status = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            status = stop.code
        return (status, *capsys.readouterr())

    return command
