"""How setuptools builds the package: make builds the library, which goes beside the modules."""

import os
import shutil
import subprocess
from pathlib import Path

from setuptools.command.bdist_wheel import bdist_wheel
from setuptools.command.build_py import build_py

LIBRARY = Path("build/libperigee.so.1")


class BuildWithLibrary(build_py):  # type: ignore[misc]
    def run(self) -> None:
        super().run()
        if subprocess.run(["make", f"-j{os.cpu_count() or 1}", LIBRARY], check=False).returncode:
            raise SystemExit(
                "perigee's C library did not build. It needs a C compiler, GNU make, Autoconf, "
                "CHOLMOD, OpenBLAS, zlib, libbz2, liblzma, libzstd, Expat, minizip, Jansson, "
                "utf8proc and GMP; on Debian, 'make setup' in its source installs them."
            )
        modules = Path("src/python" if self.editable_mode else self.build_lib)
        shutil.copy(LIBRARY, modules / "perigee")


class PlatformWheel(bdist_wheel):  # type: ignore[misc]
    """It has compiled code, which does not depend on the version of Python."""

    def finalize_options(self) -> None:
        self.distribution.has_ext_modules = lambda: True
        super().finalize_options()

    def get_tag(self) -> tuple[str, str, str]:
        return "py3", "none", super().get_tag()[2]
