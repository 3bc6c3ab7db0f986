"""Run a command in an empty working directory, where the paths that it names still work."""

import os
import re
from collections.abc import Sequence

_SEARCH_PATHS = ("PATH", "PYTHONPATH", "CLASSPATH")


def isolate(words: Sequence[str], folder: str) -> tuple[list[str], dict[str, str]]:
    """Prepare the folder, and return the command with the changes to its environment.

    What a word names in the current directory is linked into the folder. So a word that only looks
    like a path means what it did, and `./tmp` is the learner's own unless the command names it.
    """
    for word in words:
        for piece in {word, *re.split(r"[\s=:,;'\"]+", word), word.partition("=")[2]}:
            top = os.path.normpath(piece or ".").split(os.sep)[0]
            for name in {top, f"{top}.py", top.partition(".")[0]} - {"", ".", ".."}:
                link = os.path.join(folder, name)
                if os.path.exists(name) and not os.path.lexists(link):
                    os.symlink(os.path.abspath(name), link)
    here = os.getcwd()
    rooted = [
        re.sub(r"(^|=)(?=(?:\./)*\.\.(?:/|$)|\.$)", lambda m: m[1] + here + os.sep, word)
        for word in words
    ]
    paths = {
        name: os.environ[name].split(os.pathsep) for name in _SEARCH_PATHS if name in os.environ
    }
    return rooted, {"PWD": folder} | {
        name: os.pathsep.join(map(os.path.abspath, parts)) for name, parts in paths.items()
    }
