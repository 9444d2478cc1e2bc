"""Find a page's examples, and run or parse them. docs/contributing.md gives the rules."""

import ast
import re
import shlex
import subprocess
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import pytest
import typer.main
from ruamel.yaml import YAML

from suc.cli.main import app, main
from suc.cli.respond import repeat_list_flags

ROOT = Path(__file__).parents[2]
COMMANDS = typer.main.get_command(app).commands

_BLOCK = re.compile(r"^(?:<!-- not run: ([^\n]+) -->\n+)?( *)```(\w*)\n(.*?)^\2```", re.MULTILINE | re.DOTALL)
_COMMAND = re.compile(r"^(?:\w*\$ )?(.*<<(\w+)\n(?s:.*?)\n\2|(?:.*\\\n)*.+)$", re.MULTILINE)
_SHELLS = ("sh", "console", "bash")
_NO_EXAMPLE = ("", "text", "math", "json", "csv")
_OWN_TEST = {"architecture.md": ("py", "diff")}  # test_adding_a_resource.py


class Block(NamedTuple):
    language: str
    text: str
    excuse: str
    """Why it cannot be run, if it cannot."""


def blocks_of(page):
    found = _BLOCK.findall(page.read_text(encoding="utf-8"))
    blocks = [
        Block(language, re.sub(f"(?m)^{indent}", "", text), excuse)
        for excuse, indent, language, text in found
        if language not in _OWN_TEST.get(page.name, ())
    ]
    code = re.compile(r"^(\w*\$ )?(suc [a-z]+ |import \w)", re.MULTILINE)
    return [block for block in blocks if block.language not in _NO_EXAMPLE or code.search(block.text)]


def run_blocks(blocks, run_flags=()):
    """Run them in order, in the working folder, with `run_flags` after each `suc run`."""
    names = {}
    for at, (language, text, excuse) in enumerate(blocks):
        if language in _SHELLS:
            for command, _ in _COMMAND.findall(text):
                if excuse:
                    parse_command(command.replace("\\\n", ""))
                else:
                    run_command(command.replace("\\\n", ""), run_flags)
        elif language == "python":
            tree = ast.parse(text)
            if any(isinstance(line, ast.Import | ast.ImportFrom) for line in tree.body):
                names = {"__name__": "__main__"}  # A block with no imports goes on from the last.
            if not excuse:
                exec(compile(tree, "<example>", "exec"), names)
        elif language == "yaml":
            YAML(typ="safe").load(text)
            if not excuse:
                name = re.match(r"# (\S+\.yaml)\n", text)
                used = name and any(name[1] in later.text for later in blocks[at + 1 :] if not later.excuse)
                assert used, f"begin this with `# NAME.yaml`, and use that file in a later block:\n{text}"
                Path(name[1]).write_text(text, encoding="utf-8")
        else:
            pytest.fail(f"put this in a block of sh, python or yaml, so that it is run:\n{text}")


def run_command(command, run_flags=()):
    words = [] if "<<" in command else shlex.split(command, comments=True)
    if words[:1] == ["make"]:  # Its other lines install, or are this very test.
        for line in _recipe(words[1:]):
            if line.startswith(".venv/bin/suc "):
                run_command(line.removeprefix(".venv/bin/"))
    elif words[:1] == ["suc"] and not re.search(r"[|<>;&$]", command):
        words = [str(found) for word in words for found in (sorted(Path().glob(word)) if "*" in word else [word])]
        with pytest.raises(SystemExit) as stop:
            main([*words[1:], *(run_flags if words[1] == "run" else ())])
        assert stop.value.code == 0, command
    else:
        assert not {"pip", "uv", "git", "curl", "wget", "dask"} & set(words), f"mark this as not run: {command}"
        done = subprocess.run(["sh", "-ec", command], capture_output=True, text=True)
        assert done.returncode == 0, f"{command}\n{done.stderr}"


def parse_command(command):
    """Give the arguments to the program's own parser, and do nothing with them."""
    match [] if "<<" in command else shlex.split(command, comments=True):
        case ["suc", *words]:
            name, *arguments = repeat_list_flags(words)
            COMMANDS[name].make_context(name, arguments)
        case ["dask", name, *arguments]:
            import_module(f"distributed.cli.dask_{name}").main.make_context(name, arguments)
        case _:
            assert subprocess.run(["sh", "-nc", command]).returncode == 0, command
            assert not unknown_names(command), command


def unknown_names(command):
    """Return the commands, flags, targets, modules and scripts that do not exist, in a command that may be partial."""
    match command.split():
        case ["suc", name, *words] if re.fullmatch("[a-z]+", name):
            if name not in COMMANDS:
                return [name]
            flags = {"--help"}.union(*(one.opts + one.secondary_opts for one in COMMANDS[name].params))
            return [word for word in words if re.match("--?[a-z]", word) and word.partition("=")[0] not in flags]
        case ["make", target]:
            return [] if re.search(f"(?m)^{target}:", (ROOT / "Makefile").read_text(encoding="utf-8")) else [target]
        case ["python" | "python3", "-m", module, *_]:
            return [] if find_spec(module) else [module]
        case ["python" | "python3", script, *_] if script.endswith(".py"):
            return [] if (ROOT / script).is_file() else [script]
    return []


def _recipe(targets):
    done = subprocess.run(["make", "--dry-run", *targets], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()
