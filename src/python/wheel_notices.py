"""Gives a repaired wheel the notices of the libraries inside it, and a licence that covers them.

Usage: wheel_notices.py LIBRARY WHEEL, where LIBRARY is the one that the wheel was made from. The
notices are those of the Debian packages that the libraries came from.
"""

import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

GCC_RUNTIME = "GPL-3.0-or-later WITH GCC-exception-3.1"
LICENCES = {
    "amd|camd|ccolamd|colamd|suitesparseconfig|openblas.*|blas|lapack|zstd": ["BSD-3-Clause"],
    "bz2": ["bzip2-1.0.6"],
    "cholmod": ["GPL-2.0-or-later", "LGPL-2.1-or-later", "Apache-2.0"],
    "gfortran|gomp": [GCC_RUNTIME],
    "gmp": ["LGPL-3.0-or-later"],
    "jansson": ["MIT"],
    "lzma": ["0BSD"],
    "metis": ["Apache-2.0"],
    "quadmath": ["LGPL-2.1-or-later"],
    "utf8proc": ["MIT", "Unicode-DFS-2015"],
}


def output_of(*command: str | Path) -> str:
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def stem_of(library: Path) -> str:
    """The name without "lib", its version, or the hash that auditwheel adds."""
    return re.split(r"[-.]", library.name)[0].removeprefix("lib")


def licences_of(stem: str) -> list[str]:
    for pattern, licences in LICENCES.items():
        if re.fullmatch(pattern, stem):
            return licences
    raise SystemExit(f"the wheel has lib{stem}, whose licence is not in {__file__}")


def package_of(library: Path) -> str:
    """dpkg may know a file under /lib that the system has under /usr/lib."""
    return output_of("dpkg-query", "--search", f"*/{library.parent.name}/{library.name}").split(
        ":"
    )[0]


def notices_of(package: str) -> set[Path]:
    """Its own, and the whole texts that this refers to."""
    notice = Path("/usr/share/doc", package, "copyright")
    texts = re.findall(r"/usr/share/common-licenses/[\w.-]*\w", notice.read_text())
    return {notice, *filter(Path.exists, map(Path, texts))}


def add_notices(tree: Path, library: Path) -> None:
    paths = [Path(path).resolve() for path in re.findall(r"=> (/\S+)", output_of("ldd", library))]
    origins = {stem_of(path): path for path in paths}
    information = next(tree.glob("*.dist-info"))
    licences, files = {"MIT"}, set()
    for stem in map(stem_of, tree.glob("*.libs/*")):
        licences.update(licences_of(stem))
        package = package_of(origins[stem])
        for notice in notices_of(package):
            name = package if notice.name == "copyright" else notice.name
            shutil.copy(notice, information / "licenses" / name)
            files.add(name)
    fields = [f"License-Expression: {' AND '.join(sorted(licences))}"]
    fields += [f"License-File: {name}" for name in sorted(files)]
    metadata = information / "METADATA"
    metadata.write_text(
        metadata.read_text().replace("License-Expression: MIT", "\n".join(fields), 1)
    )


def main(library: Path, wheel: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        output_of(sys.executable, "-m", "wheel", "unpack", "--dest", folder, wheel)
        (tree,) = Path(folder).iterdir()
        add_notices(tree, library)
        wheel.unlink()
        output_of(sys.executable, "-m", "wheel", "pack", "--dest-dir", wheel.parent, tree)


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
