"""Scenarios that share one structure, stored as the few numbers in which they differ."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from bloodmodel.lshaped.two_stage import Array, Recourse, SupplyNetwork


@dataclass(frozen=True)
class Varying:
    """A vector, some of whose entries depend on the scenario."""

    common: Array
    positions: NDArray[np.intp]
    values: Array  # [scenario, position]

    @classmethod
    def everywhere(cls, values: Array) -> "Varying":
        return cls(values[0], np.arange(values.shape[1]), values)

    @classmethod
    def of(cls, entries: Sequence[float | Array]) -> "Varying":
        positions = [at for at, entry in enumerate(entries) if type(entry) is np.ndarray]
        common = list(entries)
        for at in positions:
            common[at] = 0.0
        values = np.array([entries[at] for at in positions], dtype=float, ndmin=2).T.copy()
        return cls(np.array(common, dtype=float), np.array(positions, dtype=np.intp), values)

    def is_ever_nonzero(self) -> NDArray[np.bool_]:
        """An entry that varies counts as one."""
        nonzero: NDArray[np.bool_] = self.common != 0
        nonzero[self.positions] = True
        return nonzero

    def only(self, kept: NDArray[np.bool_]) -> "Varying":
        varying = kept[self.positions]
        values = self.values[:, varying] if len(varying) else self.values
        return Varying(self.common[kept], (kept.cumsum() - 1)[self.positions[varying]], values)

    def __getitem__(self, scenario: int) -> Array:
        if not len(self.positions):
            return self.common
        vector = self.common.copy()
        vector[self.positions] = self.values[scenario]
        return vector


@dataclass(frozen=True)
class VaryingMatrix:
    pointers: NDArray[np.int32]
    columns: NDArray[np.int32]
    values: Varying
    width: int

    def __getitem__(self, scenario: int) -> csr_array:
        shape = (len(self.pointers) - 1, self.width)
        return csr_array((self.values[scenario], self.columns, self.pointers), shape=shape)


def pick(parts: dict[str, Any], scenario: int) -> dict[str, Any]:
    return {
        name: part[scenario] if isinstance(part, Varying | VaryingMatrix) else part for name, part in parts.items()
    }


@dataclass(frozen=True)
class SharedStructure:
    count: int
    parts: dict[str, Any]  # the fields of Recourse, each plain or varying
    networks: tuple[dict[str, Any], ...] = ()  # those of each SupplyNetwork

    def __len__(self) -> int:
        return self.count

    def __getitem__(self, scenario: int) -> Recourse:
        if scenario >= self.count:
            raise IndexError(scenario)
        networks = tuple(SupplyNetwork(**pick(network, scenario)) for network in self.networks)
        return Recourse(**pick(self.parts, scenario), networks=networks)
