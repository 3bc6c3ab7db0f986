"""Run the command line: call the command's function, print its result, and set the status."""

import atexit
import gc
import signal
import sys
from collections.abc import Sequence
from typing import Any

import consam
from consam.cli.arguments import parse
from consam.cli.streams import discard, usable_streams
from consam.planning.errors import NoPlanError
from consam.reference.assumption_errors import AssumptionError
from consam.reference.errors import ConsamError, DisagreementError, InputError
from consam.system import workers
from consam.system.memory import is_out_of_memory
from consam.system.notices import warnings_on_stderr
from consam.system.progress import clock
from consam.system.reports import Outcome, Report

BUG = 70
BROKEN_PIPE = 141

_OBJECTS_BETWEEN_COLLECTIONS = 100_000
"""States and formulas hold no cycles, so Python's frequent search for those only costs time."""


def main(argv: Sequence[str] | None = None) -> int:
    if argv is None:  # the process is ours, and no caller's
        workers.may_fork = True
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)  # Python then ends without a last search for cycles.
        if hasattr(signal, "SIGCHLD"):
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    with usable_streams():
        return _run(*parse(argv))


def _run(function: str, as_json: bool, options: dict[str, Any]) -> int:
    # Unwinding kills child processes and removes temporary files.
    endings = (getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name))
    signals = [number for number in endings if signal.getsignal(number) == signal.SIG_DFL]
    for number in signals:
        signal.signal(number, lambda number, _: sys.exit(128 + number))
    try:
        with warnings_on_stderr(), clock(wanted=workers.may_fork):
            result = getattr(consam, function)(**options)
        _report(
            result,
            as_json,
            product_wanted=options.get("output", "") is None and not options.get("model"),
        )
        sys.stdout.flush()
        return _outcome(result).value
    except ConsamError as error:
        return _fail(error, as_json)
    except BrokenPipeError:
        discard(sys.stdout)
        return BROKEN_PIPE
    except KeyboardInterrupt:
        print("consam: interrupted", file=sys.stderr)
        return 128 + signal.SIGINT
    except DisagreementError as error:
        print(f"consam: {error}. Trust neither, and please report it", file=sys.stderr)
        return BUG
    except Exception as error:  # Python's own status for a crash is 1, which here means "refuted"
        if is_out_of_memory(error):
            return _fail(ConsamError("out of memory"), as_json, Outcome.UNDECIDED)
        if isinstance(error, OSError):
            cause = error.strerror or str(error)
            return _fail(InputError(cause, str(error.filename or "")), as_json)
        import traceback

        print(f"{traceback.format_exc()}consam: this is a bug; please report it", file=sys.stderr)
        return BUG
    finally:
        for number in signals:
            signal.signal(number, signal.SIG_DFL)


def _outcome(result: Report | int) -> Outcome:
    if isinstance(result, int):  # `sample_bound` returns a plain number, and judges nothing
        return Outcome.HOLDS
    return result.outcome


def _report(result: Any, as_json: bool, product_wanted: bool) -> None:
    if as_json:
        _print_json({"trajectories": result} if isinstance(result, int) else result.as_json())
    elif product_wanted and isinstance(result, consam.Text):
        _print(result.content.rstrip("\n"))
        print(result, file=sys.stderr)
    else:
        _print(str(result))


def _fail(error: ConsamError, as_json: bool, outcome: Outcome = Outcome.BAD_INPUT) -> int:
    print(f"consam: {error}", file=sys.stderr)
    details: dict[str, object] = {"message": str(error)}
    if isinstance(error, InputError):
        details |= {"file": error.file or None, "line": error.line or None, "cause": error.cause}
    elif isinstance(error, AssumptionError):
        details |= {"steps": list(map(str, error.places)), "smallest_n": error.smallest_n}
        outcome = Outcome.REFUTED
    elif isinstance(error, NoPlanError):
        from consam.planning.report import outcome_of_planning

        outcome = outcome_of_planning(error.status)
    try:
        if as_json:
            _print_json({"error": details})
        sys.stdout.flush()
    except OSError:
        discard(sys.stdout)
    return outcome.value


def _print_json(value: object) -> None:
    import json

    print(json.dumps(value, indent=2))


def _print(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))
