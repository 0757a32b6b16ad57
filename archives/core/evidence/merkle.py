"""A Merkle tree whose paths can be followed with `sha256sum`.

A node is the SHA-256 of its two children's hex digits; a node without a partner moves up as it is. Leaves
hash JSON objects, which start with `{`, so no leaf can pose as a node.
"""

import hashlib
from collections.abc import Iterable, Sequence


def _join(left: str, right: str) -> str:
    return hashlib.sha256(f"{left}{right}".encode()).hexdigest()


class MerkleTree:
    def __init__(self, leaves: Sequence[str]) -> None:
        self._levels = [list(leaves)]
        while len(level := self._levels[-1]) > 1:
            joined = [_join(level[n], level[n + 1]) for n in range(0, len(level) - 1, 2)]
            self._levels.append(joined + level[len(joined) * 2 :])

    @property
    def root(self) -> str:
        return self._levels[-1][0]

    def path(self, index: int) -> list[dict[str, str]]:
        """The partners on the way up from a leaf, each as `{"left": digest}` or `{"right": digest}`."""
        steps = []
        for level in self._levels:
            if index ^ 1 < len(level):
                steps.append({"left" if index & 1 else "right": level[index ^ 1]})
            index //= 2
        return steps


def follow(leaf: str, path: Iterable[dict[str, str]]) -> str:
    """The root that a path leads to."""
    for step in path:
        leaf = _join(step["left"], leaf) if "left" in step else _join(leaf, step["right"])
    return leaf
