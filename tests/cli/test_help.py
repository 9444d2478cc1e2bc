import re

import pytest

from suc.cli.main import app

NAMES = [command.callback.__name__.removesuffix("_files") for command in app.registered_commands]


@pytest.mark.parametrize("command", ["", *NAMES])
def test_help_shows_no_python_type_and_cuts_nothing_short(command, cli):
    outcome = cli(*command.split(), "--help")
    assert outcome.status == 0
    assert re.search(r"--help +Show this message", outcome.out)
    assert not re.search(r"<\w+>|\{[A-Z]|\[\]|[a-z,]\.\.\.$", outcome.out, re.MULTILINE)


def test_a_switch_takes_no_value_and_an_option_names_its_own(cli):
    assert re.search(r"--version +Print the version", cli("--help").out)
    assert re.search(r"--series (PATH|FILE) ", cli("run", "--help").out)
