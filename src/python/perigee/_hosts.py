"""What the modules for other packages share."""

import re
from importlib import import_module


def require(package: str, least: tuple[int, ...]) -> None:
    """An older release would fail later, with a message that does not say why."""
    found = import_module(package).__version__
    if tuple(map(int, re.findall(r"\d+", found)[: len(least)])) < least:
        needed = ".".join(map(str, least))
        raise ImportError(f"perigee needs {package} {needed} or later, and this is {found}")
