"""Imports run downward only, and the public names are those that were promised."""

import ast
from graphlib import TopologicalSorter

import streamrank
from tests.conftest import ROOT

PACKAGE = ROOT / "streamrank"
GROUND = {"_errors", "_installing", "_policy", "_records", "_reports"}
RATING = {"_kernels", "_network", "_model", "_tuning", "_engine"}
MAY_IMPORT = {
    "__init__": {"_errors", "_league", "_backtest", "_archive"},
    "types": {"_errors", "_reports"},
    "__main__": {"_cli"},
    "_cli": GROUND
    | {"__init__", "_files", "_web", "_figures", "_league", "_backtest", "_readers", "_simulation"}
    | {"_brokers", "_archive"},
    "_archive": GROUND | RATING | {"_answers", "_files", "_league", "_readers"},
    "_brokers": GROUND | {"_league", "_readers"},
    "_web": GROUND | {"_league", "_files"},
    "_figures": GROUND | {"_league"},
    "_league": GROUND | RATING - {"_network"} | {"_answers", "_readers", "_store"},
    "_backtest": GROUND | RATING - {"_network"} | {"_readers"},
    "_answers": GROUND | RATING,
    "_engine": GROUND | {"_kernels", "_network", "_model", "_tuning"},
    "_tuning": {"_errors", "_policy", "_kernels", "_network", "_model"},
    "_model": {"_errors", "_policy", "_kernels", "_records", "_network"},
    "_network": {"_errors", "_policy", "_kernels"},
    "_kernels": {"_policy"},
    "_readers": GROUND,
    "_store": {"_errors", "_policy", "_records", "_files"},
    "_simulation": {"_errors"},
    "_reports": {"_errors", "_installing", "_records"},
    "_records": {"_errors"},
    "_files": {"_errors"},
    "_errors": set(),
    "_installing": set(),
    "_policy": set(),
}


def module_of(name):
    """The dotted name of the file that holds a module or one of its attributes."""
    parts = name.split(".")[1:]
    if PACKAGE.joinpath(*parts).is_dir():
        return ".".join([*parts, "__init__"])
    return (
        ".".join(parts)
        if PACKAGE.joinpath(*parts).with_suffix(".py").exists()
        else module_of(name.rpartition(".")[0])
    )


def imports():
    """What each module imports of the package, inside functions too."""
    found = {}
    for path in PACKAGE.rglob("*.py"):
        names = []
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                assert not node.level, f"{path} has a relative import"
                names += [f"{node.module}.{alias.name}" for alias in node.names]
        module = ".".join(path.relative_to(PACKAGE).with_suffix("").parts)
        found[module] = {module_of(name) for name in names if name.partition(".")[0] == "streamrank"}
    return found


def test_each_layer_imports_only_those_below_it():
    pairs = {
        (module.partition(".")[0], other.partition(".")[0])
        for module, others in imports().items()
        for other in others
    }
    assert ("_league", "_store") in pairs
    assert not [(upper, lower) for upper, lower in pairs if lower not in MAY_IMPORT[upper] | {upper}]


def test_no_modules_import_each_other():
    graph = imports()
    assert len(list(TopologicalSorter(graph).static_order())) == len(graph)


def test_the_public_names_are_exactly_the_promised_ones():
    """A name added here is promised for good, and none may be taken out."""
    errors = {"StreamrankError", "InputError", "NotFoundError", "ConflictError", "StoreError"}
    assert set(streamrank.__all__) == {"League", "backtest", "fit", *errors}
    public = {path.name for path in PACKAGE.iterdir() if not path.name.startswith("_")}
    assert public == {"py.typed", "types.py"}
    assert {name for name in dir(streamrank.League) if not name.startswith("_")} == {
        *("add", "add_all", "feed", "replay", "close", "path"),
        *("standings", "show", "history", "compare", "explain", "effects", "upsets", "jacobi"),
        *("predict", "predict_field", "teams", "suggest", "pair"),
        *("covariance", "sample", "predict_fixtures", "simulate"),
        *("undo", "void", "amend", "merge", "rename", "erase"),
        *("init", "seed", "seed_all", "season", "seasons", "anchor", "tune", "config"),
        *("matches", "log", "info", "check", "export", "backup"),
    }
