"""Read and write conformance cases in TOML. Users keep these, so every version stays readable."""

import json
import os
import re
import tomllib
from collections.abc import Iterable, Iterator
from fractions import Fraction
from pathlib import Path
from typing import Any

from consam.checkers.conformance.case import EXPECTATIONS, Case
from consam.checkers.conformance.learners import learner_files
from consam.checkers.conformance.numeric import NumericTerms
from consam.formats.arithmetic import NUMBER
from consam.formats.pddl_reader import read_files, read_start
from consam.formats.pddl_writer import format_domain
from consam.formats.text import Path as PathLike
from consam.formats.text import Text, read_text
from consam.formats.trajectories import TrajectoryReader, format_trajectory
from consam.formats.trajectories.validation import Validation
from consam.learning.diagnosis.advice import check_settings
from consam.learning.settings import Settings
from consam.reference.arithmetic import as_text
from consam.reference.assumption_errors import AssumptionError
from consam.reference.errors import InputError
from consam.reference.model import Signature
from consam.reference.trajectories import AnyTrajectory
from consam.system.wording import unknown

FORMATS = (1, 2, 3, 4)
_SINCE = {"clauses": 2, "universal": 3, "partial": 4, "tolerance": 4, "permits": 4}
"""The version that added each key. A case is written in the first version that can hold it."""
_NUMERIC_SINCE = 4

BUNDLED = Path(__file__).parent / "cases"

_KEYS: dict[str, tuple[type, object]] = {  # the type, and the default if there is one
    "format": (int, None),
    "point": (str, ""),
    "tags": (list, []),
    "n": (int, None),
    "k": (int, None),
    "disjunctive": (bool, False),
    "clauses": (int, 1),
    "universal": (dict, {}),
    "partial": (bool, False),
    "tolerance": (str, "0"),
    "permits": (dict, {}),
    "expect": (str, "model"),
    "rerun": (str, ""),
    "real": (str, None),
    "runs": (list, None),
}


def case_files(paths: Iterable[PathLike]) -> Iterator[Path]:
    """Yield the file of each case. A folder stands for the `.toml` files in it."""
    for path in map(Path, paths):
        files = sorted(path.glob("*.toml")) if path.is_dir() else [path]
        if not files:
            raise InputError("the folder holds no *.toml case", str(path))
        yield from files


def read_cases(paths: Iterable[PathLike]) -> list[Case]:
    cases: dict[str, Case] = {}
    for file in case_files(paths):
        if file.stem in cases:
            raise InputError(f"a second case named {file.stem}", str(file))
        cases[file.stem] = read_case(file)
    return list(cases.values())


def read_case(path: Path) -> Case:
    text = re.sub(r"\r\n?", "\n", read_text(path))

    def embedded(content: str) -> Text:  # padded, so that errors give the line in the file
        return Text("\n" * text.count("\n", 0, max(text.find(content), 0)) + content, str(path))

    try:
        fields = _checked(tomllib.loads(text))
        real = read_files([embedded(fields["real"])]).domains[0].domain
        numeric = _numeric_terms(fields, real.signature)
        universal = {a.lower(): [t.lower() for t in ts] for a, ts in fields["universal"].items()}
        settings = Settings(
            fields["n"],
            fields["k"],
            universal,
            disjunctive=fields["disjunctive"],
            clauses=fields["clauses"],
            partial=fields["partial"],
        )
        check_settings(settings, real.signature)
        trajectories = [
            _read_run(run.get("objects", ""), embedded(run["steps"]), real.signature, settings)
            for run in fields["runs"]
        ]
        case = Case(
            name=path.stem,
            point=fields["point"],
            tags=tuple(map(str, fields["tags"])),
            settings=settings,
            real=real,
            trajectories=tuple(trajectories),
            expect=fields["expect"],
            numeric=numeric,
        )
        if case.expect != "rejection":
            _ = case.expected  # a case that can have no such model is refused now
        return case
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        line = re.search(r"line (\d+)", str(error))
        raise InputError(f"not TOML: {error}", str(path), int(line[1]) if line else 0) from None
    except AssumptionError as error:
        raise InputError(f"it expects a model, but: {error}", str(path)) from None
    except InputError as error:
        error.file = error.file or str(path)
        raise


