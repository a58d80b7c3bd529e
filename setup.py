"""Declares the compiled core. VRPMTW_DEBUG=1 builds it with bounds checks and self-checks."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

DEBUG = os.environ.get("VRPMTW_DEBUG") == "1"
# Without fused multiply-add, a seed gives the same plan on every processor. The rest changes no result.
GNU_FLAGS = ["-g0", "-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math", "-fno-wrapv"]
GNU_FLAGS += ["-fno-tree-vectorize"]  # Loops over units of load are too short for it.
FLAGS = [] if sys.platform == "win32" else ["-O1" if DEBUG else "-O3", *GNU_FLAGS]

extensions = [
    Extension(
        f"vrpmtw.{source.stem}",
        [source.as_posix()],
        define_macros=[("VRPMTW_DEBUG", str(int(DEBUG)))],
        include_dirs=["vrpmtw"],
        extra_compile_args=FLAGS,
    )
    for source in sorted(Path("vrpmtw").glob("*.pyx"))
]
directives = {
    "language_level": 3,
    "boundscheck": DEBUG,
    "initializedcheck": DEBUG,
    "cdivision": True,
    "auto_pickle": False,
}
generated = "build/cython-debug" if DEBUG else "build/cython"
setup(
    ext_modules=cythonize(extensions, compiler_directives=directives, build_dir=generated),
    options={
        "build": {"build_base": "build/debug" if DEBUG else "build/release", "parallel": os.cpu_count()}
    },
)
