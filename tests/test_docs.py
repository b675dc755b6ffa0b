import argparse
import re
import shlex
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

import pytest

from pvops.cli import COMMANDS, main

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


def shown_commands():
    for page in PAGES:
        for block in re.findall(r"```(?:sh|console)\n(.*?)```", page.read_text(), re.DOTALL):
            for line in block.replace("\\\n", " ").splitlines():
                if found := re.match(r"(?:\$ )?(?:[A-Z_]+=\S+ )*pvops (.*)", line):
                    yield pytest.param(shlex.split(found[1].replace("[FILE]", ""), comments=True), id=found[1][:50])


@pytest.mark.parametrize("words", list(shown_commands()))
def test_a_command_in_the_manual_is_accepted_and_a_model_without_files_runs(words, capsys):
    name, *rest = words
    assert name in COMMANDS
    parser = argparse.ArgumentParser()
    import_module(f"pvops.cli.{name}").add_arguments(parser)
    parser.parse_args(rest)
    # The tutorial's own test installs and runs `washing`.
    if name == "model" and "washing" not in rest and ".csv" not in " ".join(rest):
        assert main(words) == 0, capsys.readouterr().err


def test_every_link_leads_somewhere():
    broken = []
    for page in PAGES:
        for target in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text()):
            name, _, anchor = target.partition("#")
            path = page.parent / name if name else page
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE) if anchor and path.exists() else []
            anchors = {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}
            if not path.exists() or (anchor and anchor not in anchors):
                broken.append(f"{page.name}: {target}")
    assert broken == []


def test_the_readme_leads_to_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in ROOT.glob("docs/*.md") if f"docs/{page.name}" not in readme] == []


def test_the_architecture_map_names_every_package_and_no_other() -> None:
    table = (ROOT / "docs/architecture.md").read_text().partition("| Package in `pvops/` |")[2].partition("\n\n")[0]
    named = {name for row in table.splitlines()[2:] for name in re.findall(r"`(\w+)`", row.split("|")[1])}
    assert named == {one.name for one in iter_modules([str(ROOT / "pvops")]) if not one.name.startswith("_")}
