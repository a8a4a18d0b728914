"""Sends a page only what differs from the view that it holds. `page/updates.js` puts it together.

Views are compared as they are, so a new part of the view needs nothing here.
"""

from __future__ import annotations

Data = dict[str, object]


def difference(held: Data, view: Data) -> Data:
    """The new parts of `view`. `patches` has each other part, with what is new or gone in it."""
    new: Data = {}
    patches = {}
    for name, part in view.items():
        if name not in held or (patch := _patch(held[name], part)) is None:
            new[name] = part
        else:
            patches[name] = patch
    return {**new, "patches": patches}


def _patch(old: object, new: object) -> Data | None:
    if old is new or old == new:
        return {}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return {"new": {n: item for n, item in enumerate(new) if item != old[n]}}
    if isinstance(old, dict) and isinstance(new, dict):
        return {
            "new": {key: item for key, item in new.items() if key not in old or item != old[key]},
            "gone": [key for key in old if key not in new],
        }
    return None
