"""The files that describe the package agree with one another."""

import doctest
import re
import tomllib
from pathlib import Path

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import amlib
from amlib_course.ledger import VERDICTS, audit

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text("utf-8")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def test_environment_yml_agrees_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    wanted = [f"python{PROJECT['requires-python']}", "pip", "-e .", *PROJECT["dependencies"]]
    extras = PROJECT["optional-dependencies"]
    for requirement in extras["test"]:
        own = Requirement(requirement).extras if requirement.startswith("amlib") else None
        wanted += [each for extra in own for each in extras[extra]] if own else [requirement]
    assert sorted(conda + pip["pip"]) == sorted(wanted)


def test_every_requirement_has_a_lower_bound_and_a_pin_that_meets_it():
    lines = (ROOT / "constraints.txt").read_text("utf-8").splitlines()
    pinned = [Requirement(line) for line in lines if not line.startswith("#")]
    assert not any(pin.url for pin in pinned)
    versions = {
        canonicalize_name(pin.name): str(pin.specifier).removeprefix("==") for pin in pinned
    }
    extras = [each for extra in PROJECT["optional-dependencies"].values() for each in extra]
    for requirement in map(Requirement, PROJECT["dependencies"] + extras):
        if requirement.name != "amlib":
            assert ">=" in str(requirement.specifier)
            assert versions[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_citation_has_the_packages_version():
    assert (
        yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))["version"] == amlib.__version__
    )


def test_the_readme_counts_the_ledgers_verdicts():
    counts = audit(amlib.port_case())["verdict"].value_counts()
    held, corrected, failed = (counts[verdict] for verdict in VERDICTS)
    assert (
        f"Of {held + corrected + failed} checkable statements, {held} hold, "
        f"{corrected} hold with a correction and {failed} do not hold."
    ) in " ".join(README.split())


def test_the_readmes_example_and_links():
    example = doctest.testfile(str(ROOT / "README.md"), module_relative=False, encoding="utf-8")
    assert example.attempted and not example.failed
    pages = [(ROOT / name).read_text("utf-8") for name in ("README.ja.md", "CONTRIBUTING.md")]
    for link in re.findall(r"\]\((?!https:)([^)#]+)", "".join([README, *pages])):
        assert (ROOT / link).exists(), link


def test_the_api_reference_lists_every_public_name():
    listed = re.findall(
        r":: amlib\.(\w+)(?:\(\))?\n", (ROOT / "docs" / "api.md").read_text("utf-8")
    )
    assert sorted(listed) == sorted([*amlib.__all__, "plots"])
