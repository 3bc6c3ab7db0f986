"""The command line: call the function that the command names, print its result, set the status."""

import os
import signal
import sys
from collections.abc import Sequence
from typing import Any

import consam
from consam.cli.arguments import parse
from consam.reference.errors import AssumptionError, ConsamError, InputError, NoPlanError

DONE, REFUTED, BAD_INPUT, UNDECIDED, BUG = 0, 1, 2, 3, 70

_STATUS = {
    "unsafe": REFUTED,
    "unjustified": REFUTED,
    "unsolvable": REFUTED,
    "refuted": REFUTED,
    "outside": REFUTED,
    "failed": BAD_INPUT,
    "undecided": UNDECIDED,
    "timed out": UNDECIDED,
    "out of memory": UNDECIDED,
}


def main(argv: Sequence[str] | None = None) -> int:
    function, as_json, options = parse(argv)
    # Unwinding kills child processes and removes temporary files.
    signals = [s for s in (signal.SIGTERM, signal.SIGHUP) if signal.getsignal(s) == signal.SIG_DFL]
    for number in signals:
        signal.signal(number, lambda number, _: sys.exit(128 + number))
    try:
        result = getattr(consam, function)(**options)
        _report(result, as_json, product_wanted=options.get("output", "") is None)
        sys.stdout.flush()
        return _STATUS.get(getattr(result, "verdict", getattr(result, "status", "")), DONE)
    except ConsamError as error:
        return _fail(error, as_json)
    except MemoryError:
        return _fail(InputError("out of memory"), as_json)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except OSError as error:
        return _fail(InputError(error.strerror or str(error), str(error.filename or "")), as_json)
    except KeyboardInterrupt:
        print("consam: interrupted", file=sys.stderr)
        return 128 + signal.SIGINT
    except Exception:  # Python's own status for a crash is 1, which here means "refuted"
        import traceback

        print(f"{traceback.format_exc()}consam: this is a bug; please report it", file=sys.stderr)
        return BUG
    finally:
        for number in signals:
            signal.signal(number, signal.SIG_DFL)


def _report(result: Any, as_json: bool, product_wanted: bool) -> None:
    if as_json:
        _print_json({"trajectories": result} if isinstance(result, int) else result.as_json())
    elif product_wanted and isinstance(result, consam.Text):
        _print(result.content.rstrip("\n"))
        print(result, file=sys.stderr)
    else:
        _print(str(result))


def _fail(error: ConsamError, as_json: bool) -> int:
    print(f"consam: {error}", file=sys.stderr)
    details: dict[str, object] = {"message": str(error)}
    status = BAD_INPUT
    if isinstance(error, InputError):
        details |= {"file": error.file or None, "line": error.line or None, "cause": error.cause}
    elif isinstance(error, AssumptionError):
        details |= {"steps": list(map(str, error.places)), "smallest_n": error.smallest_n}
        status = REFUTED
    elif isinstance(error, NoPlanError):
        status = _STATUS[error.status]
    if as_json:
        _print_json({"error": details})
    return status


def _print_json(value: object) -> None:
    import json

    print(json.dumps(value, indent=2))


def _print(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))
