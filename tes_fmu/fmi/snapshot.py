"""An FMU's saved state and its serialized form, which `c/fmi/snapshot.c` shares. Travels inside the FMU.

Little-endian: 8 bytes of mark; u32 format; u32 total size; u32 size of the choices, then their
"name=value\\n" lines; a (u32 value reference, f64 value) pair for each entry; u32 CRC-32 of all before.
"""

import struct
from binascii import crc32
from collections.abc import Mapping
from math import isfinite

from ..model.design import Design
from ..model.errors import TankError
from ..model.variables import INPUTS, OUTPUTS, PARAMETERS, layer_outputs

MARK = b"PcmTank\0"
STATE_FORMAT = 1
INSTANTIATED, INITIALIZING, RUNNING, TERMINATED = range(4)
# Entries that are no variable of a co-simulation FMU.
BATH_H, TIME, MODE = 300, 900, 901
_HEADER, _ENTRY, _CHECKSUM = struct.Struct("<8sIII"), struct.Struct("<Id"), struct.Struct("<I")

Snapshot = dict[int, float]  # by value reference


def entries(layers: int) -> list[int]:
    variables = (*INPUTS, *PARAMETERS, *OUTPUTS, *layer_outputs(layers))
    return [*(variable.reference for variable in variables), BATH_H, TIME, MODE]


def identity(design: Design, model_exchange: bool = False) -> dict[str, str]:
    """What a state and the FMU that takes it must have in common."""
    return {**design.choices(), "interface": "model exchange" if model_exchange else "co-simulation"}


def identity_text(choices: Mapping[str, str]) -> str:
    return "".join(f"{name}={value}\n" for name, value in choices.items())


def serialize(snapshot: Snapshot, choices: Mapping[str, str]) -> bytes:
    text = identity_text(choices).encode()
    body = text + b"".join(_ENTRY.pack(*entry) for entry in snapshot.items())
    data = _HEADER.pack(MARK, STATE_FORMAT, _HEADER.size + len(body) + _CHECKSUM.size, len(text)) + body
    return data + _CHECKSUM.pack(crc32(data))


def deserialize(data: bytes, choices: Mapping[str, str], layers: int) -> Snapshot:
    if not MARK.startswith(data[: len(MARK)]):
        raise TankError("The serialized state is not a PcmTank state.")
    if len(data) < _HEADER.size + _CHECKSUM.size:
        raise TankError(f"The serialized state is truncated: it has only {len(data)} bytes.")
    _, version, size, text_size = _HEADER.unpack_from(data)
    if version != STATE_FORMAT:
        raise TankError(f"The serialized state has format {version}; this FMU reads format {STATE_FORMAT}.")
    if len(data) < size:
        raise TankError(f"The serialized state is truncated: it has {len(data)} of {size} bytes.")
    end = size - _CHECKSUM.size
    if len(data) > size or _HEADER.size + text_size > end or _CHECKSUM.unpack_from(data, end)[0] != crc32(data[:end]):
        raise TankError("The serialized state is damaged: its size or checksum is wrong.")

    stored = data[_HEADER.size : _HEADER.size + text_size].decode("ascii", "replace").split("\n")
    for line, (name, value) in zip(stored + [""] * len(choices), choices.items()):
        if line != f"{name}={value}":
            raise TankError(f"The serialized state is from an FMU with {line}; this one has {name}={value}.")

    pairs, expected = data[_HEADER.size + text_size : end], entries(layers)
    snapshot = dict(_ENTRY.iter_unpack(pairs)) if len(pairs) == _ENTRY.size * len(expected) else {}
    # Inputs and parameters are checked when they are used, as if the host had set them.
    computed = expected[len(INPUTS) + len(PARAMETERS) :]
    if (
        list(snapshot) != expected
        or not all(isfinite(snapshot[reference]) for reference in computed)
        or snapshot[MODE] not in range(TERMINATED + 1)
    ):
        raise TankError("The serialized state is damaged: its values are not those of a tank.")
    return snapshot
