"""The compact letter display."""

from string import ascii_letters

import numpy as np

from expcensor._types import Bools, Floats


def compact_letters(alike: Bools, estimates: Floats) -> list[str]:
    """Give two groups a common letter exactly when the matrix `alike` says so.

    Each letter is a largest set of mutually alike groups, grown from a pair that
    shares none yet. Letters run from the largest estimate down.
    """
    order = np.argsort(-estimates, kind="stable")
    alike = alike[np.ix_(order, order)]
    unshared = alike & ~np.eye(len(alike), dtype=bool)
    sets = []
    for group in range(len(alike)):
        if alike[group].sum() == 1:
            sets.append([group])
        while unshared[group].any():
            members = [group, int(unshared[group].argmax())]
            candidates = alike[group] & alike[members[1]]
            for other in np.flatnonzero(candidates):
                if candidates[other] and other not in members:
                    members.append(int(other))
                    candidates &= alike[other]
            unshared[np.ix_(members, members)] = False
            sets.append(members)
    # Past 52 letters they are numbered, and need spaces between them.
    numbered = len(sets) > len(ascii_letters)
    letters: list[list[str]] = [[] for _ in order]
    for i, members in enumerate(sets):
        lap, place = divmod(i, len(ascii_letters))
        for member in members:
            letters[order[member]].append(f"{ascii_letters[place]}{lap or ''}")
    return [(" " if numbered else "").join(own) for own in letters]
