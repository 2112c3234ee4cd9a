"""Does what a user does with a suggestion."""

import copy
import re


def typed_in(keys, suggestion):
    """The keys of a method file, with the suggestion's values typed as they are shown."""
    keys = copy.deepcopy(keys)
    for change in suggestion.get("changes", [suggestion]):
        path = [int(step) - 1 if step.isdigit() else step for step in re.findall(r"[^.\[\],]+", change["entry"])]
        holder = keys
        for step in path[:-1]:
            if step == "A" and len(holder["A"]) < len(holder.get("b", ())) and isinstance(holder["A"][0], list):
                holder["A"].insert(0, [])
            holder = holder[step]
        if isinstance(holder, list):
            holder += [0] * (path[-1] + 1 - len(holder))
        holder[path[-1]] = change["value"]
    return keys
