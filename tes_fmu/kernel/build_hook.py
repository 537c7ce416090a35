"""hatchling's hook: an install brings the compiled kernel. Without a compiler it succeeds all the same."""

import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from tempfile import mkdtemp
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

ZIGLANG = "ziglang>=0.17,<0.18"
_PROBE = {"library.c": b"#include <math.h>\n#include <stdio.h>\ndouble probe(double x) { return expm1(x); }\n"}


class KernelHook(BuildHookInterface):  # type: ignore[misc]
    _scratch = ""

    def _module(self, name: str) -> Any:
        """hatchling loads this file on its own, outside the package."""
        sys.path.insert(0, self.root)
        try:
            return import_module(f"tes_fmu.kernel.{name}")
        finally:
            sys.path.remove(self.root)

    def dependencies(self) -> list[str]:
        compilers = self._module("compilers")
        try:
            compilers.compile_library(_PROBE, compilers.system_compilers())
        except compilers.NoKernel:
            return [ZIGLANG] if _may_be_installed(ZIGLANG) else []
        return []

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        compilers, library = self._module("compilers"), self._module("library")
        sources = self._module("sources").kernel_sources()
        try:
            binary = compilers.compile_library(sources, compilers.all_compilers())
        except compilers.NoKernel as reason:
            self.app.display_warning(f"tes-fmu is installed without its compiled kernel: {reason}.")
            return
        relative = library.library_folder(sources)
        if version == "editable":
            shutil.rmtree(library.INSTALLED, ignore_errors=True)
            library.write_kernel(library.INSTALLED / relative, binary)
            return
        self._scratch = mkdtemp(prefix="tes-fmu-")
        inside = f"tes_fmu/kernel/{library.INSTALLED.name}/{relative.as_posix()}"
        for path in library.write_kernel(Path(self._scratch), binary).iterdir():
            build_data["force_include"][str(path)] = f"{inside}/{path.name}"
        # The kernel calls nothing of Python, so one wheel serves every version.
        build_data.update(pure_python=False, tag=f"py3-none-{library.wheel_platform()}")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self._scratch:
            shutil.rmtree(self._scratch, ignore_errors=True)


def _may_be_installed(requirement: str) -> bool:
    """A build requirement that cannot be had would fail the install, so pip is asked first where there is one."""
    pip = [sys.executable, "-I", "-m", "pip"]
    if subprocess.run([*pip, "--version"], capture_output=True).returncode:
        return True
    trial = [*pip, "install", "--dry-run", "--ignore-installed", "--no-deps", "--only-binary=:all:", "--retries=1"]
    return not subprocess.run([*trial, requirement], capture_output=True).returncode
