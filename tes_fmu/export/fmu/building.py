"""Building an FMU file that is validated and run before it takes its place."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ...config.designs import gather, make_design
from ...config.files import PathLike, refuse_overwriting, replacing
from ...kernel.engines import check_engine, kernel_for
from ...model.errors import TankError
from ...running.start_state import warn_of_start
from .build_check import check_fmu
from .description import Kind
from .fmu_file import write_fmu

DEFAULT_OUTPUT = "dist/PcmTank.fmu"


def build_fmu(
    tank: PathLike | None = None,
    output: PathLike = DEFAULT_OUTPUT,
    *,
    settings: Mapping[str, object] | None = None,
    native: bool = False,
    model_exchange: bool = False,
    platforms: Sequence[str] = (),
    engine: str = "auto",
) -> str:
    """Build an FMU at `output`, and return the report of its comparison with the Python model.

    `tank` and `settings` are those of `make_tank`. A `native` FMU needs no Python; it may be for
    `model_exchange`, and for other `platforms` than this computer's: linux64, win64, darwin64 or all.
    The default FMU carries the compiled kernel, unless `engine` is "python".
    """
    if (model_exchange or platforms) and not native:
        raise TankError("--model-exchange and --platforms are for the native FMU: add --native.")
    check_engine(engine)
    if native and engine == "python":
        raise TankError("The native FMU is always compiled: leave out --native or --engine python.")
    if Path(output).suffix.lower() != ".fmu":
        raise TankError(f"Cannot write an FMU to {output}: its name must end in .fmu.")
    refuse_overwriting([output], [tank])
    kind = Kind.MODEL_EXCHANGE if model_exchange else Kind.NATIVE if native else Kind.PYTHON
    gathered = gather(tank, settings)
    design = make_design(gathered)
    warn_of_start(design, gathered)
    has_kernel = not native and kernel_for(engine, design.parameters["method"]) is not None
    with replacing(output) as scratch:
        write_fmu(design, kind, scratch, platforms.split(",") if isinstance(platforms, str) else platforms, engine)
        report = check_fmu(scratch, design, kind, has_kernel)
    runs_on = "" if native else f" It runs on the {'compiled kernel' if has_kernel else 'Python model'}."
    return f"Built {output} (FMI 2.0 {kind.value}). fmpy finds it valid.{runs_on}\n{report}"