def _numeric_terms(fields: dict[str, Any], signature: Signature) -> NumericTerms | None:
    """Return the terms of a numeric case, or None if the real domain is Boolean."""
    if not signature.numeric:
        for key in ("tolerance", "permits"):
            if fields[key] != _KEYS[key][1]:
                raise InputError(
                    f"'{key}' is only for a real domain with numeric conditions or effects"
                )
        return None
    if fields["partial"] or fields["expect"] != "model":
        raise InputError("a numeric case must have complete states, and must expect a model")
    tolerance = fields["tolerance"].lower()
    if not NUMBER.fullmatch(tolerance) or Fraction(tolerance) < 0:
        raise InputError("'tolerance' must be a decimal number, 0 or more")
    if not all(isinstance(condition, str) for condition in fields["permits"].values()):
        raise InputError("'permits' must give each action a condition, as a string")
    permits = {action.lower(): condition for action, condition in fields["permits"].items()}
    return NumericTerms(fields["real"], Fraction(tolerance), permits)


def _read_run(objects: str, steps: Text, signature: Signature, settings: Settings) -> AnyTrajectory:
    problem = Text(f"(define (problem run) (:objects {objects}))", steps.name)
    validation = Validation(learning=False, partial=settings.partial)
    reader = TrajectoryReader(signature, validation=validation)
    first, *more = reader.read(steps, read_start(problem, signature)[0])
    if more:
        raise InputError(f"expected one trajectory, found {len(more) + 1}", steps.name)
    return first


def _checked(given: dict[str, Any]) -> dict[str, Any]:
    if given.get("format") not in FORMATS:
        found = repr(given["format"]) if "format" in given else "a file with no 'format' key"
        raise InputError(f"this release reads case formats 1 to {FORMATS[-1]}, not {found}")
    for key, version in _SINCE.items():
        if key in given and given["format"] < version:
            raise InputError(f"the key '{key}' needs format = {version}")
    unknown_keys = given.keys() - _KEYS.keys()
    if unknown_keys:
        raise InputError(unknown("key", min(unknown_keys), _KEYS))
    fields = {key: given.get(key, default) for key, (_, default) in _KEYS.items()}
    for key, (kind, _) in _KEYS.items():
        if type(fields[key]) is not kind:
            raise InputError(f"'{key}' must be given, as a {kind.__name__}")
    for types in fields["universal"].values():
        if not (isinstance(types, list) and all(isinstance(type_, str) for type_ in types)):
            raise InputError("'universal' must give each action a list of types")
    if fields["expect"] not in EXPECTATIONS:
        raise InputError(unknown("expectation", fields["expect"], EXPECTATIONS))
    for run in fields["runs"] or [None]:
        if not (isinstance(run, dict) and isinstance(run.get("steps"), str)):
            raise InputError("there must be [[runs]], each with its steps as a string")
        unknown_keys = run.keys() - {"objects", "steps"}
        if unknown_keys:
            key = min(unknown_keys)
            advice = "move it above the first [[runs]]" if key in _KEYS else ""
            raise InputError(f"in [[runs]], {unknown('key', key, ['objects', 'steps'], advice)}")
    return fields


def format_case(case: Case, rerun: str = "") -> str:
    settings = case.settings
    fields = {
        "point": case.point,
        "tags": list(case.tags),
        "n": settings.n,
        "k": settings.k,
        "disjunctive": settings.disjunctive,
        "clauses": settings.clauses,
        "universal": {action: sorted(types) for action, types in settings.universal.items()},
        "partial": settings.partial,
        "tolerance": as_text(case.tolerance),
        "permits": dict(case.numeric.permits) if case.numeric else {},
        "expect": case.expect,
        "rerun": rerun,
    }
    stated = {key: value for key, value in fields.items() if value != _KEYS[key][1]}
    version = _NUMERIC_SINCE if case.numeric else max(_SINCE.get(key, 1) for key in stated)
    lines = [f"{key} = {_value(value)}" for key, value in {"format": version, **stated}.items()]
    real = case.numeric.real if case.numeric else format_domain(case.real)
    lines.append(f"real = {_block(real)}")
    for run in case.trajectories:
        own = sorted(run.objects.items() - case.real.signature.constants.items())
        objects = json.dumps(" ".join(f"{o} - {type_}" for o, type_ in own), ensure_ascii=False)
        lines += ["", "[[runs]]", f"objects = {objects}"] if own else ["", "[[runs]]"]
        lines.append(f"steps = {_block(format_trajectory(run))}")
    return "\n".join(lines) + "\n"


def _value(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_value(k)} = {_value(v)}" for k, v in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)


def _block(text: str) -> str:
    is_plain = "'''" not in text and text.replace("\n", "").isprintable()
    return f"'''\n{text}'''" if is_plain else json.dumps(text, ensure_ascii=False)


def exported_files(case: Case, dialect: str) -> dict[str, str]:
    """Return the case's file, and a folder with what the learner gets and what it should give."""
    files, _ = learner_files(case.real.signature, case.trajectories, dialect)
    files |= case.domain_files()
    unpacked = {os.path.join(case.name, name): text for name, text in files.items()}
    return {f"{case.name}.toml": format_case(case), **unpacked}
